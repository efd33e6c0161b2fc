//! The regular dots of a printed lens or a printed picture.
//!
//! A grid of dots puts a peak at the same place in the spectrum of every patch of the iris. An iris's own fibers run
//! another way in each patch.

use std::f32::consts::{PI, TAU};
use std::ops::RangeInclusive;
use std::sync::LazyLock;

use limbus_numbers::quantile_in;

use crate::mask::{Mask, Region};
use crate::pyramid::{Plane, Pyramid};
use crate::segment::Segmentation;
use crate::simd::{tabulate, vectorized};

/// A patch's side, in pixels.
const SIDE: usize = 32;
const HALF: usize = SIDE / 2;
/// Where patches lie, in degrees from three o'clock through six o'clock, and how far from the pupil to the limbus.
const PLACES: [f32; 7] = [-15.0, 20.0, 55.0, 90.0, 125.0, 160.0, 195.0];
const OUT: f32 = 0.55;
const FEWEST_PATCHES: usize = 4;
/// Cycles in a patch: dots from 2 to 8 pixels apart, and the harmonics of coarser ones.
const RINGS: RangeInclusive<usize> = 4..=15;
/// Sensors, scalers and codecs leave stripes along rows and columns, so frequencies this close to an axis are left out.
const OFF_AXIS: usize = 2;
/// The power that rounding to whole levels leaves at any frequency: 1/12, times the window's 144.
const ROUNDING: f32 = 12.0;

/// Power by cycles down, from 0, and by cycles across, with the negative ones in the second half.
type Spectrum = [[f32; SIDE]; HALF];

/// The greatest power that the patches share, over the usual one at that fineness.
pub(super) fn pattern_db(pyramid: &Pyramid, eye: &Segmentation, mask: &Mask) -> Option<f64> {
    let plane = pyramid.level(eye.iris.r / 80.0);
    let patch = |degrees: &f32| {
        let (sin, cos) = degrees.to_radians().sin_cos();
        let (inner, outer) = (eye.pupil_circle.point((cos, sin), 0.0), eye.iris.point((cos, sin), 0.0));
        let (x, y) = (inner.0 + OUT * (outer.0 - inner.0), inner.1 + OUT * (outer.1 - inner.1));
        // Dark dots may have been taken for lashes.
        let open = !matches!(mask.at(x as i64, y as i64), Region::Eyelid | Region::Outside);
        open.then(|| spectrum(plane, x, y)).flatten().map(whitened)
    };
    let spectra: Vec<_> = PLACES.iter().filter_map(patch).collect();
    if spectra.len() < FEWEST_PATCHES {
        return None;
    }
    // The strongest patch is left out: it may hold a lash or a highlight.
    let shared = |(down, across, _): (usize, usize, usize)| {
        let powers = spectra.iter().map(|spectrum| spectrum[down][across]);
        (powers.clone().sum::<f32>() - powers.fold(0.0, f32::max)) / (spectra.len() - 1) as f32
    };
    Some(10.0 * f64::from(FREQUENCIES.iter().copied().map(shared).fold(1.0, f32::max)).log10())
}

/// Row, column and ring of each frequency that is looked at, ring by ring.
static FREQUENCIES: LazyLock<Vec<(usize, usize, usize)>> = LazyLock::new(|| {
    let all = (OFF_AXIS..HALF).flat_map(|down| (OFF_AXIS..=SIDE - OFF_AXIS).map(move |across| (down, across)));
    let ring = |down: usize, across: usize| (down as f32).hypot(across.min(SIDE - across) as f32).round() as usize;
    let mut kept: Vec<_> = all
        .map(|(down, across)| (down, across, ring(down, across)))
        .filter(|(.., ring)| RINGS.contains(ring))
        .collect();
    kept.sort_by_key(|&(.., ring)| ring);
    kept
});

fn whitened(mut spectrum: Spectrum) -> Spectrum {
    let mut powers = Vec::new();
    for ring in FREQUENCIES.chunk_by(|a, b| a.2 == b.2) {
        powers.clear();
        powers.extend(ring.iter().map(|&(down, across, _)| spectrum[down][across]));
        let usual = quantile_in(&mut powers, 0.5).unwrap_or(0.0) + ROUNDING;
        ring.iter().for_each(|&(down, across, _)| spectrum[down][across] /= usual);
    }
    spectrum
}

/// Under a Hann window. At this size two matrix products are quick enough. `None` when the patch leaves the frame.
fn spectrum(plane: &Plane, x: f32, y: f32) -> Option<Spectrum> {
    /// For each pixel, the windowed cosines and sines of every frequency.
    static WAVES: LazyLock<[[[f32; SIDE]; 2]; SIDE]> = LazyLock::new(|| {
        std::array::from_fn(|pixel| {
            let window = (PI * pixel as f32 / SIDE as f32).sin().powi(2);
            [f32::cos, f32::sin]
                .map(|wave| std::array::from_fn(|cycles| window * wave(TAU * (pixel * cycles) as f32 / SIDE as f32)))
        })
    });
    let (waves, origin) = (&*WAVES, plane.in_frame(0, 0));
    let first = |center: f32, origin: f32, size: usize| {
        (((center - origin) / plane.pitch) as usize).checked_sub(HALF).filter(|first| first + SIDE <= size)
    };
    let (left, top) = (first(x, origin.0, plane.width)?, first(y, origin.1, plane.height)?);
    let patch: [[f32; SIDE]; SIDE] = tabulate(|row| {
        let levels = &plane.row(top + row)[left..][..SIDE];
        tabulate(|column| levels[column].into())
    });
    let add = |sums: &mut [f32; SIDE], factor: f32, terms: &[f32; SIDE]| {
        sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += factor * term);
    };
    vectorized!({
        let mut spectrum = [[0.0; SIDE]; HALF];
        for (down, powers) in spectrum.iter_mut().enumerate().skip(OFF_AXIS) {
            let (mut even, mut odd) = ([0.0; SIDE], [0.0; SIDE]);
            for (levels, [cos, sin]) in patch.iter().zip(waves) {
                add(&mut even, cos[down], levels);
                add(&mut odd, sin[down], levels);
            }
            let (mut real, mut imaginary) = ([0.0; SIDE], [0.0; SIDE]);
            for ((even, odd), [cos, sin]) in even.into_iter().zip(odd).zip(waves) {
                add(&mut real, even, cos);
                add(&mut real, -odd, sin);
                add(&mut imaginary, even, sin);
                add(&mut imaginary, odd, cos);
            }
            *powers = tabulate(|across| real[across].powi(2) + imaginary[across].powi(2));
        }
        Some(spectrum)
    })
}
