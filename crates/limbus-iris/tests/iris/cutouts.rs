use image::{ColorType, DynamicImage, GenericImageView};
use limbus_imaging::{Frame, Point};
use limbus_iris::cutout;

use crate::{eye_in, miss, render};

#[test]
fn fitting_cuts_and_pads_without_resampling() {
    let frame = Frame::new(DynamicImage::from(render(|s| s.offset = Point::new(90.0, -40.0)).image).to_luma16());
    let eye = eye_in(&frame);
    for (width, height) in [(640, 480), (400, 300), (800, 600), (401, 700)] {
        let fitted = cutout::fitted(&frame, &eye, width, height);
        assert_eq!((fitted.image.dimensions(), fitted.image.color()), ((width, height), ColorType::L16));
        let shift = eye.iris.center() - fitted.iris.center();
        let (source, mut kept) = (frame.image.as_luma16().unwrap(), 0);
        for (x, y, pixel) in fitted.image.as_luma16().unwrap().enumerate_pixels() {
            let [x, y] = [f64::from(x) + shift.x, f64::from(y) + shift.y].map(|along| along.round() as i64 as u32);
            let original = source.get_pixel_checked(x, y);
            kept += u32::from(original.is_some());
            assert_eq!(pixel.0[0], original.map_or(0, |pixel| pixel.0[0]));
        }
        assert_eq!(kept, width.min(640) * height.min(480));
    }
}

#[test]
fn vga_holds_the_iris_with_its_margins_at_any_size() {
    for (width, height, radius) in [(320, 240, 60.0), (900, 700, 112.0), (900, 700, 240.0)] {
        let frame = Frame::new(
            DynamicImage::from(render(|s| (s.width, s.height, s.iris_radius) = (width, height, radius)).image)
                .to_rgb8(),
        );
        let vga = cutout::vga(&frame, &eye_in(&frame));
        assert_eq!((vga.image.dimensions(), vga.image.color()), ((640, 480), ColorType::L8));
        assert!((vga.iris.r - radius.min(200.0)).abs() < 2.0);
        assert!(miss(eye_in(&Frame::new(vga.image)).iris, vga.iris) < 1.0);
    }
}

#[test]
fn cropped_and_masked_images_center_the_iris() {
    let frame = render(|s| (s.offset, s.upper_lid) = (Point::new(-60.3, 33.7), 0.7)).frame();
    let eye = eye_in(&frame);
    let (cropped, masked) = (cutout::cropped(&frame, &eye), cutout::masked(&frame, &eye));
    for cutout in [&cropped, &masked] {
        let size = Point::new(cutout.image.width().into(), cutout.image.height().into());
        assert!(size.distance(Point::new(3.2, 2.4) * eye.iris.r) < 1.5);
        assert!(cutout.iris.center().distance((size - Point::new(1.0, 1.0)) * 0.5) < 0.71);
    }
    let level = |image: &DynamicImage, x: f64, y: f64| {
        let at = cropped.iris.center() + Point::new(x, y) * eye.iris.r;
        image.get_pixel(at.x as u32, at.y as u32).0[0]
    };
    assert_eq!([(0.0, -0.9), (1.15, 0.1)].map(|(x, y)| level(&masked.image, x, y)), [128, 200]);
    assert_eq!(level(&masked.image, 0.6, 0.2), level(&cropped.image, 0.6, 0.2));
    // From the lid down onto the sclera, the paint changes by degrees.
    assert!((0..100).any(|step| (135..193).contains(&level(&masked.image, 1.15, -0.009 * f64::from(step)))));
}
