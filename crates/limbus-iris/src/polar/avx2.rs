//! Bilinear sampling of 8-bit gray, eight columns at a time.
#![allow(unsafe_code)]

use std::arch::x86_64::*;

use bytemuck::{cast, cast_slice};

use super::sample::{Spokes, by_rows};

/// Beyond this, single precision no longer places a sample to a thousandth of a pixel.
const LONGEST_SIDE: u32 = 8192;

/// Eight columns: the x and y of their starts, then of their runs.
type Block = [[f32; 8]; 4];

/// `None` when the processor lacks AVX2, or the ring comes too near the picture's edge.
pub(super) fn bilinear(gray: &[u8], (width, height): (u32, u32), spokes: &Spokes) -> Option<Vec<u8>> {
    let supported = is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma");
    let sized = (8..=LONGEST_SIDE).contains(&width) && (8..=LONGEST_SIDE).contains(&height);
    let (across, down) = (0.0..f64::from(width) - 2.0, 0.0..f64::from(height) - 2.0);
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

/// Three passes over a stretch of columns: where to read, the reading, and the blending. Plain loads in a loop of their
/// own beat the gather instructions, which many processors run slowly.
#[target_feature(enable = "avx2,fma")]
fn sample_row(gray: &[u8], width: usize, blocks: &[Block], share: f32, samples: &mut [u8]) {
    const STRETCH: usize = 16;
    assert!(gray.len() >= width + 2 && gray.len() <= i32::MAX as usize);
    let last = _mm256_set1_epi32((gray.len() - width - 2) as i32);
    let (share, stride, byte) = (_mm256_set1_ps(share), _mm256_set1_epi32(width as i32), _mm256_set1_epi32(255));
    let mut places = [_mm256_setzero_si256(); STRETCH];
    let mut fractions = [(_mm256_setzero_ps(), _mm256_setzero_ps()); STRETCH];
    let mut corners = [[[0u16; 2]; 8]; STRETCH];
    let mut levels = [[0u8; 8]; STRETCH];

    for (blocks, samples) in blocks.chunks(STRETCH).zip(samples.chunks_mut(8 * STRETCH)) {
        for ((block, place), fraction) in blocks.iter().zip(&mut places).zip(&mut fractions) {
            let [start_x, start_y, run_x, run_y]: [__m256; 4] = cast(*block);
            let (x, y) = (_mm256_fmadd_ps(run_x, share, start_x), _mm256_fmadd_ps(run_y, share, start_y));
            let (column, row) = (_mm256_cvttps_epi32(x), _mm256_cvttps_epi32(y));
            *fraction = (_mm256_sub_ps(x, _mm256_cvtepi32_ps(column)), _mm256_sub_ps(y, _mm256_cvtepi32_ps(row)));
            *place = _mm256_min_epu32(_mm256_add_epi32(_mm256_mullo_epi32(row, stride), column), last);
        }
        for (pairs, &place) in corners.as_flattened_mut().iter_mut().zip(cast_slice::<_, u32>(&places)) {
            // SAFETY: no place is beyond `last`, so two bytes there and two a row below lie within `gray`.
            let pair =
                |below: usize| unsafe { gray.as_ptr().add(place as usize + below).cast::<u16>().read_unaligned() };
            *pairs = [pair(0), pair(width)];
        }
        for ((corners, &(across, down)), levels) in corners.iter().zip(&fractions).zip(&mut levels) {
            let corner = |shifted| _mm256_cvtepi32_ps(_mm256_and_si256(shifted, byte));
            let blend = |from, to, share| _mm256_fmadd_ps(_mm256_sub_ps(to, from), share, from);
            let all: __m256i = cast(*corners);
            let upper = blend(corner(all), corner(_mm256_srli_epi32::<8>(all)), across);
            let lower = blend(corner(_mm256_srli_epi32::<16>(all)), corner(_mm256_srli_epi32::<24>(all)), across);
            let whole = _mm256_cvtps_epi32(blend(upper, lower, down));
            let words = _mm_packus_epi32(_mm256_castsi256_si128(whole), _mm256_extracti128_si256::<1>(whole));
            *levels = _mm_cvtsi128_si64(_mm_packus_epi16(words, words)).to_le_bytes();
        }
        samples.copy_from_slice(&levels.as_flattened()[..samples.len()]);
    }
}
