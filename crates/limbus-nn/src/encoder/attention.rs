//! Each token takes in the others, weighted by how well their keys answer its query.

use super::floats::{PARTS, ROWS, add, exp2, larger, multiply, reduce};
use crate::buffer::Buffer;
use crate::layout::{HEAD_WIDTH, TOKENS, WIDTH};
use crate::simd::Simd;

/// The tokens, and idle columns up to a whole number of tiles.
const COLUMNS: usize = TOKENS.next_multiple_of(2 * PARTS);
const STRIDE: usize = 3 * WIDTH;

/// One head's working memory.
pub(super) struct Attention {
    /// One column for each token.
    keys: Buffer,
    values: Buffer,
    weights: Buffer,
}

impl Attention {
    pub(super) fn new() -> Self {
        Self {
            keys: Buffer::zeroed(HEAD_WIDTH * COLUMNS),
            values: Buffer::zeroed(TOKENS * HEAD_WIDTH),
            weights: Buffer::zeroed(ROWS * COLUMNS),
        }
    }

    /// `asked` holds each token's queries, keys and values.
    #[inline(always)]
    pub(super) fn attend<S: Simd>(&mut self, simd: S, asked: &[f32], answers: &mut [f32]) {
        let Self { keys, values, weights } = self;
        let (keys, values, weights) = (&mut keys[..], &mut values[..], &mut weights[..]);
        for head in (0..WIDTH).step_by(HEAD_WIDTH) {
            for (token, (row, value)) in asked.chunks(STRIDE).zip(values.chunks_mut(HEAD_WIDTH)).enumerate() {
                value.copy_from_slice(&row[2 * WIDTH + head..][..HEAD_WIDTH]);
                keys.chunks_exact_mut(COLUMNS).zip(&row[WIDTH + head..]).for_each(|(line, &key)| line[token] = key);
            }
            multiply(simd, (&asked[head..], STRIDE), (keys, COLUMNS), (weights, COLUMNS), COLUMNS);
            softmax(simd, weights);
            multiply(simd, (weights, COLUMNS), (values, HEAD_WIDTH), (&mut answers[head..], WIDTH), HEAD_WIDTH);
        }
    }
}

#[inline(always)]
fn softmax<S: Simd>(simd: S, scores: &mut [f32]) {
    simd.enter(
        #[inline(always)]
        || {
            for row in scores.as_chunks_mut::<COLUMNS>().0 {
                let row = &mut row[..TOKENS.next_multiple_of(PARTS)];
                row[TOKENS..].fill(f32::MIN);
                let best = reduce(row, f32::MIN, larger, larger);
                row.iter_mut().for_each(|score| *score = exp2(*score - best));
                let share = reduce(row, 0.0, add, add).recip();
                row.iter_mut().for_each(|weight| *weight *= share);
            }
        },
    );
}
