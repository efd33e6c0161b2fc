//! 12.5.2, 12.5.3, 12.6.2 and 12.7.1: how much of the face the 3D data of a frontal type must cover.
//!
//! The regions are measured in eye distances. Where no landmarks give that distance, the data passes if it would
//! with any that people have.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use image::DynamicImage;

use super::space::{Grid, Space};
use crate::AssertionStatus;
use crate::conformance::Tester;
use crate::wire::Field;

pub(super) const CHECK: &str = "3d-coverage";

/// Across and up, from the tip of the nose.
type Region = [RangeInclusive<f64>; 2];
const OUTER: Region = [-1.75..=1.75, -1.75..=2.55];
const INNER: Region = [-1.5..=1.5, -1.8..=1.8];

/// In millimeters, from an infant's to the widest.
const EYE_DISTANCES: [f64; 10] = [35.0, 40.0, 45.0, 50.0, 55.0, 60.0, 65.0, 70.0, 75.0, 80.0];
const MOST_INVALID_OUTER: f64 = 0.5;
const MOST_INVALID_INNER: f64 = 0.2;
const LEAST_POINTS_OUTER: f64 = 0.7;
const LEAST_VERTICES_INNER: usize = 1000;
const CELL_MM: f64 = 10.0;
const LEAST_CELLS_INNER: f64 = 0.8;
/// A larger map is sampled on a grid of at most this many pixels a side.
const MOST_SAMPLES_A_SIDE: u32 = 512;

fn contains(region: &Region, eye_distance: f64, point: &[f64; 3]) -> bool {
    region.iter().zip(point).all(|(span, at)| span.contains(&(at / eye_distance)))
}

fn holds(t: &mut Tester<'_>, field: &Field, space: &Space, test: impl Fn(f64) -> bool, expected: &str) {
    let (ok, found) = match space.eye_distance() {
        Some(distance) => (test(distance), format!("less, with the eyes {distance:.0} mm apart")),
        None => (EYE_DISTANCES.into_iter().any(test), "less, however far apart the eyes are".to_owned()),
    };
    t.log.require(CHECK, field, ok, expected, found);
}

fn sampled(map: &DynamicImage) -> impl Iterator<Item = (u32, u32)> {
    let along = |side: u32| (0..side).step_by(side.div_ceil(MOST_SAMPLES_A_SIDE) as usize);
    along(map.height()).flat_map(move |y| along(map.width()).map(move |x| (x, y)))
}

/// The pixels of a range image in millimeters, each with whether it is valid.
pub(super) fn range_points(map: &DynamicImage, grid: Grid) -> Vec<([f64; 3], bool)> {
    let sample = |x, y| match map {
        DynamicImage::ImageLuma8(map) => Some((map[(x, y)][0].into(), u8::MAX.into())),
        DynamicImage::ImageLuma16(map) => Some((map[(x, y)][0].into(), u16::MAX.into())),
        _ => None,
    };
    // 5.11.3 marks a missing depth by the greatest value, and 12.5.3 by zero.
    let point = |(x, y)| sample(x, y).map(|(z, greatest)| (grid.millimeters([x, y, z]), z != 0 && z != greatest));
    sampled(map).filter_map(point).collect()
}

/// The valid points of a point map (5.11.5), in millimeters.
pub(super) fn map_points(map: &DynamicImage, grid: Grid) -> Vec<[f64; 3]> {
    let valid = |at| map.as_rgb16().map(|map| map[at].0).filter(|&point| point != [u16::MAX; 3]);
    sampled(map).filter_map(valid).map(|point| grid.millimeters(point.map(u32::from))).collect()
}

pub(super) fn range_image(
    t: &mut Tester<'_>,
    field: &Field,
    space: &Space,
    (width, height): (u32, u32),
    points: Option<&[([f64; 3], bool)]>,
) {
    let ends = [space.grid.millimeters([0; 3]), space.grid.millimeters([width, height, 0])];
    let spans = |distance: f64| {
        OUTER.iter().enumerate().all(|(axis, span)| {
            let (one, other, step) = (ends[0][axis], ends[1][axis], space.grid.scale[axis].abs());
            one.min(other) - step <= span.start() * distance && span.end() * distance <= one.max(other) + step
        })
    };
    holds(t, field, space, spans, "a map that spans the outer region (12.5.2)");
    let Some(points) = points else { return t.log.status(CHECK, field.name, AssertionStatus::NotRun) };
    let few_invalid = |distance| {
        [(OUTER, MOST_INVALID_OUTER), (INNER, MOST_INVALID_INNER)].iter().all(|(region, most)| {
            let inside = points.iter().filter(|(point, _)| contains(region, distance, point));
            let (all, invalid) =
                inside.fold((0.0, 0.0), |(all, invalid), (_, valid)| (all + 1.0, invalid + f64::from(!valid)));
            invalid <= most * all
        })
    };
    holds(t, field, space, few_invalid, "a depth in 50 % of the outer region and 80 % of the inner (12.5.3)");
}

pub(super) fn point_map(t: &mut Tester<'_>, field: &Field, space: &Space, points: Option<&[[f64; 3]]>) {
    let Some(points) = points else { return t.log.status(CHECK, field.name, AssertionStatus::NotRun) };
    let enough = |distance| {
        let inside = points.iter().filter(|point| contains(&OUTER, distance, point)).count();
        inside > 0 && inside as f64 >= LEAST_POINTS_OUTER * points.len() as f64
    };
    holds(t, field, space, enough, "70 % of the points in the outer region (12.6.2)");
}

pub(super) fn vertices(t: &mut Tester<'_>, field: &Field, space: &Space, vertices: &[[f64; 3]]) {
    let inside = |distance| vertices.iter().filter(move |point| contains(&INNER, distance, point));
    let enough = |distance: f64| {
        // Only whole squares count, from the region's corner on.
        let cell = |axis: usize, at: f64| ((at - INNER[axis].start() * distance) / CELL_MM) as usize;
        let size = [0, 1].map(|axis| cell(axis, INNER[axis].end() * distance));
        let cells = inside(distance).map(|point| [cell(0, point[0]), cell(1, point[1])]);
        let filled: BTreeSet<_> = cells.filter(|cell| cell[0] < size[0] && cell[1] < size[1]).collect();
        inside(distance).count() >= LEAST_VERTICES_INNER
            && filled.len() as f64 >= LEAST_CELLS_INNER * size[0] as f64 * size[1] as f64
    };
    holds(
        t,
        field,
        space,
        enough,
        "1000 vertices in the inner region, and one in 80 % of its square centimeters (12.7.1)",
    );
}
