use std::io::Cursor;

use image::{DynamicImage, Rgb, RgbImage};
use limbus_face::FaceRules;

use super::*;
use crate::layout::Area;

const BLUE: Rgb<u8> = Rgb([0, 0, 255]);
const RED: Rgb<u8> = Rgb([255, 0, 0]);

/// Blue, with a red square half as wide in the middle.
fn target(width: u32, height: u32) -> DynamicImage {
    let inside = |at: u32, len: u32| (len / 2 - width / 4..len / 2 + width / 4).contains(&at);
    RgbImage::from_fn(width, height, |x, y| if inside(x, width) && inside(y, height) { RED } else { BLUE }).into()
}

/// The width and height of the box around the pixels that are `wanted`.
fn extent(page: &RgbImage, wanted: impl Fn(&Rgb<u8>) -> bool) -> [u32; 2] {
    let (xs, ys): (Vec<_>, Vec<_>) =
        page.enumerate_pixels().filter(|found| wanted(found.2)).map(|(x, y, _)| (x, y)).unzip();
    [xs, ys].map(|places| places.iter().max().unwrap() - places.iter().min().unwrap() + 1)
}

#[test]
fn a_png_has_the_true_size_and_trims_rather_than_stretches() {
    let portrait = target(240, 320);
    let sheet = Sheet::new(&portrait, PhotoSize::Mm35x45, Paper::In4x6).unwrap().with_copies(1).unwrap();
    let bytes = sheet.png(300).unwrap();
    let recorded = png::Decoder::new(Cursor::new(&bytes)).read_info().unwrap().info().pixel_dims.unwrap();
    assert_eq!((recorded.xppu, recorded.yppu, recorded.unit), (11_811, 11_811, png::Unit::Meter));

    let page = image::load_from_memory(&bytes).unwrap().into_rgb8();
    assert_eq!(page.dimensions(), (1200, 1800));
    assert_eq!(extent(&page, |pixel| *pixel == BLUE), [413, 531]);
    let [width, height] = extent(&page, |pixel| pixel[0] > 128 && pixel[1] == 0);
    assert!(width.abs_diff(207) <= 1 && width.abs_diff(height) <= 1, "{width}x{height}");
    assert!(extent(&page, |pixel| pixel.0 == [0; 3])[0] > 500, "the cut marks reach beyond the print");
}

#[test]
fn a_pdf_places_the_portrait_at_true_size_with_square_pixels() {
    let portrait = target(240, 320);
    let pdf = Sheet::new(&portrait, PhotoSize::Mm35x45, Paper::A4).unwrap().pdf();
    let text = String::from_utf8_lossy(&pdf);
    let first_operands = |operator: &str| -> Vec<f64> {
        let line = text.lines().find(|line| line.ends_with(operator)).unwrap();
        line.split(' ').filter_map(|word| word.parse::<f64>().ok()).map(|points| points / 72.0 * 25.4).collect()
    };
    let (clip, matrix) = (first_operands(" re"), first_operands(" cm"));
    assert!((clip[2] - 35.0).abs() < 1e-3 && (clip[3] - 45.0).abs() < 1e-3, "{clip:?}");
    assert!((matrix[0] - 35.0).abs() < 1e-3 && (matrix[3] / matrix[0] - 320.0 / 240.0).abs() < 1e-5, "{matrix:?}");
    assert_eq!(text.matches("/Portrait Do").count(), 20);
    assert!(text.contains("/MediaBox [0 0 595.27") && text.contains("/PrintScaling /None"));
}

#[test]
fn nothing_overlaps_a_print_or_leaves_the_page() {
    let overlap = |a: &Area, b: &Area| {
        (0..2).all(|axis| {
            a.corner[axis] < b.corner[axis] + b.size[axis] && b.corner[axis] < a.corner[axis] + a.size[axis]
        })
    };
    let sizes = ["35x45", "2x2", "50x70", "33x48", "15x15"].map(|size| size.parse::<PrintSize>().unwrap());
    assert_eq!(Layout::full(sizes[2], Paper::In4x6).copies, 2);
    for (&size, &paper) in sizes.iter().flat_map(|size| Paper::ALL.iter().map(move |paper| (size, paper))) {
        for copies in 1..=Layout::full(size, paper).copies {
            let layout = Layout { size, paper, copies };
            let prints = layout.prints();
            let all = [prints.clone(), layout.marks()].concat();
            assert_eq!(all.len(), 9 * copies);
            assert!(prints.iter().all(|print| all.iter().filter(|other| overlap(print, other)).count() == 1));
            for (area, axis) in all.iter().flat_map(|area| [(area, 0), (area, 1)]) {
                assert!(area.corner[axis] > 0.0 && area.corner[axis] + area.size[axis] < paper.millimeters()[axis]);
            }
        }
    }
}

#[test]
fn impossible_sheets_are_refused() {
    let (tall, empty) = (target(240, 320), DynamicImage::new_rgb8(0, 0));
    for portrait in [&tall, &empty] {
        assert!(matches!(Sheet::new(portrait, PhotoSize::In2x2, Paper::A4), Err(PrintError::WrongShape { .. })));
    }
    assert!(matches!(
        Sheet::of_any_size(&tall, "105x140".parse().unwrap(), Paper::In4x6),
        Err(PrintError::TooLarge { .. })
    ));
    let sheet = || Sheet::new(&tall, PhotoSize::Mm35x45, Paper::In4x6).unwrap();
    assert_eq!(sheet().with_copies(7).unwrap_err().to_string(), "4x6in paper holds 1 to 6 copies of this size, not 7");
    assert!(sheet().with_copies(0).is_err() && sheet().png(299).is_err() && sheet().png(1201).is_err());
}

#[test]
fn the_rules_of_each_print_are_valid_and_have_its_shape() {
    for size in PhotoSize::ALL {
        let rules = size.rules(&FaceRules::default());
        assert!(size.fits(1000, (1000.0 * rules.crop.aspect) as u32));
        assert_eq!(toml::from_str::<FaceRules>(&toml::to_string(&rules).unwrap()).unwrap().limits, rules.limits);
    }
}

#[test]
fn sizes_are_read_as_people_type_them() {
    assert_eq!(
        ["35x45", "35×45 mm", "2X2in"].map(|name| name.parse().ok()),
        [0, 0, 1].map(|nth| Some(PhotoSize::ALL[nth]))
    );
    assert!("5x7cm".parse::<PhotoSize>().is_err());
    assert_eq!("A4".parse(), Ok(Paper::A4));
    assert_eq!("3,5 x 4,5 cm".parse(), Ok(PhotoSize::Mm35x45));
    assert_eq!("5x7cm".parse::<PrintSize>().unwrap().to_string(), "50x70mm");
    assert!(["nanxnan", "20x50", "x"].iter().all(|typed| typed.parse::<PrintSize>().is_err()));
    assert!("35x45in".parse::<PrintSize>().unwrap_err().contains("35x45mm, 2x2in"));
}
