//! Turns pixels into strips, and back.

use crate::graph::Shape;
use crate::simd::{Simd, Vectorized, load_strided, store_strided, vector_starts};

pub(super) struct Transpose<const INTO_STRIPS: bool> {
    /// Of the side that is in pixels.
    pub(super) shape: Shape,
}

impl<const INTO_STRIPS: bool> Vectorized for Transpose<INTO_STRIPS> {
    #[inline(always)]
    fn run<S: Simd>(&self, simd: S, input: &[f32], _: &[f32], output: &mut [f32]) {
        match self.shape[3].min(S::LANES) {
            16 if S::LANES >= 16 => self.cover::<S, 16>(simd, input, output),
            8 if S::LANES >= 8 => self.cover::<S, 8>(simd, input, output),
            4 if S::LANES >= 4 => self.cover::<S, 4>(simd, input, output),
            _ => unreachable!("no such picture is put in strips"),
        }
    }
}

impl<const INTO_STRIPS: bool> Transpose<INTO_STRIPS> {
    /// Takes `N` channels of a strip at a time. Fewer channels than lanes fill `N` vectors with no gap.
    #[inline(always)]
    fn cover<S: Simd, const N: usize>(&self, simd: S, input: &[f32], output: &mut [f32]) {
        let [_, height, width, channels] = self.shape;
        let (strips, stride) = (width.div_ceil(S::LANES), channels.max(S::LANES));
        for y in 0..height {
            for strip in 0..strips {
                let pixels = (width - strip * S::LANES).min(S::LANES);
                for channel in vector_starts(channels, N) {
                    let in_pixels = (y * width + strip * S::LANES) * channels + channel;
                    let in_strips = ((y * strips + strip) * channels + channel) * S::LANES;
                    if INTO_STRIPS {
                        let mut vectors = [simd.splat(0.0); N];
                        for (nth, vector) in vectors.iter_mut().enumerate() {
                            *vector = simd.load(&input[in_pixels + nth.min(pixels - 1) * stride..]);
                        }
                        store_strided(simd, unzipped(simd, vectors, N), &mut output[in_strips..], S::LANES);
                    } else {
                        let vectors = load_strided::<S, N>(simd, &input[in_strips..], S::LANES);
                        for (nth, vector) in unzipped(simd, vectors, S::LANES).into_iter().enumerate() {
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

/// Transposes a matrix with so many columns. Each round moves the lowest bit of every value's index to the top.
#[inline(always)]
fn unzipped<S: Simd, const N: usize>(simd: S, mut vectors: [S::Vector; N], columns: usize) -> [S::Vector; N] {
    // Spelled out, because the compiler would keep a loop's vectors in memory.
    macro_rules! rounds {
        ($($least:literal)*) => {$(
            if columns >= $least {
                let before = vectors;
                for pair in 0..N / 2 {
                    [vectors[pair], vectors[N / 2 + pair]] = simd.unzip(before[2 * pair], before[2 * pair + 1]);
                }
            }
        )*};
    }
    rounds!(2 4 8 16);
    vectors
}
