use image::{Rgb, RgbImage};

use super::*;

const PAPER: [u8; 3] = [250; 3];
const SIZE: Point = Point::new(280.0, 360.0);

/// A page with a bust before `wall` at each center, turned counter-clockwise, and with a line of a form across it.
fn page(wall: [u8; 3], prints: &[(Point, f64)]) -> Frame {
    let color = |at: Point| {
        let mut within = prints.iter().map(|&(center, turn)| (at - center).rotated(-turn));
        match within.find(|at| at.x.abs() < SIZE.x / 2.0 && at.y.abs() < SIZE.y / 2.0) {
            Some(at) if at.y > 150.0 - 0.1 * (140.0 - at.x.abs()) || (at.x / 90.0).hypot(at.y / 150.0) < 1.0 => {
                [120, 80, 60]
            }
            Some(_) => wall,
            None if (500.0..503.0).contains(&at.y) => [0; 3],
            None => PAPER,
        }
    };
    Frame::new(RgbImage::from_fn(1200, 1600, |x, y| Rgb(color(Point::new(f64::from(x), f64::from(y))))))
}

#[test]
fn a_print_is_found_at_any_turn_even_if_it_is_as_white_as_the_page() {
    let center = Point::new(600.0, 520.0);
    for wall in [[170, 190, 220], [244; 3], PAPER] {
        for turn in [0.0, 13.0, -41.0, 100.0, 172.0] {
            let items = PageItem::find(&page(wall, &[(center, turn)]));
            assert!(items.len() == 1 && items[0].is_print, "{wall:?} {turn}: {items:?}");
            for (x, y) in [(-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5)] {
                let corner = center + Point::new(x * SIZE.x, y * SIZE.y).rotated(turn);
                assert!(
                    items[0].corners().iter().any(|found| found.distance(corner) < 5.0),
                    "{wall:?} {turn}: {items:?}"
                );
            }
        }
    }
}

#[test]
fn prints_are_found_side_by_side_and_in_the_corner() {
    let prints = [(Point::new(139.5, 179.5), 0.0), (Point::new(445.0, 200.0), 1.0), (Point::new(800.0, 1200.0), 30.0)];
    let frame = page([200; 3], &prints);
    let items = PageItem::find(&frame);
    assert_eq!(items.iter().filter(|item| item.is_print).count(), 3);
    assert!(
        items.iter().all(|item| item.cut_from(&frame).into_rgb8().pixels().all(|pixel| pixel[0] < 225)),
        "no paper is cut out"
    );
}

#[test]
fn a_portrait_before_a_white_wall_is_no_page() {
    let frame = page(PAPER, &[(Point::new(600.0, 1420.0), 0.0)]);
    assert!(PageItem::find(&frame).is_empty());
}

#[test]
fn a_white_print_of_white_clothes_is_found_by_the_shadow_of_its_edge() {
    let center = Point::new(600.0, 800.0);
    let page = RgbImage::from_fn(1200, 1600, |x, y| {
        let at = (Point::new(f64::from(x), f64::from(y)) - center).rotated(20.0);
        let beyond_edge = (at.x.abs() - SIZE.x / 2.0).max(at.y.abs() - SIZE.y / 2.0);
        Rgb(if (0.0..2.0).contains(&beyond_edge) || at.length() < 100.0 { [190; 3] } else { PAPER })
    });
    let items = PageItem::find(&Frame::new(page));
    assert!(
        items.len() == 1 && items[0].corners()[0].distance(center + (SIZE * -0.5).rotated(-20.0)) < 8.0,
        "{items:?}"
    );
}
