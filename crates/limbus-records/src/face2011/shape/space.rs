//! The metric space of the 3D data, and what the landmarks show in it: 5.6.7, 5.10.3, 5.10.4 and 12.2 to 12.4.

use std::collections::BTreeMap;

use crate::conformance::Tester;
use crate::face2011::{Landmark, LandmarkKind};
use crate::wire::{Field, Fields, number_at};

pub(super) const ORIGIN_CHECK: &str = "3d-origin";
pub(super) const POSE_CHECK: &str = "3d-pose";
pub(super) const PROJECTION_CHECK: &str = "3d-projection";

const SCALES: [&str; 3] = ["scale x", "scale y", "scale z"];
const OFFSETS: [&str; 3] = ["offset x", "offset y", "offset z"];
/// Table 13.
const LANDMARK_GRID: Grid = Grid { scale: [0.02; 3], offset: [-655.34; 3] };
/// 5.6.7: how far a landmark may be from its true place, and from the surface.
const LANDMARK_ERROR_MM: f64 = 3.0;
/// 12.7.1 lets vertices lie a centimeter apart, so the surface may be this much nearer than the nearest of them.
const VERTEX_GAP_MM: f64 = 10.0;
/// Of table 15: the tip of the nose, and the corners and pupils of the left and the right eye.
const NOSE_TIP: u8 = 0x56;
const EYE_CORNERS: [[u8; 2]; 2] = [[0x31, 0x33], [0x32, 0x34]];
const PUPILS: [u8; 2] = [0x35, 0x36];
/// 12.3, in degrees.
const MOST_YAW: f64 = 5.0;
const MOST_ROLL: f64 = 8.0;
/// 12.4.
const MOST_MISMATCH_MM: f64 = 1.0;

/// From stored numbers to Cartesian millimeters (5.10.2.2).
#[derive(Clone, Copy)]
pub(super) struct Grid {
    pub(super) scale: [f64; 3],
    offset: [f64; 3],
}

impl Grid {
    pub(super) fn millimeters(self, steps: [u32; 3]) -> [f64; 3] {
        [0, 1, 2].map(|axis| f64::from(steps[axis]) * self.scale[axis] + self.offset[axis])
    }
}

fn float(bits: i64) -> f64 {
    f32::from_bits(bits as u32).into()
}

fn distance<const N: usize>(one: [f64; N], other: [f64; N]) -> f64 {
    one.iter().zip(other).map(|(one, other)| (one - other).powi(2)).sum::<f64>().sqrt()
}

pub(super) struct Space {
    pub(super) grid: Grid,
    matrix: (Field, [f64; 12]),
    /// The 3D landmarks by their codes, in millimeters.
    landmarks: BTreeMap<u8, (Field, [f64; 3])>,
}

impl Space {
    /// Tests that the numbers can be computed with, and returns the space if so.
    pub(super) fn read(t: &mut Tester<'_>, face: Fields<'_>) -> Option<Self> {
        for name in SCALES {
            t.holds("3d-scale", face.get(name), |bits| float(bits).is_normal(), "a finite number, not 0 (5.10.4)");
        }
        for name in OFFSETS {
            t.holds("3d-scale", face.get(name), |bits| float(bits).is_finite(), "a finite number (5.10.4)");
        }
        let field = *face.get("texture projection matrix")?;
        let matrix: [f64; 12] =
            std::array::from_fn(|at| float(number_at(field.of(t.bytes), 4 * at, 4).unwrap_or_default() as i64));
        let finite = matrix.iter().all(|value| value.is_finite());
        t.log.require("3d-scale", &field, finite, "finite numbers (5.10.3)", "NaN or infinity");

        let [scale, offset] = [SCALES, OFFSETS].map(|names| names.map(|name| face.value(name).map_or(f64::NAN, float)));
        let usable = finite && scale.iter().all(|step| step.is_normal()) && offset.iter().all(|at| at.is_finite());
        let solid = Landmark::listed(face).filter(|(_, point)| point.kind == LandmarkKind::ANTHROPOMETRIC_3D);
        let place = |point: Landmark| LANDMARK_GRID.millimeters([point.x, point.y, point.z].map(u32::from));
        let landmarks = solid.map(|(field, point)| (point.code, (*field, place(point)))).collect();
        usable.then_some(Self { grid: Grid { scale, offset }, matrix: (field, matrix), landmarks })
    }

