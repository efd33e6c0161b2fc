use std::f64::consts::{PI, TAU};

use image::{DynamicImage, GenericImageView, GrayImage, ImageBuffer, Luma, Rgb, imageops};
use limbus_imaging::{Circle, Frame, Point};
use limbus_iris::Roll;
use limbus_iris::polar::{self, Fill, PolarError, PolarOptions};
use limbus_practice::EyeScene;

use crate::{eye_in, render};

fn transformed(frame: &Frame, change: impl FnOnce(&mut PolarOptions)) -> Result<polar::PolarImage, PolarError> {
    let mut options = PolarOptions::default();
    change(&mut options);
    polar::transform(&frame.image, &eye_in(frame), &options)
}

/// Of the samples that are filled in neither.
fn correlation(a: &GrayImage, b: &GrayImage) -> f64 {
    let pairs: Vec<_> = a
        .iter()
        .zip(b.iter())
        .filter(|(a, b)| **a != 0 && **b != 0)
        .map(|(&a, &b)| (f64::from(a), f64::from(b)))
        .collect();
    let mean = |of: fn(f64, f64) -> f64| pairs.iter().map(|&(a, b)| of(a, b)).sum::<f64>() / pairs.len() as f64;
    let (a, b) = (mean(|a, _| a), mean(|_, b| b));
    (mean(|a, b| a * b) - a * b) / ((mean(|a, _| a * a) - a * a) * (mean(|_, b| b * b) - b * b)).sqrt()
}

fn zero_filled(frame: &Frame, change: impl FnOnce(&mut PolarOptions)) -> GrayImage {
    transformed(frame, |options| (options.fill = Fill::Zero, change(options)).1).unwrap().image.into_luma8()
}

/// 6.3.2.7. A picture whose channels hold their own x and y gives away where each sample was taken.
#[test]
fn samples_start_at_six_oclock_and_run_counter_clockwise_from_the_pupil() {
    let places = ImageBuffer::from_fn(300, 300, |x, y| Rgb([200 * x as u16, 200 * y as u16, 7]));
    let (pupil, iris) = (Circle::new(140.4, 150.7, 30.2), Circle::new(152.9, 141.3, 120.6));
    let polar = polar::unwrap(&places.into(), pupil, iris, 377, 191).unwrap();
    for (column, row, pixel) in polar.as_rgb16().unwrap().enumerate_pixels() {
        let (turn, share) = (TAU * f64::from(column) / 377.0, (f64::from(row) + 0.5) / 191.0);
        let on = |circle: Circle| circle.center() + Point::new(turn.sin(), turn.cos()) * circle.r;
        let taken = Point::new(pixel.0[0].into(), pixel.0[1].into()) * (1.0 / 200.0);
        assert!(taken.distance(on(pupil) * (1.0 - share) + on(iris) * share) < 0.005 && pixel.0[2] == 7);
    }
}

#[test]
fn the_fast_gray_path_agrees_with_the_general_one() {
    let gray = DynamicImage::from(GrayImage::from_fn(200, 160, |x, y| Luma([(x * x * 31 + y * 97 + x * y) as u8])));
    let color = DynamicImage::from(gray.to_rgb8());
    for (x, r, width) in [(100.3, 70.0, 512), (90.0, 50.5, 13), (125.9, 70.0, 64), (170.0, 70.0, 101)] {
        let [fast, general] = [&gray, &color]
            .map(|image| polar::unwrap(image, Circle::new(x, 80.0, 20.0), Circle::new(x, 79.5, r), width, 33).unwrap());
        let general = general.as_rgb8().unwrap().pixels();
        assert!(fast.as_luma8().unwrap().iter().zip(general).all(|(fast, general)| fast.abs_diff(general.0[0]) <= 1));
    }
}

#[test]
fn unwraps_of_one_eye_match_under_dilation_scale_and_roll_and_not_another_eyes() {
    let reference = zero_filled(&render(|_| {}).frame(), |_| {});
    let changes: [fn(&mut EyeScene); 4] = [
        |s| s.pupil_ratio = 0.56,
        |s| s.iris_radius = 75.0,
        |s| s.roll = 9.0,
        |s| (s.pupil_ratio, s.iris_radius, s.roll) = (0.25, 140.0, -7.0),
    ];
    for change in changes {
        let [same, other] = [1, 2].map(|seed| {
            let scene = EyeScene::default().with(change).with(|scene| scene.seed = seed);
            correlation(
                &reference,
                &zero_filled(&scene.render().frame(), |options| options.roll = Some(Roll::new(scene.roll, 1.0))),
            )
        });
        assert!(same > 0.8 && other < 0.4, "{same} against {other}");
    }
}

