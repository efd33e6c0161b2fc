//! The filters in AVX2, on eight pixels at a time. They give exactly what the plain ones do.

mod lanes;

use std::arch::x86_64::*;
use std::hint::black_box;

use limbus_imaging::Point;

use self::lanes::{LANES, Places, Widened, Words, blend, narrow, widen};
use super::filters::{Fixed, Taps, fixed};
use super::{Canvas, Placement};

/// Memory is asked for this many rows of the grid before it is read.
const ROWS_AHEAD: f64 = 2.0;
/// Within this many pixels of the origin, no coordinate overflows a lane.
const FARTHEST: f64 = 1e6;

/// A row of the grid is first located, and then read. Plain loads beat the gather instructions, which many processors
/// run slowly.
pub(super) struct Sampler<'a> {
    canvas: &'a Canvas<'a>,
    placement: Placement,
    width: usize,
    height: usize,
    /// For the columns and the rows of the picture: how far each block of a row lies from its start.
    steps: [Vec<Places>; 2],
    /// How many samples further on a later row reads.
    ahead: isize,
    /// The last start of a whole word.
    last_word: i32,
}

impl<'a> Sampler<'a> {
    /// `None` without AVX2, for a gray picture, and for sizes that its lanes cannot hold.
    pub(super) fn new(canvas: &'a Canvas, placement: Placement, width: usize, height: usize) -> Option<Self> {
        let last_word = i32::try_from(canvas.samples.len()).ok()? - 4;
        let reach = placement.origin.length() + placement.scale() * (width + height + LANES) as f64;
        let (step, ahead) = (fixed(placement.across), placement.down() * ROWS_AHEAD);
        let fits = canvas.channels == 3 && canvas.width.min(canvas.height) > 1 && reach < FARTHEST;
        (fits && is_x86_feature_detected!("avx2")).then(|| {
            assert!(canvas.samples.len() >= 3 * canvas.width * canvas.height);
            let steps = [step.0, step.1].map(|step| Places::in_steps(step, width));
            let ahead = (3.0 * (ahead.y.round() * canvas.width as f64 + ahead.x)) as isize;
            Self { canvas, placement, width, height, steps, ahead, last_word }
        })
    }

    pub(super) fn bilinear(&self) -> Vec<[u8; 3]> {
        // SAFETY: `self` exists only where AVX2 was detected.
        unsafe { self.blend_corners() }
    }

    pub(super) fn taps<const N: usize>(&self, taps: &Taps<N>) -> Vec<[u8; 3]> {
        // SAFETY: `self` exists only where AVX2 was detected.
        unsafe { self.average(&taps.0) }
    }

    #[target_feature(enable = "avx2")]
    fn blend_corners(&self) -> Vec<[u8; 3]> {
        let Canvas { width, height, .. } = *self.canvas;
        let mut located = vec![[_mm256_setzero_si256(); 3]; self.steps[0].len()];
        self.fill(|start, row| {
            for (located, [xs, ys]) in located.iter_mut().zip(self.along(start)) {
                let ((columns, across), (rows, down)) = (xs.between(width), ys.between(height));
                *located = [self.starts(columns, rows), across, down];
            }
            // The barrier keeps the starts in memory, from where each is cheaper to read than from a vector's lane.
            for (words, [starts, across, down]) in row.iter_mut().zip(black_box(&located)) {
                // SAFETY: `between` leaves a column to the right and a row below.
                let (upper, lower) = unsafe { (self.pairs(starts, 0), self.pairs(starts, 3 * width)) };
                let [upper, lower] = [blend(upper[0], upper[1], *across), blend(lower[0], lower[1], *across)];
                *words = narrow(blend(upper, lower, *down));
            }
        })
    }

    #[target_feature(enable = "avx2")]
    fn average<const N: usize>(&self, taps: &[[Fixed; N]; N]) -> Vec<[u8; 3]> {
        let Canvas { width, height, .. } = *self.canvas;
        let mut located = vec![[[_mm256_setzero_si256(); N]; N]; self.steps[0].len()];
        self.fill(|start, row| {
            let mut last = _mm256_setzero_si256();
            for (nth, tap) in taps.as_flattened().iter().enumerate() {
                for (located, [xs, ys]) in located.iter_mut().zip(self.along((start.0 + tap.0, start.1 + tap.1))) {
                    let starts = self.starts(xs.within(width - 1), ys.within(height - 1));
                    (located.as_flattened_mut()[nth], last) = (starts, _mm256_max_epi32(last, starts));
                }
            }
            let overruns = _mm256_movemask_epi8(_mm256_cmpgt_epi32(last, _mm256_set1_epi32(self.last_word))) != 0;
            for (words, located) in row.iter_mut().zip(black_box(&located)) {
                let mut sums = [_mm256_set1_epi16((N * N / 2) as i16); 2];
                for taps in located {
                    self.summon(&taps[0]);
                    for starts in taps {
                        // SAFETY: no start is negative, and none lies beyond the last word.
                        let words = if overruns { self.at_the_end(*starts) } else { unsafe { self.words(starts, 0) } };
                        let [even, odd] = widen(words);
                        sums = [_mm256_add_epi16(sums[0], even), _mm256_add_epi16(sums[1], odd)];
                    }
                }
                let share = _mm256_set1_epi16((1_usize << 16).div_ceil(N * N) as i16);
                *words = narrow([_mm256_mulhi_epu16(sums[0], share), _mm256_mulhi_epu16(sums[1], share)]);
            }
        })
    }

