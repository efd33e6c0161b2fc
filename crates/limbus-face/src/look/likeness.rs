//! How a person looks in one sitting.

use std::fmt;
use std::ops::Range;

use limbus_imaging::Point;
use limbus_nn::Encoder;
use limbus_numbers::mean;

use super::cutout::{self, EYE_DISTANCE};
use super::patches::Patches;
use super::signs::{LIKELY, Signs};
use crate::color::luma;
use crate::head::Pose;
use crate::mesh::{self, EYES, Mesh};
use crate::stats::percent;
use crate::table::{dot, table};

/// The folded patches that are compared: from the hairline to under the lips, without what lies beside the head.
const ROWS: Range<usize> = 0..14;
const COLUMNS: Range<usize> = 2..8;
const DIRECTIONS: usize = 32;

/// The mean distance between patches at which two like poses count as two people.
const LIMIT: f64 = 5.7;
/// What one person's own changes add to that distance: each degree of turn or nod, each step of [`Bearing::features`],
/// twice the light, twice the detail, and glasses on or off.
const PER_DEGREE: f64 = 0.12;
const PER_STEP: f64 = 0.2;
const PER_DOUBLED_LIGHT: f64 = 0.3;
const PER_DOUBLED_DETAIL: f64 = 1.0;
const FOR_GLASSES: f64 = 2.0;
/// The limit has room for this much of it already. With more than the widest allowed for, any two would be alike.
const USUAL_ALLOWANCE: f64 = 1.2;
const WIDEST_ALLOWANCE: f64 = 2.5;

/// A clear view is within this many degrees of the camera, with at most this percentage of it burnt out or black.
const CLEAR_DEGREES: f64 = 15.0;
const CLEAR_CLIPPING: f64 = 15.0;
const USABLE_LEVELS: Range<u8> = 12..250;
/// The middle of the cutout, in its pixels.
const FACE_ROWS: Range<usize> = 50..190;
const FACE_COLUMNS: Range<usize> = 40..184;

/// Tells two people apart before one camera, in one light, minutes apart. It is no face recognition: another day or
/// another camera makes a stranger of anyone. It cannot be written out, and lives in memory only.
pub struct Likeness {
    patches: Vec<[f32; DIRECTIONS]>,
    bearing: Bearing,
    glasses: bool,
    clear: bool,
}

/// What one person changes from moment to moment.
pub(super) struct Bearing {
    pose: Pose,
    /// The mouth's gap, width and curve, the lids' gap and the brows' height, each in steps of its usual spread.
    features: [f64; 5],
    /// In doublings.
    light: f64,
    detail: f64,
    clipped: f64,
}

impl Bearing {
    pub(super) fn of(mesh: &Mesh, pose: Pose, pixels: &[[u8; 3]]) -> Self {
        /// In eye distances.
        const STEPS: [f64; 5] = [0.12, 0.105, 0.053, 0.043, 0.059];
        let grid = cutout::placement(mesh);
        let at = |point: usize| grid.to_grid(mesh.points[point]) * (1.0 / EYE_DISTANCE);
        let ([right, left], lip) = (mesh::MOUTH_CORNERS.map(at), at(mesh::UPPER_LIP_INNER));
        let [right_gap, left_gap] = EYES.each_ref().map(|eye| eye.lid_middles().map(at)).map(|[a, b]| a.distance(b));
        let [right_brow, left_brow] = mesh::BROW_MIDDLES.map(at);
        let sizes = [
            lip.distance(at(mesh::LOWER_LIP_INNER)),
            right.distance(left),
            right.midpoint(left).y - lip.y,
            right_gap.midpoint(left_gap),
            right_brow.midpoint(left_brow).y,
        ];

        let rows = pixels.chunks(Encoder::SIDE).take(FACE_ROWS.end).skip(FACE_ROWS.start);
        let rows: Vec<Vec<u8>> = rows.map(|row| row[FACE_COLUMNS].iter().copied().map(luma).collect()).collect();
        let light = mean(rows.iter().flatten().copied().map(f64::from)).unwrap_or_default() + 1.0;
        // Over two pixels, so that it follows blur more than noise.
        let bend = |five: &[u8]| (f64::from(five[0]) + f64::from(five[4]) - 2.0 * f64::from(five[2])).abs();
        let detail = mean(rows.iter().flat_map(|row| row.windows(5).map(bend))).unwrap_or_default() + 1.0;
        Self {
            pose,
            features: std::array::from_fn(|nth| sizes[nth] / STEPS[nth]),
            light: light.log2(),
            detail: (detail / light).log2(),
            clipped: percent(rows.iter().flatten().map(|level| !USABLE_LEVELS.contains(level))).unwrap_or_default(),
        }
    }

    fn allowance(&self, other: &Self) -> f64 {
        let turn = Point::new(self.pose.yaw - other.pose.yaw, self.pose.pitch - other.pose.pitch).length();
        let steps = self.features.iter().zip(other.features).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt();
        let (light, detail) = ((self.light - other.light).abs(), (self.detail - other.detail).abs());
        PER_DEGREE * turn + PER_STEP * steps + PER_DOUBLED_LIGHT * light + PER_DOUBLED_DETAIL * detail
    }
}

impl Likeness {
    pub(super) fn new(patches: Patches, bearing: Bearing, signs: &Signs) -> Self {
        let directions = table!("likeness");
        let project = |patch: Vec<f32>| {
            std::array::from_fn(|nth| dot(&patch, &directions[nth * Encoder::FEATURES..][..Encoder::FEATURES]))
        };
        let hidden = [signs.covered, signs.eye_hidden, signs.tinted, signs.turned_over];
        Self {
            patches: patches.folded(ROWS, COLUMNS).map(project).collect(),
            glasses: signs.wears_glasses(),
            clear: bearing.pose.off_axis() < CLEAR_DEGREES
                && bearing.clipped < CLEAR_CLIPPING
                && hidden.iter().all(|&evidence| evidence < LIKELY / 2.0),
            bearing,
        }
    }

    /// 0 for one picture, and more than 1 for two people.
    pub fn difference(&self, other: &Self) -> f64 {
        let distances = self
            .patches
            .iter()
            .zip(&other.patches)
            .map(|(a, b)| f64::from(a.iter().zip(b).map(|(a, b)| (a - b).powi(2)).sum::<f32>()).sqrt());
        let glasses = if self.glasses == other.glasses { 0.0 } else { FOR_GLASSES };
        let allowance =
            (self.bearing.allowance(&other.bearing) + glasses - USUAL_ALLOWANCE).clamp(0.0, WIDEST_ALLOWANCE);
        mean(distances).unwrap_or_default() / (LIMIT + allowance)
    }

    /// Whether the person faces the camera in fair light with nothing in the way. Any other view may differ from
    /// their own as much as a stranger does.
    pub fn is_clear(&self) -> bool {
        self.clear
    }
}

/// Leaves the numbers out, so that no log can hold them.
impl fmt::Debug for Likeness {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Likeness").finish_non_exhaustive()
    }
}
