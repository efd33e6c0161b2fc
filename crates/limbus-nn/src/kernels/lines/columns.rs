//! For windows with a stride of 2: each column of the window gets lines of its own, as long as the output's.

use crate::graph::COLORS;
use crate::simd::{Simd, Vectorized, load_strided, store_strided};

/// From a picture in pixels, for a window of three columns.
pub(super) struct ColorColumns {
    pub(super) before: [usize; 2],
    pub(super) line: usize,
}

impl Vectorized for ColorColumns {
    #[inline(always)]
    fn run<S: Simd>(&self, simd: S, input: &[f32], _: &[f32], output: &mut [f32]) {
        let (zero, column_len) = (simd.splat(0.0), COLORS * self.line);
        let mut rows = input.chunks_exact(2 * column_len);
        for (y, output) in output.chunks_exact_mut(3 * column_len).enumerate() {
            let Some(row) = (y >= self.before[0]).then(|| rows.next()).flatten() else {
                output.fill(0.0);
                continue;
            };
            let paired = &mut output[self.before[1] * column_len..];
            for (x, pairs) in (0..).step_by(S::LANES).zip(row.chunks_exact(2 * COLORS * S::LANES)) {
                let vectors = load_strided::<S, { 2 * COLORS }>(simd, pairs, S::LANES);
                store_strided(simd, super::transpose::into_lines(simd, vectors), &mut paired[x..], self.line);
            }
            // The window's outer columns are the same pixels, one place apart.
            let (left, right) = output.split_at_mut(2 * column_len);
            for (left, right) in left.chunks_exact_mut(self.line).zip(right.chunks_exact_mut(self.line)) {
                let mut carried = zero;
                let vectors = left.chunks_exact_mut(S::LANES).zip(right.chunks_exact_mut(S::LANES));
                if self.before[1] == 0 {
                    for (left, right) in vectors.rev() {
                        let vector = simd.load(left);
                        simd.store(simd.lanes_after(vector, std::mem::replace(&mut carried, vector)), right);
                    }
                } else {
                    for (left, right) in vectors {
                        let vector = simd.load(right);
                        simd.store(simd.lanes_before(std::mem::replace(&mut carried, vector), vector), left);
                    }
                }
            }
        }
    }
}

/// From a picture in lines, for a window of two columns. `row` is the length of a row, which stays the same.
pub(super) struct PairColumns {
    pub(super) row: usize,
}

impl Vectorized for PairColumns {
    #[inline(always)]
    fn run<S: Simd>(&self, simd: S, input: &[f32], _: &[f32], output: &mut [f32]) {
        for (input, output) in input.chunks_exact(self.row).zip(output.chunks_exact_mut(self.row)) {
            let (left, right) = output.split_at_mut(self.row / 2);
            let columns = left.chunks_exact_mut(S::LANES).zip(right.chunks_exact_mut(S::LANES));
            for (pair, (left, right)) in input.chunks_exact(2 * S::LANES).zip(columns) {
                let [evens, odds] = simd.unzip(simd.load(pair), simd.load(&pair[S::LANES..]));
                simd.store(evens, left);
                simd.store(odds, right);
            }
        }
    }
}

/// Of [`PairColumns`]. `row` is the length of an output row.
pub(super) struct MaxPool {
    pub(super) row: usize,
}

impl Vectorized for MaxPool {
    #[inline(always)]
    fn run<S: Simd>(&self, simd: S, input: &[f32], _: &[f32], output: &mut [f32]) {
        for (square, output) in input.chunks_exact(4 * self.row).zip(output.chunks_exact_mut(self.row)) {
            for (at, output) in (0..).step_by(S::LANES).zip(output.chunks_exact_mut(S::LANES)) {
                let [a, b, c, d] = load_strided(simd, &square[at..], self.row);
                simd.store(simd.max(simd.max(a, c), simd.max(b, d)), output);
            }
        }
    }
}
