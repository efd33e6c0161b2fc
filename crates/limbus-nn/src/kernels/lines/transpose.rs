//! Turns pixels into lines, and back.

use crate::graph::{Shape, volume};
use crate::simd::{Simd, Vectorized, load_strided, store_strided, vector_starts};

pub(super) struct Transpose<const INTO_LINES: bool> {
    height: usize,
    /// The pixels of a line, without and with its idle lanes.
    width: usize,
    line: usize,
    channels: usize,
}

impl<const INTO_LINES: bool> Vectorized for Transpose<INTO_LINES> {
    #[inline(always)]
    fn run<S: Simd>(&self, simd: S, input: &[f32], _: &[f32], output: &mut [f32]) {
        match self.channels.min(S::LANES) {
            16 if S::LANES >= 16 => self.cover::<S, 16>(simd, input, output),
            8 if S::LANES >= 8 => self.cover::<S, 8>(simd, input, output),
            4 if S::LANES >= 4 => self.cover::<S, 4>(simd, input, output),
            _ => unreachable!("no such picture is put in lines"),
        }
    }
}

impl<const INTO_LINES: bool> Transpose<INTO_LINES> {
    pub(super) fn new(in_pixels: Shape, [_, height, line, channels]: Shape) -> Self {
        Self { height, width: volume(in_pixels) / (height * channels), line, channels }
    }

    /// Takes `N` channels of a vector's pixels at a time. Fewer channels than lanes fill `N` vectors with no gap.
    #[inline(always)]
    fn cover<S: Simd, const N: usize>(&self, simd: S, input: &[f32], output: &mut [f32]) {
        let Self { height, width, line, channels } = *self;
        let stride = channels.max(S::LANES);
        for y in 0..height {
            for channel in vector_starts(channels, N) {
                for x in (0..line).step_by(S::LANES) {
                    let pixels = (width - x).min(S::LANES);
                    let in_pixels = (y * width + x) * channels + channel;
                    let in_lines = (y * channels + channel) * line + x;
                    if INTO_LINES {
                        let mut vectors = [simd.splat(0.0); N];
                        for (nth, vector) in vectors.iter_mut().enumerate() {
                            *vector = simd.load(&input[in_pixels + nth.min(pixels - 1) * stride..]);
                        }
                        store_strided(simd, into_lines(simd, vectors), &mut output[in_lines..], line);
                    } else {
                        let vectors = load_strided::<S, N>(simd, &input[in_lines..], line);
                        for (nth, vector) in into_pixels(simd, vectors).into_iter().enumerate() {
                            if nth < pixels {
                                simd.store(vector, &mut output[in_pixels + nth * stride..]);
                            }
                        }
                    }
                }
            }
        }
    }
}

/// Repeats a statement once for each time that the lanes can be halved. It is spelled out, because the compiler would
/// keep a loop's vectors in memory.
macro_rules! in_rounds {
    ($lanes:expr, $round:block) => {
        in_rounds!($lanes, $round, 2 4 8 16)
    };
    ($lanes:expr, $round:block, $($least:literal)*) => {$(
        if $lanes >= $least $round
    )*};
}

/// From pixels of `N` values to a vector for each of the values, by shuffling the two halves together like cards.
#[inline(always)]
pub(super) fn into_lines<S: Simd, const N: usize>(simd: S, mut vectors: [S::Vector; N]) -> [S::Vector; N] {
    in_rounds!(S::LANES, {
        let before = vectors;
        for pair in 0..N / 2 {
            [vectors[2 * pair], vectors[2 * pair + 1]] = simd.zip(before[pair], before[N / 2 + pair]);
        }
    });
    vectors
}

#[inline(always)]
fn into_pixels<S: Simd, const N: usize>(simd: S, mut vectors: [S::Vector; N]) -> [S::Vector; N] {
    in_rounds!(S::LANES, {
        let before = vectors;
        for pair in 0..N / 2 {
            [vectors[pair], vectors[N / 2 + pair]] = simd.unzip(before[2 * pair], before[2 * pair + 1]);
        }
    });
    vectors
}
