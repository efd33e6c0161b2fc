//! DINOv2-small, a vision transformer that describes each patch of a picture.
//!
//! Its matrices are 8-bit, and so is each token as it enters one. Attention and the running sums stay in floats.

mod attention;
mod floats;
mod linear;
#[cfg(test)]
mod tests;

use std::hint::black_box;
use std::sync::{LazyLock, Once};
use std::{fmt, thread};

use self::attention::Attention;
use self::floats::{ROWS, gelu, multiply, normalize};
use self::linear::{Linear, Quantized};
use crate::buffer::Buffer;
use crate::embedded;
use crate::layout::{BLOCKS, GRID, HIDDEN, MATRICES, PATCH, PATCH_SAMPLES, SIDE, TOKENS, WIDTH};
use crate::simd::{Level, Products, Simd, Task};

/// The blocks after which a patch is described: one for what its surface is like, and one for what it is part of.
const TAPS: [usize; 2] = [6, BLOCKS];

/// The working memory for describing pictures on one thread. The weights are shared.
pub struct Encoder {
    level: Level,
    tokens: Buffer,
    /// The patches' samples, then in each block the queries, keys and values, then the hidden layer.
    wide: Buffer,
    narrow: Buffer,
    quantized: Quantized,
    attention: Attention,
    features: Vec<f32>,
}

impl Encoder {
    /// The picture's side in pixels, and in patches.
    pub const SIDE: usize = SIDE;
    pub const GRID: usize = GRID;
    /// The numbers that describe one patch: 384 from the sixth block, then 384 from the ninth.
    pub const FEATURES: usize = TAPS.len() * WIDTH;

    pub fn new() -> Self {
        Self::on(Level::chosen())
    }

    /// Starts to bring the weights in from the disk, on another thread, so that the first run need not wait for them.
    pub fn preload() {
        const PAGE: usize = 4096;
        static STARTED: Once = Once::new();
        let read = || {
            for matrix in WEIGHTS.blocks.as_flattened() {
                matrix.panels.iter().step_by(PAGE).for_each(|&weight| _ = black_box(weight));
            }
        };
        // Without a thread, the first run reads them.
        STARTED.call_once(|| _ = thread::Builder::new().spawn(read));
    }

    fn on(level: Level) -> Self {
        Self {
            level,
            tokens: Buffer::zeroed(ROWS * WIDTH),
            wide: Buffer::zeroed(ROWS * HIDDEN),
            narrow: Buffer::zeroed(ROWS * WIDTH),
            quantized: Quantized::new(Products::best_within(level)),
            attention: Attention::new(),
            features: vec![0.0; GRID * GRID * Self::FEATURES],
        }
    }

    /// The features of each patch, row by row.
    ///
    /// # Panics
    /// Unless there are [`SIDE`](Self::SIDE) rows of as many sRGB pixels.
    pub fn describe(&mut self, pixels: &[[u8; 3]]) -> &[f32] {
        assert_eq!(pixels.len(), SIDE * SIDE, "the encoder takes a picture of one size");
        self.level.perform(Pass { encoder: self, pixels });
        &self.features
    }
}

impl Default for Encoder {
    fn default() -> Self {
        Self::new()
    }
}

/// Leaves out the buffers, which hold someone's face.
impl fmt::Debug for Encoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Encoder").finish_non_exhaustive()
    }
}

struct Pass<'a> {
    encoder: &'a mut Encoder,
    pixels: &'a [[u8; 3]],
}

impl Task for Pass<'_> {
    #[inline(always)]
    fn perform<S: Simd>(self, simd: S) {
        let Encoder { tokens, wide, narrow, quantized, attention, features, .. } = self.encoder;
        let weights = &*WEIGHTS;
        cut_into_patches(self.pixels, wide);
        multiply(simd, (wide, PATCH_SAMPLES), (&weights.patches, WIDTH), (tokens, WIDTH), WIDTH);
        tokens.iter_mut().zip(&weights.starts).for_each(|(token, start)| *token += start);

        for (done, [ask, mix, widen, narrow_down]) in (1..).zip(&weights.blocks) {
            normalize(simd, tokens, narrow);
            quantized.fill(simd, narrow, WIDTH);
            ask.apply(
                simd,
                quantized,
                wide,
                #[inline(always)]
                |_, value| value,
            );
            attention.attend(simd, wide, narrow);
            quantized.fill(simd, narrow, WIDTH);
            mix.apply(
                simd,
                quantized,
                tokens,
                #[inline(always)]
                |token, value| token + value,
            );

            normalize(simd, tokens, narrow);
            quantized.fill(simd, narrow, WIDTH);
            widen.apply(
                simd,
                quantized,
                wide,
                #[inline(always)]
                |_, value| gelu(value),
            );
            quantized.fill(simd, wide, HIDDEN);
            narrow_down.apply(
                simd,
                quantized,
                tokens,
                #[inline(always)]
                |token, value| token + value,
            );

            if let Some(tap) = TAPS.iter().position(|&block| block == done) {
                normalize(simd, tokens, narrow);
                for (patch, token) in features.chunks_mut(Encoder::FEATURES).zip(narrow.chunks(WIDTH)) {
                    let scaled = token.iter().zip(&weights.last_gains).zip(&weights.last_shifts);
                    for (feature, ((value, gain), shift)) in patch[tap * WIDTH..].iter_mut().zip(scaled) {
                        *feature = value * gain + shift;
                    }
                }
            }
        }
    }
}

fn cut_into_patches(pixels: &[[u8; 3]], patches: &mut [f32]) {
    patches[GRID * GRID * PATCH_SAMPLES..ROWS * PATCH_SAMPLES].fill(0.0);
    for (y, row) in pixels.chunks(SIDE).enumerate() {
        for (column, run) in row.as_flattened().chunks(3 * PATCH).enumerate() {
            let start = (y / PATCH * GRID + column) * PATCH_SAMPLES + y % PATCH * 3 * PATCH;
            patches[start..].iter_mut().zip(run).for_each(|(value, &sample)| *value = f32::from(sample));
        }
    }
}

struct Weights {
    patches: Vec<f32>,
    starts: Vec<f32>,
    blocks: [[Linear; 4]; BLOCKS],
    last_gains: Vec<f32>,
    last_shifts: Vec<f32>,
}

static WEIGHTS: LazyLock<Weights> = LazyLock::new(|| {
    /// The matrices are used where they lie in the program, and no vector of them may straddle two cache lines.
    #[repr(align(64))]
    struct Aligned<Bytes: ?Sized>(Bytes);
    static WHOLE: &Aligned<[u8]> = &Aligned(*embedded!("encoder.i8"));
    static FLOATS: &[u8] = embedded!("encoder.f32");

    let mut floats = FLOATS.as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes));
    let mut take = |count: usize| floats.by_ref().take(count).collect::<Vec<f32>>();
    let mut whole = &WHOLE.0;
    let (patches, starts) = (take(PATCH_SAMPLES * WIDTH), take(TOKENS * WIDTH));
    let blocks = std::array::from_fn(|_| {
        MATRICES.map(|(inputs, outputs)| {
            let panels = whole.split_off(..inputs * outputs).expect("the build wrote every matrix");
            Linear { panels, steps: take(outputs), bias: take(outputs), sums: take(outputs) }
        })
    });
    Weights { patches, starts, blocks, last_gains: take(WIDTH), last_shifts: take(WIDTH) }
});
