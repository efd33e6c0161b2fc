//! Bilinear sampling of 8-bit gray, eight columns at a time.
#![allow(unsafe_code)]

use std::arch::x86_64::*;

use super::sample::{Spokes, by_rows};

/// Beyond this, single precision no longer places a sample to a thousandth of a pixel.
const LONGEST_SIDE: u32 = 8192;

/// Eight columns: the x and y of their starts, then of their runs.
type Block = [[f32; 8]; 4];

/// `None` when the processor lacks AVX2, or the ring comes too near the picture's edge.
pub(super) fn bilinear(gray: &[u8], (width, height): (u32, u32), spokes: &Spokes) -> Option<Vec<u8>> {
    let supported = is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma");
    let sized = (8..=LONGEST_SIDE).contains(&width) && (8..=LONGEST_SIDE).contains(&height);
    let (across, down) = (0.0..f64::from(width) - 4.0, 0.0..f64::from(height) - 2.0);
    let mut ends = spokes.starts.iter().zip(&spokes.runs).flat_map(|(&start, &run)| [start, start + run]);
    if !(supported && sized && ends.all(|end| across.contains(&end.x) && down.contains(&end.y))) {
        return None;
    }
    let gray = gray.get(..width as usize * height as usize)?;
    let mut blocks = vec![[[0.0; 8]; 4]; spokes.starts.len().div_ceil(8)];
    for (column, (start, run)) in spokes.starts.iter().zip(&spokes.runs).enumerate() {
        for (lanes, value) in blocks[column / 8].iter_mut().zip([start.x, start.y, run.x, run.y]) {
            lanes[column % 8] = value as f32;
        }
    }
    Some(by_rows(spokes, spokes.starts.len(), |row, samples| {
        // SAFETY: both features were detected above.
        unsafe { sample_row(gray, width as usize, &blocks, spokes.share(row) as f32, samples) }
    }))
}

#[target_feature(enable = "avx2,fma")]
fn sample_row(gray: &[u8], width: usize, blocks: &[Block], share: f32, samples: &mut [u8]) {
    assert!(gray.len() >= width + 4 && gray.len() <= i32::MAX as usize);
    let last = _mm256_set1_epi32((gray.len() - width - 4) as i32);
    let (share, stride, byte) = (_mm256_set1_ps(share), _mm256_set1_epi32(width as i32), _mm256_set1_epi32(255));
    let eight = |block: &Block| {
        let lanes = |[a, b, c, d, e, f, g, h]: [f32; 8]| _mm256_setr_ps(a, b, c, d, e, f, g, h);
        let x = _mm256_fmadd_ps(lanes(block[2]), share, lanes(block[0]));
        let y = _mm256_fmadd_ps(lanes(block[3]), share, lanes(block[1]));
        let (column, row) = (_mm256_cvttps_epi32(x), _mm256_cvttps_epi32(y));
        let (across, down) = (_mm256_sub_ps(x, _mm256_cvtepi32_ps(column)), _mm256_sub_ps(y, _mm256_cvtepi32_ps(row)));
        let at = _mm256_min_epu32(_mm256_add_epi32(_mm256_mullo_epi32(row, stride), column), last);
        let blend = |first_row: usize| {
            // SAFETY: `at` is at most `last` and `first_row` at most `width`, so all four bytes lie within `gray`.
            let bytes = unsafe { _mm256_i32gather_epi32::<1>(gray.as_ptr().add(first_row).cast(), at) };
            let left = _mm256_cvtepi32_ps(_mm256_and_si256(bytes, byte));
            let right = _mm256_cvtepi32_ps(_mm256_and_si256(_mm256_srli_epi32::<8>(bytes), byte));
            _mm256_fmadd_ps(_mm256_sub_ps(right, left), across, left)
        };
        let (upper, lower) = (blend(0), blend(width));
        let levels = _mm256_cvtps_epi32(_mm256_fmadd_ps(_mm256_sub_ps(lower, upper), down, upper));
        let words = _mm_packus_epi32(_mm256_castsi256_si128(levels), _mm256_extracti128_si256::<1>(levels));
        _mm_cvtsi128_si64(_mm_packus_epi16(words, words)).to_le_bytes()
    };
    let (whole, rest) = samples.as_chunks_mut::<8>();
    for (samples, block) in whole.iter_mut().zip(blocks) {
        *samples = eight(block);
    }
    if let Some(block) = blocks.get(whole.len()) {
        rest.copy_from_slice(&eight(block)[..rest.len()]);
    }
}
