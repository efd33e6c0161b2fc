//! Noise, combing and other properties of the pixels themselves.

use bytemuck::{cast_slice, cast_slice_mut};
use limbus_numbers::Histogram;
use wide::i16x8;

use crate::mask::{Mask, Region};
use crate::pyramid::Plane;
use crate::simd::vectorized;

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
        (0..iris.height.saturating_sub(2)).map(|y| u64::from(squared_difference(iris.row(y), iris.row(y + gap)))).sum()
    };
    let same_field = difference(2);
    (same_field > 0).then(|| (difference(1) as f64 / same_field as f64).sqrt())
}

fn squared_difference(row: &[u8], other: &[u8]) -> u32 {
    vectorized!({
        let steps = row.iter().zip(other).map(|(&a, &b)| i32::from(i16::from(a) - i16::from(b)));
        steps.fold(0i32, |sum, step| sum.wrapping_add(step * step)) as u32
    })
}

pub(super) fn entropy_bits(view: &Plane) -> f64 {
    view.histogram::<2>().entropy_bits()
}

/// 29794-6 6.2.10: the power of a 9x9 Laplacian of Gaussian, at every fourth pixel of every fourth row.
pub(super) fn sharpness(view: &Plane) -> Option<f64> {
    const HALF_POWER: f64 = 1_800_000.0;
    let (across, down) = (view.width.saturating_sub(8).div_ceil(4), view.height.saturating_sub(8).div_ceil(4));
    let squared = (edge_energy(view, across, down) as f64 / (across * down) as f64).powi(2);
    (across * down > 0).then(|| 100.0 * squared / (squared + HALF_POWER * HALF_POWER))
}

/// The squared responses of so many kernels, summed. imageproc filters at every pixel, 16 times as many.
fn edge_energy(view: &Plane, across: usize, down: usize) -> u64 {
    const QUARTER: [[i16; 5]; 5] =
        [[0, 1, 1, 2, 2], [1, 2, 4, 5, 5], [1, 4, 5, 3, 0], [2, 5, 3, -12, -24], [2, 5, 0, -24, -40]];
    const LANES: usize = 8;
    // Each four columns are the first half of one kernel, and the second half of the one before it.
    let first = QUARTER.map(|[a, b, c, d, _]| i16x8::from_array([a, b, c, d, a, b, c, d]));
    let second = QUARTER.map(|[_, b, c, d, e]| i16x8::from_array([e, d, c, b, e, d, c, b]));
    let blocks = view.width.div_ceil(LANES) + 1;
    vectorized!({
        let mut folded: [Vec<i16x8>; 5] = std::array::from_fn(|_| vec![i16x8::ZERO; blocks]);
        let mut halves = [(); 2].map(|()| vec![i16x8::ZERO; blocks]);
        let mut energy = 0;
        for top in (0..down).map(|row| 4 * row) {
            // The kernel is symmetric, so each row is added to its twin first.
            for (index, folded) in folded.iter_mut().enumerate() {
                let twin = if index < 4 { u8::MAX } else { 0 };
                let pairs = view.row(top + index).iter().zip(view.row(top + 8 - index));
                for (sum, (&a, &b)) in cast_slice_mut::<_, i16>(folded).iter_mut().zip(pairs) {
                    *sum = i16::from(a).wrapping_add(i16::from(b & twin));
                }
            }
            for (sums, weights) in halves.iter_mut().zip([first, second]) {
                for (block, sums) in sums.iter_mut().enumerate() {
                    // No sum exceeds 22,440, so nothing wraps.
                    *sums = folded
                        .iter()
                        .zip(weights)
                        .fold(i16x8::ZERO, |sums, (folded, weights)| sums + folded[block] * weights);
                }
            }
            let [first, second] = halves.each_ref().map(|sums| cast_slice::<_, [i16; 4]>(sums));
            let total = |&[a, b, c, d]: &[i16; 4]| i32::from(a) + i32::from(b) + i32::from(c) + i32::from(d);
            for ((left, middle), right) in first[..across].iter().zip(&second[1..]).zip(&first[2..]) {
                energy += u64::from((total(left) + total(middle) + i32::from(right[0])).unsigned_abs()).pow(2);
            }
        }
        energy
    })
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
