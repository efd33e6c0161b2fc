//! What a grid's pixel takes from the picture. Away from the edges, a run of pixels is first fetched as words and then
//! weighed, which the compiler can do in vectors.

use std::array;

use limbus_imaging::Point;

use super::{Canvas, Placement};

/// Bits after the point in a fixed-point coordinate.
pub(super) const FRACTION: u32 = 20;
const RUN: usize = 64;
/// About so many grid pixels share a cache line of the picture.
const SUMMONED: usize = 4;

pub(super) type Fixed = (i64, i64);
/// A pixel, and the byte after it.
type Word = [u8; 4];

pub(super) fn fixed(point: Point) -> Fixed {
    let convert = |value: f64| (value.clamp(-1e7, 1e7) * f64::from(1 << FRACTION)) as i64;
    (convert(point.x), convert(point.y))
}

pub(super) trait Filter {
    fn anywhere(&self, canvas: &Canvas, at: Fixed) -> [u8; 3];
    /// The same for a line of pixels that keeps clear of the edges of an RGB picture.
    fn within(&self, canvas: &Canvas, start: Fixed, step: Fixed, pixels: &mut [[u8; 3]]);
}

pub(super) struct Bilinear;

impl Filter for Bilinear {
    #[inline]
    fn anywhere(&self, canvas: &Canvas, (x, y): Fixed) -> [u8; 3] {
        let [left, right] = [0, 1].map(|next| whole(x + (next << FRACTION), canvas.width));
        let [upper, lower] = [0, 1].map(|next| {
            let row = whole(y + (next << FRACTION), canvas.height);
            let (left, right) = (canvas.pixel(left, row), canvas.pixel(right, row));
            [0, 1, 2].map(|channel| blend(left[channel].into(), right[channel].into(), share(x)))
        });
        array::from_fn(|channel| blend(upper[channel], lower[channel], share(y)) as u8)
    }

    #[inline(never)]
    fn within(&self, canvas: &Canvas, (mut x, mut y): Fixed, step: Fixed, pixels: &mut [[u8; 3]]) {
        let (row_length, mut corners, mut blended) = (3 * canvas.width, [[[0; 4]; RUN]; 4], [[0; 4]; RUN]);
        let (upper, lower) = (&canvas.samples[..canvas.samples.len() - row_length], &canvas.samples[row_length..]);
        for pixels in pixels.chunks_mut(RUN) {
            let [across, down] = [(x, step.0), (y, step.1)].map(|(start, step)| shares(start, step));
            for nth in 0..pixels.len() {
                let at = offset(x, y, row_length);
                let (upper, lower) = (&upper[at..at + 7], &lower[at..at + 7]);
                for (corner, samples) in corners.iter_mut().zip([upper, &upper[3..], lower, &lower[3..]]) {
                    corner[nth] = word(samples, 0);
                }
                (x, y) = (x + step.0, y + step.1);
            }
            let [across, down] = [&across, &down].map(|shares| shares.as_flattened());
            let corners = corners.each_ref().map(|corner| corner.as_flattened());
            for (at, sample) in blended.as_flattened_mut()[..4 * pixels.len()].iter_mut().enumerate() {
                let upper = blend(corners[0][at].into(), corners[1][at].into(), across[at]);
                let lower = blend(corners[2][at].into(), corners[3][at].into(), across[at]);
                *sample = blend(upper, lower, down[at]) as u8;
            }
            narrow(&blended, pixels);
        }
    }
}

/// How far past a pixel's center a coordinate lies, in 256ths.
#[inline]
fn share(at: i64) -> u8 {
    (at as u32 >> (FRACTION - 8)) as u8
}

/// The shares along a run, once for each byte of a word.
#[inline]
fn shares(start: i64, step: i64) -> [Word; RUN] {
    let (mut shares, mut at) = ([[0; 4]; RUN], start as u32);
    for shares in &mut shares {
        let once = u32::from(share(at.into()));
        *shares = (once | once << 8 | (once | once << 8) << 16).to_le_bytes();
        at = at.wrapping_add(step as u32);
    }
    shares
}

#[inline]
fn blend(from: u16, to: u16, share: u8) -> u16 {
    (from << 8 | 128).wrapping_add(to.wrapping_sub(from).wrapping_mul(share.into())) >> 8
}

/// The mean of `N` by `N` pixels, spread over the area that a grid pixel covers.
pub(super) struct Taps<const N: usize>(pub(super) [[Fixed; N]; N]);

impl<const N: usize> Taps<N> {
    pub(super) fn over(placement: Placement) -> Self {
        let spread = |tap: usize| (tap as f64 + 0.5) / N as f64 - 0.5;
        let offset = |x: usize, y: usize| placement.across * spread(x) + placement.down() * spread(y);
        Self(array::from_fn(|y| array::from_fn(|x| fixed(offset(x, y) + Point::new(0.5, 0.5)))))
    }

