//! Tells whether two captures show the same eye. It guards an enrollment against a slip; it identifies nobody.

use std::f32::consts::TAU;
use std::fmt;

use limbus_imaging::{Frame, Point};
use limbus_numbers::quantile;
use zeroize::Zeroize;

use crate::pyramid::{Pyramid, Window};
use crate::{Eye, IrisRules, Region};

const BANDS: usize = 12;
const COLUMNS: usize = 256;
/// The texture's period that is coded, in columns.
const WAVELENGTH: f32 = 14.0;
const REACH: usize = 10;
/// The roll between two captures that is allowed for, in columns: 28 degrees.
const SHIFT: usize = 20;
/// Signs in common between two well-opened eyes, and the fewest that say anything.
const USUAL_OVERLAP: f64 = 3000.0;
const LEAST_OVERLAP: u32 = 500;
/// The iris is no even rubber sheet: as the pupil widens, its inner half gives way more than its outer. So the middle
/// bands move inward, by this much for each unit of dilation above the usual one.
const INNER_GIVE: f64 = 0.7;
const USUAL_DILATION: f64 = 0.4;

/// The coarse texture of one iris. It cannot be serialized or printed, and is wiped when dropped.
#[derive(Clone)]
pub struct Signature {
    /// For each column, the signs of the even and odd filter in every band; 0 where hidden or faint.
    signs: Vec<i8>,
}

impl Signature {
    /// `eye` must come from the analysis of `frame`.
    pub fn new(frame: &Frame, eye: &Eye) -> Self {
        let image = frame.gray();
        let (center, radius) = ((eye.iris.x as f32, eye.iris.y as f32), eye.iris.r as f32);
        let pyramid = Pyramid::new(&image, &Window::around(&image, center, (1.1 * radius, 1.1 * radius)));
        let plane = pyramid.level(radius / 60.0);
        let roll = eye.roll.map_or(0.0, |roll| roll.degrees);
        let give = INNER_GIVE * (eye.pupil.r / eye.iris.r - USUAL_DILATION);
        let level = |band: usize, column: usize| {
            let way = Point::new(0.0, 1.0).rotated(roll + 360.0 * column as f64 / COLUMNS as f64);
            let (inner, outer) = (eye.pupil.center() + way * eye.pupil.r, eye.iris.center() + way * eye.iris.r);
            let samples = [0.17, 0.5, 0.83].map(|within| {
                // The outermost iris has little texture, and much of the lids.
                let out = 0.05 + 0.8 * (band as f64 + within) / BANDS as f64;
                let point = inner + (outer - inner) * (out - give * out * (1.0 - out));
                if eye.region(point) == Region::Iris { plane.at(point.x as f32, point.y as f32) } else { f32::NAN }
            });
            samples.iter().sum::<f32>()
        };

        let mut signs = vec![0; COLUMNS * BANDS * 2];
        for band in 0..BANDS {
            let mut levels: Vec<f32> = (0..COLUMNS).map(|column| level(band, column)).collect();
            let mut responses: Vec<[f32; 2]> = (0..COLUMNS).map(|column| gabor(&levels, column)).collect();
            // The sign of a faint response is the noise's.
            let faint = quantile(responses.iter().flatten().map(|response| response.abs()), 0.25).unwrap_or(0.0);
            for (column, pair) in responses.iter().enumerate() {
                let pair = pair.map(|response| i8::from(response > faint) - i8::from(response < -faint));
                signs[2 * (column * BANDS + band)..][..2].copy_from_slice(&pair);
            }
            levels.zeroize();
            responses.zeroize();
        }
        Self { signs }
    }

    /// The share of the texture that disagrees, at the best roll: near 0 for one eye, and around 0.44 for two.
    /// `None` when too little of the iris shows in both.
    pub fn distance(&self, other: &Self) -> Option<f64> {
        let at_shift = |shift: usize| {
            let (head, tail) = other.signs.split_at(shift % COLUMNS * BANDS * 2);
            let products = self.signs.iter().zip(tail.iter().chain(head)).map(|(a, b)| a * b);
            let (overlap, odds) =
                products.fold((0, 0), |(all, odds), p| (all + u32::from(p != 0), odds + u32::from(p < 0)));
            // A small overlap agrees by chance more easily, so it is drawn toward 0.5.
            let trust = (f64::from(overlap) / USUAL_OVERLAP).sqrt().min(1.0);
            (overlap >= LEAST_OVERLAP).then(|| 0.5 - (0.5 - f64::from(odds) / f64::from(overlap)) * trust)
        };
        (COLUMNS - SHIFT..=COLUMNS + SHIFT).filter_map(at_shift).reduce(f64::min)
    }

    /// The signature that the picture's mirror image would have.
    #[must_use]
    pub fn mirrored(&self) -> Self {
        let columns = self.signs.as_chunks::<{ 2 * BANDS }>().0;
        let mut signs = Vec::with_capacity(self.signs.len());
        for column in 0..COLUMNS {
            let pairs = columns[(COLUMNS - column) % COLUMNS].as_chunks().0;
            signs.extend(pairs.iter().flat_map(|&[even, odd]| [even, -odd]));
        }
        Self { signs }
    }

    pub fn is_same_eye(&self, other: &Self, rules: &IrisRules) -> bool {
        self.distance(other).is_some_and(|distance| distance < rules.same_eye_distance)
    }
}

/// The even and odd response around a column, with hidden samples left out. NaN when too many are hidden.
fn gabor(levels: &[f32], column: usize) -> [f32; 2] {
    static TAPS: std::sync::LazyLock<[(f32, (f32, f32)); 2 * REACH + 1]> = std::sync::LazyLock::new(|| {
        std::array::from_fn(|tap| {
            let offset = tap as f32 - REACH as f32;
            ((-2.5 * (offset / REACH as f32).powi(2)).exp(), (TAU * offset / WAVELENGTH).sin_cos())
        })
    });
    let around = TAPS
        .iter()
        .enumerate()
        .map(|(tap, &(weight, wave))| (levels[(column + COLUMNS + tap - REACH) % COLUMNS], weight, wave));
    let seen = around.filter(|(level, ..)| level.is_finite());
    if levels[column].is_nan() || seen.clone().count() < 3 * REACH / 2 {
        return [f32::NAN; 2];
    }
    let (sum, weights) =
        seen.clone().fold((0.0, 0.0), |(sum, all), (level, weight, _)| (sum + level * weight, all + weight));
    seen.fold([0.0; 2], |[even, odd], (level, weight, (sin, cos))| {
        let swing = weight * (level - sum / weights);
        [even + swing * cos, odd + swing * sin]
    })
}

impl Drop for Signature {
    fn drop(&mut self) {
        self.signs.zeroize();
    }
}

impl fmt::Debug for Signature {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Signature").finish_non_exhaustive()
    }
}
