//! What clauses 5.10, 5.11 and 12 ask of 3D data.

use image::{GrayImage, ImageBuffer, Luma, Rgb};
use limbus_records::face2011::shape::{Shape, Surface};
use limbus_records::face2011::{ImageType, Landmark, Representation};
use limbus_records::{Codec, Format, Point, Record};

use crate::samples::{self, RANGE_SIZE, alone, face_3d, png};
use crate::support::*;

/// As if the writer had not looked at clause 12.
fn frontal(surface: Surface, change: impl FnOnce(&mut Representation)) -> Vec<u8> {
    let mut face = face_3d(surface);
    change(&mut face);
    face.image_type = ImageType::BASIC_3D;
    set(&alone(face).to_bytes().unwrap(), "face image type", 0x81)
}

fn shape(face: &mut Representation) -> &mut Shape {
    face.shape.as_mut().unwrap()
}

fn with_eyes(left: [f64; 3], right: [f64; 3]) -> impl FnOnce(&mut Representation) {
    move |face| {
        face.landmarks
            .extend([(5, left), (6, right)].map(|(minor, at)| Landmark::anthropometric_3d(3, minor, at).unwrap()));
    }
}

#[test]
fn numbers_must_be_finite() {
    let bytes = set(&sample("face-2011_range-image"), "face image type", 0x80);
    for (name, value) in [("scale x", f32::NAN), ("scale z", 0.0), ("offset y", f32::INFINITY)] {
        assert_fails(&set(&bytes, name, value.to_bits().into()), "3d-scale");
    }
    let matrix = field(&bytes, "texture projection matrix").offset;
    assert_fails(&patch(&bytes, matrix + 4, &f32::NAN.to_be_bytes()), "3d-scale");
}

#[test]
fn the_data_must_cover_the_face() {
    let range = sample("face-2011_range-image");
    assert_fails(&set(&range, "scale x", 0.5f32.to_bits().into()), "3d-coverage");
    // It spans an infant's face, but not this one.
    assert_fails(&frontal(samples::range_image(), with_eyes([31.0, 30.0, 0.0], [-31.0, 30.0, 0.0])), "3d-coverage");
    for missing in [0, 0xFF] {
        let image =
            png(GrayImage::from_fn(RANGE_SIZE.0, RANGE_SIZE.1, |x, _| Luma([if x % 4 == 0 { missing } else { 99 }])));
        assert_fails(
            &frontal(Surface::RangeImage { sixteen_bits: false, image, error_map: None }, |_| {}),
            "3d-coverage",
        );
    }
    let image = png(ImageBuffer::from_fn(140, 170, |x, _| Rgb([if x < 90 { 0x8000u16 } else { 0 }; 3])));
    let strayed = frontal(Surface::PointMap { width: 140, height: 170, image, error_map: None }, |_| {});
    assert_fails(&strayed, "3d-coverage");
    let mended = Record::read(&strayed).unwrap().convert(Format::Face2011).unwrap().bytes;
    assert_eq!(field(&mended, "face image type").number, Some(0x80));

    assert_fails(&frontal(samples::grid(30, 4.0), |_| {}), "3d-coverage");
    assert_fails(&frontal(samples::grid(40, 1.0), |_| {}), "3d-coverage");
}

#[test]
fn landmarks_show_the_origin_the_pose_and_the_projection() {
    let mesh = samples::mesh;
    let level = frontal(mesh(), with_eyes([20.0, 20.0, 0.0], [-20.0, 22.0, 3.0]));
    assert_eq!(report(&level).findings, []);
    assert_fails(&frontal(mesh(), with_eyes([20.0, 10.0, 0.0], [-20.0, 25.0, 0.0])), "3d-pose");
    assert_fails(&frontal(mesh(), with_eyes([20.0, 20.0, 0.0], [-20.0, 20.0, -12.0])), "3d-pose");
    assert_fails(&set_nth(&level, "landmark z", 3, 0x8100), "3d-origin");
    assert_only_warns(&set(&set_nth(&level, "landmark z", 3, 0x8800), "face image type", 0x80), "3d-landmark");

    assert_fails(&frontal(mesh(), |face| shape(face).projection = [0.0; 12]), "3d-projection");
    assert_fails(&frontal(mesh(), |face| shape(face).projection[3] = 500.0), "3d-projection");
    let with_nose =
        |x| frontal(mesh(), |face| face.landmarks.extend(Landmark::anthropometric(5, 6, Point::new(x, 32.0))));
    assert_passes(&with_nose(25.0));
    assert_fails(&with_nose(34.0), "3d-projection");
}

#[test]
fn a_texture_must_fit_its_surface() {
    let with_texture = |surface, pixels: image::DynamicImage, codec| {
        let mut face = face_3d(surface);
        shape(&mut face).texture_map = Some(samples::coded(&pixels, codec).data);
        shape(&mut face).texture_type.0 = if codec == Codec::Png { 3 } else { 1 };
        alone(face).to_bytes().unwrap_err().to_string()
    };
    let small = samples::pixels(8, 8, true);
    assert!(with_texture(samples::range_image(), small.clone(), Codec::Jpeg).contains("image-size"));
    assert!(with_texture(samples::mesh(), small.clone(), Codec::Jpeg).contains("texture-coordinates"));
    assert!(with_texture(samples::mesh(), small.into_rgb16().into(), Codec::Png).contains("map-format"));
}
