//! An iris's pattern, laid out in polar form so that it stretches like a rubber sheet.

use std::f32::consts::TAU;

use crate::math::{bell, ease};
use crate::noise::{Field, Random};
use crate::plane::Plane;

const COLUMNS: usize = 768;
const ROWS: usize = 64;
/// Cells around, cells across and strength: from broad patches to fine radial fibers.
const OCTAVES: [(i32, f32, f32); 5] =
    [(13, 3.0, 0.55), (29, 6.0, 1.0), (61, 8.0, 1.0), (127, 5.0, 0.9), (223, 14.0, 0.8)];
const CRYPTS: usize = 34;

/// Has zero mean and about unit deviation.
pub(super) struct Texture(Plane);

impl Texture {
    /// Leaves out the detail that an iris of `radius` pixels cannot show.
    pub(super) fn new(seed: u64, radius: f32) -> Self {
        let octaves = OCTAVES.map(|(around, across, strength)| {
            let cell_pixels = TAU * 0.65 * radius / around as f32;
            (Field::new(seed, around as u64), around, across, strength * ease(0.7, 2.0, cell_pixels))
        });
        let (sway, frill) = (Field::new(seed, 1), Field::new(seed, 2));
        let mut random = Random::new(seed, 3);
        let crypts: [_; CRYPTS] = std::array::from_fn(|_| {
            let place = (random.between(0.0, 1.0), random.between(0.18, 0.8));
            (place, (random.between(0.003, 0.009), random.between(0.04, 0.11)), random.between(1.0, 2.4))
        });

        let mut plane = Plane::from_fn((COLUMNS + 1, ROWS), |column, row| {
            let (turn, out) = (column as f32 / COLUMNS as f32, row as f32 / (ROWS - 1) as f32);
            let swayed = turn + 0.004 * sway.around(turn * 19.0, out * 4.0, 19);
            let fibers: f32 = octaves
                .iter()
                .map(|&(field, around, across, strength)| {
                    strength * field.around(swayed * around as f32, out * across, around)
                })
                .sum();
            let collarette = bell(out - 0.33 - 0.1 * frill.around(turn * 23.0, 0.0, 23), 0.06);
            let pits: f32 = crypts
                .iter()
                .map(|&(place, size, depth)| match (swayed - place.0).abs() {
                    apart if (0.03..0.97).contains(&apart) => 0.0,
                    apart => depth * bell(apart.min(1.0 - apart), size.0) * bell(out - place.1, size.1),
                })
                .sum();
            // Calm edges keep both boundaries where the ground truth has them.
            (fibers + 0.6 * collarette - pits) * (0.45 + 0.65 * ease(0.0, 0.12, out) * ease(1.0, 0.8, out))
        });
        let mean = plane.values.iter().sum::<f32>() / plane.values.len() as f32;
        plane.values.iter_mut().for_each(|value| *value -= mean);
        Self(plane)
    }

    pub(super) fn at(&self, (turn, out): (f32, f32)) -> f32 {
        self.0.sample(turn * COLUMNS as f32, out * (ROWS - 1) as f32)
    }
}