    /// The left and the right eye's center.
    fn eyes(&self) -> Option<[(Field, [f64; 3]); 2]> {
        let eye = |side: usize| match EYE_CORNERS[side].map(|code| self.landmarks.get(&code)) {
            [Some((field, inner)), Some((_, outer))] => {
                Some((*field, [0, 1, 2].map(|axis| inner[axis].midpoint(outer[axis]))))
            }
            _ => self.landmarks.get(&PUPILS[side]).copied(),
        };
        Some([eye(0)?, eye(1)?])
    }

    pub(super) fn eye_distance(&self) -> Option<f64> {
        self.eyes().map(|[left, right]| distance(left.1, right.1))
    }

    fn project(&self, [x, y, z]: [f64; 3]) -> [f64; 2] {
        let row = |row: usize| self.matrix.1[4 * row..].iter().zip([x, y, z, 1.0]).map(|(a, b)| a * b).sum::<f64>();
        [row(0) / row(2), row(1) / row(2)]
    }

    /// The pixels of the 2D picture for each millimeter at a point, if the matrix keeps across and up apart there.
    fn magnification(&self, point @ [x, y, z]: [f64; 3]) -> Option<f64> {
        let [at, across, up] = [point, [x + 1.0, y, z], [x, y + 1.0, z]].map(|point| self.project(point));
        let area = (across[0] - at[0]) * (up[1] - at[1]) - (across[1] - at[1]) * (up[0] - at[0]);
        area.is_normal().then(|| area.abs().sqrt())
    }

    /// 5.6.7. The surface is known here only by points on it, so this only warns.
    pub(super) fn test_landmarks_on(&self, t: &mut Tester<'_>, surface: &[[f64; 3]]) {
        for (field, place) in self.landmarks.values() {
            let near = surface.iter().any(|&point| distance(point, *place) <= LANDMARK_ERROR_MM + VERTEX_GAP_MM);
            t.log.advise("3d-landmark", field, near, "a point on the surface (5.6.7)", "one that is far from it");
        }
    }

    pub(super) fn test_frontal(&self, t: &mut Tester<'_>, face: Fields<'_>) {
        if let Some((field, tip)) = self.landmarks.get(&NOSE_TIP) {
            let off = distance(*tip, [0.0; 3]);
            let found = format_args!("{off:.0} mm from it");
            t.log.require(ORIGIN_CHECK, field, off <= LANDMARK_ERROR_MM, "the nose's tip at the origin (12.2)", found);
        }
        if let Some([(field, left), (_, right)]) = self.eyes() {
            for (name, axis, most) in [("roll", 1, MOST_ROLL), ("yaw", 2, MOST_YAW)] {
                let rise = ((left[axis] - right[axis]).abs() - 2.0 * LANDMARK_ERROR_MM).max(0.0);
                let least = rise.atan2((left[0] - right[0]).abs()).to_degrees();
                let (expected, found) =
                    (format_args!("a {name} within {most}° (12.3)"), format_args!("at least {least:.0}°"));
                t.log.require(POSE_CHECK, &field, least <= most, expected, found);
            }
        }
        self.test_projection(t, face);
    }

    /// 12.4: the nose, at the origin, must land in the picture, and each 3D landmark on its 2D twin.
    fn test_projection(&self, t: &mut Tester<'_>, face: Fields<'_>) {
        let (field, [x, y]) = (&self.matrix.0, self.project([0.0; 3]));
        let inside = |at: f64, side| (0.0..=face.value(side).unwrap_or_default() as f64).contains(&at);
        let lands = self.magnification([0.0; 3]).is_some() && inside(x, "width") && inside(y, "height");
        let expected = "a matrix that puts the face into the 2D picture (12.4)";
        t.log.require(
            PROJECTION_CHECK,
            field,
            lands,
            expected,
            format_args!("one that puts the nose at {x:.0}, {y:.0}"),
        );

        let flat = Landmark::listed(face).filter(|(_, point)| point.kind == LandmarkKind::ANTHROPOMETRIC);
        let mismatches = flat.filter_map(|(_, twin)| {
            let place = self.landmarks.get(&twin.code)?.1;
            Some(distance(self.project(place), [twin.x, twin.y].map(f64::from)) / self.magnification(place)?)
        });
        let (count, sum) = mismatches.fold((0.0, 0.0), |(count, sum), mismatch| (count + 1.0, sum + mismatch));
        if count > 0.0 {
            let (mean, expected) =
                (sum / count, "3D landmarks that fall on the 2D ones, within their own error (12.4)");
            let ok = mean < MOST_MISMATCH_MM + 2.0 * LANDMARK_ERROR_MM;
            t.log.require(PROJECTION_CHECK, field, ok, expected, format_args!("{mean:.0} mm between them"));
        }
    }
}
