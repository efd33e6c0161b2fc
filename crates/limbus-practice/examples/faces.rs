//! Renders varied faces into a folder, for the fitting program in `fit/`. A file's name lists what it shows.

use std::error::Error;
use std::path::PathBuf;

use limbus_imaging::Point;
use limbus_practice::{FaceScene, Glasses, Headwear};

const COUNT: usize = 240;

fn main() -> Result<(), Box<dyn Error>> {
    let folder = PathBuf::from(std::env::args_os().nth(1).ok_or("name a folder")?);
    std::fs::create_dir_all(&folder)?;
    for number in 0..COUNT {
        // From 0 to 1, evenly spread, and unrelated from one prime to the next.
        let share = |prime: u8| (number as f64 * f64::from(prime).sqrt()).fract();
        let seldom = |prime: u8| (4.0 * share(prime) - 3.0).max(0.0);
        let scene = FaceScene::default().with(|scene| {
            (scene.width, scene.height) = (480, 450);
            (scene.skin_tone, scene.eye_opening) = (share(2), 1.1 - 0.5 * share(3) - 0.6 * seldom(5));
            scene.gaze = Point::new(seldom(7) - seldom(11), seldom(13)) * 25.0;
            (scene.smile, scene.mouth_opening, scene.brow_raise) = (seldom(17), 8.0 * seldom(19), 14.0 * seldom(23));
            (scene.side_light, scene.exposure, scene.blur) = (2.0 * seldom(29), share(31) - 0.6, 2.0 * seldom(37));
            scene.red_eye = seldom(41) > 0.8;
            (scene.glasses, scene.glare) = match number % 8 {
                0 | 1 => (Glasses::Clear, false),
                2 => (Glasses::Clear, true),
                3 => (Glasses::Dark, false),
                _ => (Glasses::None, false),
            };
            scene.headwear =
                [Headwear::ShortHair, Headwear::Bald, Headwear::TallHair, Headwear::Turban, Headwear::Scarf]
                    [number % 5];
        });
        let traits = [
            ("glasses", scene.glasses != Glasses::None),
            ("tinted", scene.glasses == Glasses::Dark),
            ("glare", scene.glare),
            ("covering", matches!(scene.headwear, Headwear::Turban | Headwear::Scarf)),
        ];
        let shown: String = traits.iter().filter(|(_, shows)| *shows).map(|(name, _)| format!("-{name}")).collect();
        scene.render().image.save(folder.join(format!("{number}{shown}.bmp")))?;
    }
    Ok(())
}