    /// Has each row of the grid made from where it starts, and packs it.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn fill(&self, mut make: impl FnMut(Fixed, &mut [Words])) -> Vec<[u8; 3]> {
        let picks = _mm_setr_epi8(0, 1, 2, 4, 5, 6, 8, 9, 10, 12, 13, 14, 0, 0, 0, 0);
        let (picks, closed_up) = (_mm256_broadcastsi128_si256(picks), _mm256_setr_epi32(0, 1, 2, 4, 5, 6, 0, 0));
        // Each block is written whole, over what comes later.
        let mut grid = vec![[0; 3]; self.width * self.height + 2 * LANES];
        let (mut row, mut made) = (vec![_mm256_setzero_si256(); self.steps[0].len()], None);
        let (scale, last_row) = (self.placement.scale(), self.canvas.height as f64);
        for y in 0..self.height {
            let mut start = self.placement.to_frame(Point::new(0.0, y as f64));
            if self.placement.across.y == 0.0 {
                // The rows above an upright picture are all alike, and so are those below.
                start.y = start.y.clamp(-scale - 1.0, last_row + scale);
            }
            if made.replace(start) != Some(start) {
                make(fixed(start), &mut row);
            }
            for (x, &words) in (0..).step_by(LANES).zip(&row) {
                let packed = _mm256_permutevar8x32_epi32(_mm256_shuffle_epi8(words, picks), closed_up);
                grid[y * self.width + x..].as_flattened_mut()[..32].copy_from_slice(bytemuck::bytes_of(&packed));
            }
        }
        grid.truncate(self.width * self.height);
        grid
    }

    /// The columns and rows of each block of a row.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn along(&self, (x, y): Fixed) -> impl Iterator<Item = [Places; 2]> {
        let (x, y) = (Places::all_at(x), Places::all_at(y));
        self.steps[0].iter().zip(&self.steps[1]).map(move |(xs, ys)| [xs.plus(x), ys.plus(y)])
    }

    /// Where each pixel starts among the samples.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn starts(&self, columns: __m256i, rows: __m256i) -> __m256i {
        let pixels = _mm256_add_epi32(_mm256_mullo_epi32(rows, _mm256_set1_epi32(self.canvas.width as i32)), columns);
        _mm256_mullo_epi32(pixels, _mm256_set1_epi32(3))
    }

    /// Has the memory fetched that a later row will read there.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn summon(&self, starts: &__m256i) {
        let starts: &[i32; LANES] = bytemuck::cast_ref(starts);
        for start in [starts[0], starts[LANES / 2]] {
            let place = self.canvas.samples.as_ptr().wrapping_offset(self.ahead + start as isize);
            _mm_prefetch::<_MM_HINT_T0>(place.cast());
        }
    }

    /// # Safety
    /// Four bytes must lie within the samples, `later` bytes after each start.
    #[inline]
    #[target_feature(enable = "avx2")]
    unsafe fn words(&self, starts: &__m256i, later: usize) -> Words {
        let starts: &[u32; LANES] = bytemuck::cast_ref(starts);
        let samples = self.canvas.samples[later..].as_ptr();
        // SAFETY: the caller has seen to it.
        let word = |lane: usize| unsafe { samples.add(starts[lane] as usize).cast::<i32>().read_unaligned() };
        _mm256_setr_epi32(word(0), word(1), word(2), word(3), word(4), word(5), word(6), word(7))
    }

    /// The pixels `later` bytes after each start, and those to their right.
    ///
    /// # Safety
    /// Both must lie within the samples.
    #[inline]
    #[target_feature(enable = "avx2")]
    unsafe fn pairs(&self, starts: &__m256i, later: usize) -> [Widened; 2] {
        self.summon(starts);
        // SAFETY: the two words lie within the six bytes of the two pixels.
        let (left, right) = unsafe { (self.words(starts, later), self.words(starts, later + 2)) };
        [widen(left), widen(_mm256_srli_epi32::<8>(right))]
    }

    /// The picture's last pixel has no byte after it.
    #[cold]
    #[target_feature(enable = "avx2")]
    fn at_the_end(&self, starts: __m256i) -> Words {
        let within = _mm256_min_epu32(starts, _mm256_set1_epi32(self.last_word));
        // SAFETY: no start lies beyond the last word.
        let words = unsafe { self.words(&within, 0) };
        _mm256_srlv_epi32(words, _mm256_slli_epi32::<3>(_mm256_sub_epi32(starts, within)))
    }
}
