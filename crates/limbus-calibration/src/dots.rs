//! Finds dark round spots, and their centers to a small part of a pixel.

use std::f64::consts::PI;

use limbus_imaging::Point;

use crate::levels::Levels;

/// Ink is at most this bright, as a share of its neighborhood's mean.
const INK_SHARE: f32 = 0.72;
const MIN_AREA: f64 = 12.0;
/// More spots than this are noise or clutter: the largest are kept.
const MAX_SPOTS: usize = 4000;

#[derive(Clone, Copy)]
pub(crate) struct Spot {
    pub(crate) center: Point,
    pub(crate) radius: f64,
}

/// `block` should be about a dot's diameter or more, and small against changes in the light.
pub(crate) fn spots(levels: &Levels, block: usize) -> Vec<Spot> {
    let mut ink = ink_mask(levels, block);
    let mut spots = Vec::new();
    for start in 0..ink.len() {
        if ink[start] {
            spots.extend(take_region(&mut ink, levels.width, start));
        }
    }
    spots.sort_by(|a, b| b.radius.total_cmp(&a.radius));
    spots.truncate(MAX_SPOTS);
    spots
}

/// Compares each pixel with the mean of the three by three blocks around it.
fn ink_mask(levels: &Levels, block: usize) -> Vec<bool> {
    let (columns, rows) = (levels.width.div_ceil(block), levels.height.div_ceil(block));
    let mut sums = vec![(0.0, 0); columns * rows];
    for (y, row) in levels.values.chunks(levels.width).enumerate() {
        for (run, (sum, count)) in row.chunks(block).zip(&mut sums[y / block * columns..]) {
            (*sum, *count) = (*sum + run.iter().sum::<f32>(), *count + run.len());
        }
    }
    let around = |middle: usize, size: usize| middle.saturating_sub(1)..(middle + 2).min(size);
    let threshold = |index: usize| {
        let blocks =
            around(index / columns, rows).flat_map(|row| &sums[row * columns..][around(index % columns, columns)]);
        let (sum, count) = blocks.fold((0.0, 0), |total, block| (total.0 + block.0, total.1 + block.1));
        INK_SHARE * sum / count as f32
    };
    let thresholds: Vec<f32> = (0..sums.len()).map(threshold).collect();

    let mut ink = Vec::with_capacity(levels.values.len());
    for (y, row) in levels.values.chunks(levels.width).enumerate() {
        for (run, threshold) in row.chunks(block).zip(&thresholds[y / block * columns..]) {
            ink.extend(run.iter().map(|level| level < threshold));
        }
    }
    ink
}

/// Clears the region that holds `start`, and returns it if it is a filled, nearly round ellipse.
fn take_region(ink: &mut [bool], width: usize, start: usize) -> Option<Spot> {
    let mut moments = [0.0; 6];
    let mut pending = vec![start];
    ink[start] = false;
    while let Some(index) = pending.pop() {
        let column = index % width;
        let (x, y) = (column as f64, (index / width) as f64);
        moments.iter_mut().zip([1.0, x, y, x * x, x * y, y * y]).for_each(|(sum, term)| *sum += term);
        let sideways = [(column > 0).then(|| index - 1), (column + 1 < width).then_some(index + 1)];
        for next in sideways.into_iter().chain([index.checked_sub(width), Some(index + width)]).flatten() {
            if ink.get_mut(next).is_some_and(std::mem::take) {
                pending.push(next);
            }
        }
    }
    let area = moments[0];
    let [_, x, y, xx, xy, yy] = moments.map(|sum| sum / area);
    // A pixel is a unit square, which adds a twelfth to each variance.
    let (xx, xy, yy) = (xx - x * x + 1.0 / 12.0, xy - x * y, yy - y * y + 1.0 / 12.0);
    let spread = (xx * yy - xy * xy).sqrt();
    let (filled, round) = (area > 0.88 * 4.0 * PI * spread, xx + yy < 2.25 * spread);
    (area >= MIN_AREA && filled && round).then(|| Spot { center: Point::new(x, y), radius: (area / PI).sqrt() })
}

/// The dot's center of darkness. The paper around it is taken as a sloping plane, so uneven light does not move it.
pub(crate) fn refine(levels: &Levels, mut center: Point, pitch: f64) -> Option<Point> {
    let (inner, outer) = (0.4 * pitch, 0.54 * pitch);
    for _ in 0..2 {
        if !levels.holds(center, outer) {
            return None;
        }
        let ring: Vec<_> = levels.disc(center, outer).filter(|(pixel, _)| pixel.distance(center) > inner).collect();
        let share = 1.0 / ring.len() as f64;
        let middle = ring.iter().fold(Point::default(), |sum, (pixel, _)| sum + *pixel * share);
        let paper: f64 = ring.iter().map(|(_, level)| level * share).sum();
        let (lean, spread) = ring.iter().fold((Point::default(), 0.0), |(lean, spread), &(pixel, level)| {
            let offset = pixel - middle;
            (lean + offset * (level - paper), spread + offset.dot(offset) / 2.0)
        });
        let slope = lean * (1.0 / spread);

        let (moment, total) =
            levels.disc(center, inner).fold((Point::default(), 0.0), |(moment, total), (pixel, level)| {
                let darkness = 1.0 - level / (paper + slope.dot(pixel - middle));
                (moment + (pixel - center) * darkness, total + darkness)
            });
        let step = moment * (1.0 / total);
        center = (total > 0.0 && step.length() < 0.15 * pitch).then_some(center + step)?;
    }
    Some(center)
}