    /// A grid along the axes of an RGB picture takes the same columns from every row.
    pub(super) fn upright(&self, canvas: &Canvas, placement: Placement, width: usize, height: usize) -> Vec<[u8; 3]> {
        let (left, step) = (fixed(placement.origin).0, fixed(placement.across).0);
        let columns = self.0[0].map(|(shift, _)| {
            let start = |column: usize| 3 * whole(left + step * column as i64 + shift, canvas.width);
            (0..width).map(start).collect::<Vec<_>>()
        });
        let row_length = 3 * canvas.width;
        let last_row = [&canvas.samples[canvas.samples.len() - row_length..], &[0]].concat();
        let (mut grid, mut rows_before, mut words) = (vec![[0; 3]; width * height], None, [[[[0; 4]; RUN]; N]; N]);
        for y in 0..height {
            let top = fixed(placement.to_frame(Point::new(0.0, y as f64))).1;
            let rows = self.0.map(|taps| whole(top + taps[0].1, canvas.height));
            if rows_before.replace(rows) == Some(rows) {
                grid.copy_within((y - 1) * width..y * width, y * width);
                continue;
            }
            for (first, pixels) in (0..).step_by(RUN).zip(grid[y * width..][..width].chunks_mut(RUN)) {
                for (row, words) in rows.into_iter().zip(&mut words) {
                    let row = if row + 1 < canvas.height { &canvas.samples[row * row_length..] } else { &last_row };
                    for (columns, words) in columns.iter().zip(words) {
                        words.iter_mut().zip(&columns[first..]).for_each(|(fetched, &at)| *fetched = word(row, at));
                    }
                }
                Self::average(&words, pixels);
            }
        }
        grid
    }

    #[inline]
    fn mean(sum: u16) -> u8 {
        ((sum + (N * N / 2) as u16) / (N * N) as u16) as u8
    }

    #[inline]
    fn average(words: &[[[Word; RUN]; N]; N], pixels: &mut [[u8; 3]]) {
        let mut means = [[0; 4]; RUN];
        for (at, mean) in means.as_flattened_mut().iter_mut().enumerate() {
            *mean = Self::mean(words.as_flattened().iter().map(|words| u16::from(words.as_flattened()[at])).sum());
        }
        narrow(&means, pixels);
    }
}

impl<const N: usize> Filter for Taps<N> {
    #[inline]
    fn anywhere(&self, canvas: &Canvas, (x, y): Fixed) -> [u8; 3] {
        let mut sums = [0; 3];
        for &(right, down) in self.0.as_flattened() {
            let pixel = canvas.pixel(whole(x + right, canvas.width), whole(y + down, canvas.height));
            sums = array::from_fn(|channel| sums[channel] + u16::from(pixel[channel]));
        }
        sums.map(Self::mean)
    }

    #[inline(never)]
    fn within(&self, canvas: &Canvas, mut start: Fixed, step: Fixed, pixels: &mut [[u8; 3]]) {
        let (samples, row_length, mut words) = (&canvas.samples[..], 3 * canvas.width, [[[[0; 4]; RUN]; N]; N]);
        for (right, down) in self.0.map(|taps| taps[0]) {
            let columns = (0..pixels.len() as i64).step_by(SUMMONED);
            summon(
                samples,
                columns.map(|x| offset(start.0 + right + x * step.0, start.1 + down + x * step.1, row_length)),
            );
        }
        for pixels in pixels.chunks_mut(RUN) {
            for (&(right, down), words) in self.0.as_flattened().iter().zip(words.as_flattened_mut()) {
                let (mut x, mut y) = (start.0 + right, start.1 + down);
                for fetched in &mut words[..pixels.len()] {
                    *fetched = word(samples, offset(x, y, row_length));
                    (x, y) = (x + step.0, y + step.1);
                }
            }
            Self::average(&words, pixels);
            start = (start.0 + RUN as i64 * step.0, start.1 + RUN as i64 * step.1);
        }
    }
}

/// The column or row that a coordinate falls in, or the nearest that there is.
#[inline]
fn whole(at: i64, size: usize) -> usize {
    (at >> FRACTION).max(0).min(size as i64 - 1) as usize
}

#[inline]
fn offset(x: i64, y: i64, row_length: usize) -> usize {
    (y >> FRACTION) as usize * row_length + 3 * (x >> FRACTION) as usize
}

/// Reads places in quick succession, so that the waits for memory overlap.
#[inline]
fn summon(samples: &[u8], places: impl Iterator<Item = usize>) {
    std::hint::black_box(places.fold(0, |bits, at| bits | samples[at]));
}

#[inline]
fn word(samples: &[u8], at: usize) -> Word {
    samples[at..at + 4].try_into().expect("four bytes")
}

#[inline]
fn narrow(words: &[Word], pixels: &mut [[u8; 3]]) {
    pixels.iter_mut().zip(words).for_each(|(pixel, [red, green, blue, _])| *pixel = [*red, *green, *blue]);
}
