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
    let mut folded = vec![0i16; view.width];
    let mut columns: [Vec<i16>; 5] = std::array::from_fn(|_| vec![0; view.width]);
    for top in (0..view.height.saturating_sub(8)).step_by(4) {
        // The kernel is symmetric both ways, so five weighted sums down each column serve all nine of its columns.
        // None exceeds 22,440, so the wrapping operations, which vectorize in every build, never wrap.
        columns.iter_mut().for_each(|sums| sums.fill(0));
        for (index, weights) in QUARTER.iter().enumerate() {
            let twin = if index < 4 { u8::MAX } else { 0 };
            let pairs = view.row(top + index).iter().zip(view.row(top + 8 - index));
            folded.iter_mut().zip(pairs).for_each(|(sum, (&a, &b))| *sum = i16::from(a) + i16::from(b & twin));
            for (sums, &weight) in columns.iter_mut().zip(weights) {
                sums.iter_mut()
                    .zip(&folded)
                    .for_each(|(sum, level)| *sum = sum.wrapping_add(level.wrapping_mul(weight)));
            }
        }
        for left in (0..view.width.saturating_sub(8)).step_by(4) {
            let response: i32 = (0..9).map(|x| i32::from(columns[x.min(8 - x)][left + x])).sum();
            power += f64::from(response).powi(2);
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
