//! Noise, combing and other properties of the pixels themselves.

use crate::mask::{Mask, Region};
use crate::pyramid::Plane;
use crate::stats::Histogram;

/// The iris's gray level over the noise on it.
pub(super) fn signal_to_noise_db(iris: &Plane, mask: &Mask) -> Option<f64> {
    /// The median response of the filter below to noise of deviation 1: its norm of 6, times 0.6745.
    const RESPONSE: f32 = 4.047;
    /// Rounding to whole levels is noise too.
    const ROUNDING: f32 = 0.289;
    let (mut levels, mut responses) = (Histogram::default(), Histogram::default());
    let step = 1 + iris.height / 64;
    for (y, regions) in mask.rows().enumerate().take(iris.height.saturating_sub(1)).skip(1).step_by(step) {
        let rows = [y - 1, y, y + 1].map(|y| iris.row(y));
        for x in (1..iris.width - 1).step_by(2).filter(|&x| regions[x] == Region::Iris) {
            // The second difference both ways, which smooth texture hardly passes.
            let [a, b, c] = rows.map(|row| i32::from(row[x - 1]) - 2 * i32::from(row[x]) + i32::from(row[x + 1]));
            responses.add((a - 2 * b + c).unsigned_abs().min(255) as u8);
            levels.add(rows[1][x]);
        }
    }
    let noise = (responses.median()? / RESPONSE).max(ROUNDING);
    Some(20.0 * f64::from(levels.median()?.max(1.0) / noise).log10())
}

/// In a progressive picture a row is more like the next row than like the one after.
pub(super) fn interlacing(iris: &Plane) -> Option<f64> {
    let difference = |gap: usize| -> u64 {
        let row_pair = |y: usize| {
            let squares = iris.row(y).iter().zip(iris.row(y + gap)).map(|(&a, &b)| u32::from(a.abs_diff(b)).pow(2));
            u64::from(squares.fold(0, u32::wrapping_add))
        };
        (0..iris.height.saturating_sub(2)).map(row_pair).sum()
    };
    let same_field = difference(2);
    (same_field > 0).then(|| (difference(1) as f64 / same_field as f64).sqrt())
}

pub(super) fn entropy_bits(view: &Plane) -> f64 {
    let mut levels = Histogram::default();
    for row in view.rows().step_by(2) {
        row.iter().step_by(2).for_each(|&level| levels.add(level));
    }
    levels.entropy_bits()
}

/// 29794-6 6.2.10: the power of a 9x9 Laplacian of Gaussian, at every fourth pixel of every fourth row.
pub(super) fn sharpness(view: &Plane) -> Option<f64> {
    const QUARTER: [[i16; 5]; 5] =
        [[0, 1, 1, 2, 2], [1, 2, 4, 5, 5], [1, 4, 5, 3, 0], [2, 5, 3, -12, -24], [2, 5, 0, -24, -40]];
    const HALF_POWER: f64 = 1_800_000.0;
    let (mut power, mut count) = (0.0, 0u32);
    // The kernel is symmetric, so each row is added to its twin first. Sums of whole rows vectorize in every build.
    let blocks = view.width.div_ceil(4);
    let mut folded: [Vec<i16>; 5] = std::array::from_fn(|_| vec![0; 4 * blocks + 4]);
    let mut halves = [(); 2].map(|()| vec![[0i16; 8]; blocks.div_ceil(2)]);
    // Each block of four columns is the first half of one kernel, and the second half of the one before it.
    let first = QUARTER.map(|[a, b, c, d, _]| [a, b, c, d, a, b, c, d]);
    let second = QUARTER.map(|[_, b, c, d, e]| [e, d, c, b, e, d, c, b]);
    for top in (0..view.height.saturating_sub(8)).step_by(4) {
        for (index, folded) in folded.iter_mut().enumerate() {
            let twin = if index < 4 { u8::MAX } else { 0 };
            let pairs = view.row(top + index).iter().zip(view.row(top + 8 - index));
            folded
                .iter_mut()
                .zip(pairs)
                .for_each(|(sum, (&a, &b))| *sum = i16::from(a).wrapping_add(i16::from(b & twin)));
        }
        for (sums, weights) in halves.iter_mut().zip([&first, &second]) {
            sums.fill([0; 8]);
            for (folded, weights) in folded.iter().zip(weights) {
                // No sum exceeds 22,440, so nothing wraps.
                for (sums, levels) in sums.iter_mut().zip(folded.as_chunks::<8>().0) {
                    *sums =
                        std::array::from_fn(|lane| sums[lane].wrapping_add(levels[lane].wrapping_mul(weights[lane])));
                }
            }
        }
        let [first, second] = halves.each_ref().map(|sums| sums.as_flattened().as_chunks::<4>().0);
        let total = |block: &[i16; 4]| block.iter().map(|&sum| i32::from(sum)).sum::<i32>();
        for (around, second) in first.windows(3).zip(&second[1..]).take(view.width.saturating_sub(8).div_ceil(4)) {
            power += f64::from(total(&around[0]) + total(second) + i32::from(around[2][0])).powi(2);
            count += 1;
        }
    }
    let squared = (power / f64::from(count)).powi(2);
    (count > 0).then(|| 100.0 * squared / (squared + HALF_POWER * HALF_POWER))
}

#[cfg(test)]
mod tests {
    use image::{GrayImage, Luma};

    use super::*;
    use crate::pyramid::Window;

    #[test]
    fn sharpness_weighs_each_pixel_by_its_place_in_the_kernel() {
        for (x, y, weight) in [(4, 4, -40.0), (5, 3, -12.0), (7, 6, 4.0), (0, 8, 0.0), (8, 4, 2.0f64)] {
            let dot = GrayImage::from_fn(9, 9, |column, row| Luma([if (column, row) == (x, y) { 255 } else { 55 }]));
            let squared = (200.0 * weight).powi(4);
            let found = sharpness(&Plane::new(&dot, &Window::whole(&dot))).unwrap();
            assert!((found - 100.0 * squared / (squared + 1.8e6 * 1.8e6)).abs() < 1e-9, "{x}, {y}");
        }
    }
}