#[test]
fn mirroring_and_roll_are_undone_first() {
    let reference = zero_filled(&render(|_| {}).frame(), |_| {});
    let rolled = render(|s| s.roll = 6.0).image;
    let cases = [
        (imageops::flip_horizontal(&rolled), true, false, -6.0),
        (imageops::flip_vertical(&rolled), false, true, -6.0),
        (imageops::rotate180(&rolled), true, true, 6.0),
    ];
    for (image, mirrored, flipped, roll) in cases {
        let frame = Frame::new(image);
        let corrected =
            zero_filled(&frame, |o| (o.mirrored, o.flipped, o.roll) = (mirrored, flipped, Some(Roll::new(roll, 0.5))));
        assert!(
            correlation(&reference, &corrected) > 0.85 && correlation(&reference, &zero_filled(&frame, |_| {})) < 0.4
        );
    }
    let uncertainty =
        |roll| transformed(&Frame::new(rolled.clone()), |o| o.roll = roll).unwrap().roll_uncertainty_degrees;
    assert_eq!([None, Some(Roll::new(6.0, 0.5))].map(uncertainty), [None, Some(0.5)]);
}

#[test]
fn an_interlaced_source_is_taken_from_one_field() {
    let frame = render(|_| {}).frame();
    let mut combed = frame.gray().into_owned();
    combed.enumerate_pixels_mut().filter(|(_, y, _)| y % 2 == 1).for_each(|(_, _, pixel)| pixel.0 = [255]);
    let mut options = PolarOptions::default();
    (options.interlaced, options.fill) = (true, Fill::Zero);
    let polar = polar::transform(&combed.into(), &eye_in(&frame), &options).unwrap();
    assert!(correlation(&zero_filled(&frame, |_| {}), &polar.image.into_luma8()) > 0.9);
}

/// 6.3.2.4.
#[test]
fn only_hidden_samples_hold_the_reserved_value() {
    let frame = render(|s| s.upper_lid = 0.6).frame();
    let eye = eye_in(&frame);
    for (fill, reserved) in [(Fill::Zero, 0), (Fill::Unit, u16::MAX)] {
        let mut options = PolarOptions::default();
        options.fill = fill;
        // Every pixel of these sources holds the reserved value to begin with.
        let deep = DynamicImage::from(ImageBuffer::from_pixel(640, 480, Rgb([reserved; 3])));
        for source in [DynamicImage::from(deep.to_luma8()), deep.to_luma16().into(), deep.to_rgb8().into(), deep] {
            let polar = polar::transform(&source, &eye, &options).unwrap();
            assert_eq!((polar.fill, polar.image.color()), (fill, source.color()));
            let samples = polar.image.to_rgb16();
            assert_eq!(samples[(256, 60)].0, [reserved; 3], "under the upper lid");
            assert!(
                samples[(128, 32)].0.iter().all(|sample| (1..=257).contains(&sample.abs_diff(reserved))),
                "at three o'clock"
            );
        }
    }
}

/// 6.3.2.3.
#[test]
fn without_boundary_extraction_it_runs_from_the_pupils_center_past_the_iris() {
    let frame = render(|s| s.highlights.clear()).frame();
    let polar = transformed(&frame, |options| options.boundary_extraction = false).unwrap();
    let (width, height) = polar.image.dimensions();
    assert!(!polar.boundary_extracted && f64::from(width) >= PI * 112.0 && height >= 112);
    for column in [width / 4, 3 * width / 4] {
        assert!(polar.image.get_pixel(column, 0).0[0] < 30 && polar.image.get_pixel(column, height - 1).0[0] > 160);
    }
    let coarse = transformed(&frame, |options| (options.boundary_extraction, options.size) = (false, Some((512, 64))));
    assert!(matches!(coarse, Err(PolarError::TooCoarse(..))));
}

#[test]
fn impossible_requests_are_refused() {
    let image = DynamicImage::new_luma8(100, 100);
    let (pupil, iris) = (Circle::new(50.0, 50.0, 10.0), Circle::new(50.0, 50.0, 40.0));
    for (width, height) in [(0, 8), (8, 0), (70_000, 8), (60_000, 60_000)] {
        assert_eq!(polar::unwrap(&image, pupil, iris, width, height), Err(PolarError::Size(width, height)));
    }
    let odd = [
        Circle::new(50.0, 50.0, 5.0),
        Circle::new(f64::NAN, 50.0, 40.0),
        Circle::new(50.0, 50.0, f64::INFINITY),
        Circle::new(150.0, 50.0, 40.0),
    ];
    for iris in odd {
        assert_eq!(polar::unwrap(&image, pupil, iris, 8, 8), Err(PolarError::Circles));
    }
    let away = [10.0, 40.0].map(|r| Circle::new(500.0, 50.0, r));
    assert_eq!(polar::unwrap(&image, away[0], away[1], 8, 8), Err(PolarError::OutsidePicture));
}
