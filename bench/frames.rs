//! Writes the practice frames of the crates' benchmarks into a folder, for the peers and for timing the program.

use std::error::Error;
use std::path::PathBuf;
use std::{env, fs};

use image::DynamicImage;
use image::imageops::FilterType;
use limbus_imaging::codec::{Codec, encode};
use limbus_practice::{EyeScene, FaceScene};

fn main() -> Result<(), Box<dyn Error>> {
    let folder = PathBuf::from(env::args_os().nth(1).ok_or("usage: bench-frames FOLDER")?);
    let save = |name: &str, image: &DynamicImage, codec| -> Result<(), Box<dyn Error>> {
        Ok(fs::write(folder.join(name), encode(image, codec, None)?)?)
    };
    let face = |width, height| {
        let scene = FaceScene::default().with(|scene| (scene.width, scene.height) = (width, height));
        scene.with(|scene| (scene.noise, scene.roll) = (2.0, 2.0)).render().frame().image
    };

    let live = face(1920, 1080);
    save("face-1080p.png", &live, Codec::Png)?;
    save("face-1080p.jpg", &live, Codec::Jpeg)?;
    let photo = face(4000, 3000);
    save("face-12mp.jpg", &photo, Codec::Jpeg)?;
    // Rendering at this size would take longer than all the timing.
    save("face-48mp.jpg", &photo.resize_exact(8000, 6000, FilterType::Nearest), Codec::Jpeg)?;

    let eye = EyeScene::default().render();
    save("eye.png", &eye.frame().image, Codec::Png)?;
    let iris = eye.truth.iris;
    Ok(fs::write(folder.join("iris.txt"), format!("{} {} {}", iris.x, iris.y, iris.r))?)
}
