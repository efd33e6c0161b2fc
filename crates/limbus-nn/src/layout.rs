//! The encoder's sizes and the order of its weights. The build writes by this file, and the crate reads by it.
//!
//! `encoder.f32` holds the patch weights, each token's start, each block's scales and biases, and the last norm.
//! `encoder.i8` holds each block's matrices, as panels of `PANEL` outputs in which `QUAD` inputs lie side by side.

/// The picture's side, and a patch's, in pixels.
pub(crate) const SIDE: usize = 224;
pub(crate) const PATCH: usize = 14;
pub(crate) const GRID: usize = SIDE / PATCH;
pub(crate) const PATCH_SAMPLES: usize = 3 * PATCH * PATCH;
/// The patches row by row, then the class token.
pub(crate) const TOKENS: usize = GRID * GRID + 1;

pub(crate) const WIDTH: usize = 384;
pub(crate) const HEAD_WIDTH: usize = 64;
pub(crate) const HIDDEN: usize = 4 * WIDTH;
/// Of the model's twelve. The later ones tell kinds of things apart, and lose where on a face they lie.
pub(crate) const BLOCKS: usize = 9;
/// Inputs and outputs of a block's matrices: queries with keys and values, the heads' mix, and the two of its MLP.
pub(crate) const MATRICES: [(usize, usize); 4] = [(WIDTH, 3 * WIDTH), (WIDTH, WIDTH), (WIDTH, HIDDEN), (HIDDEN, WIDTH)];

pub(crate) const PANEL: usize = 64;
pub(crate) const QUAD: usize = 4;
/// Weights and activations both stay within this, so that two signed products fit 16 bits.
pub(crate) const LARGEST: f32 = 127.0;
