//! How much of a face's motion no sheet explains.
//!
//! A turn moves each point sideways by its depth times the angle. Paper bends but does not stretch, so it stays straight
//! along one direction, and its depth is any profile across that direction. A nose stands out along all of them. The
//! shifts are therefore fitted as a sheet's plus an angle times the face's relief, for each direction that the sheet
//! could be bent in, and the least angle counts.

use limbus_imaging::Point;
use limbus_numbers::quantile;

const LEAST_SHIFTS: usize = 30;
const DIRECTIONS: u32 = 12;
/// The sheet's profile is a broken line with this many corners, this many eye distances apart.
const CORNERS: usize = 15;
const CORNER_SPACING: f64 = 0.2;
/// After the corners come a slope along the sheet, a twist, two terms for perspective or a bulge, and the angle.
const OTHER_TERMS: usize = 5;
const TERMS: usize = CORNERS + OTHER_TERMS;
/// Holds at 0 the corners that no patch lies near.
const RIDGE: f64 = 1e-4;
/// A shift that is this many pixels from the median of its nearest neighbors has a quarter of its weight.
const NEIGHBORS: usize = 8;
const STRAY_PIXELS: f64 = 1.5;
/// A shift that misses the fit by this many standard deviations has half of its weight in the next round.
const OUTLYING: f64 = 2.0;
const ROUNDS: usize = 3;
/// The standard errors that are taken off the angle.
const DOUBT: f64 = 2.0;

/// One patch's move. All but its place are in pixels of a view.
pub(super) struct Shift {
    /// In eye distances from the middle of the face.
    pub at: Point,
    /// Where a real face would have it, growing away from the camera.
    pub depth: f64,
    pub across: f64,
    pub variance: f64,
}

/// Degrees in the `direction`, 1 or -1, in which the yaw changed. `None` with too little texture.
pub(super) fn proven_turn(shifts: &[Shift], direction: f64) -> Option<f64> {
    if shifts.len() < LEAST_SHIFTS {
        return None;
    }
    let weights: Vec<f64> = shifts.iter().map(|shift| agreement(shift, shifts) / shift.variance).collect();
    let bound = |nth: u32| {
        let (angle, error) = fit(shifts, &weights, 180.0 * f64::from(nth) / f64::from(DIRECTIONS));
        (direction * angle - DOUBT * error).to_degrees()
    };
    (0..DIRECTIONS).map(bound).try_fold(f64::MAX, |least, bound| bound.is_finite().then(|| least.min(bound)))
}

/// 1 for a shift like those around it, and toward 0 for a false match.
fn agreement(shift: &Shift, all: &[Shift]) -> f64 {
    let squared = |other: &Shift| (other.at - shift.at).dot(other.at - shift.at);
    let mut others: Vec<_> = all.iter().map(|other| (squared(other), other.across)).collect();
    others.select_nth_unstable_by(NEIGHBORS, |a, b| a.0.total_cmp(&b.0));
    let neighbors = others[..=NEIGHBORS].iter().filter(|other| other.0 > 0.0).map(|other| other.1);
    let stray = (shift.across - quantile(neighbors, 0.5).unwrap_or(shift.across)) / STRAY_PIXELS;
    (1.0 + stray * stray).powi(-2)
}

/// The angle and its standard error in radians, beside a sheet that is bent across the direction of `degrees`.
fn fit(shifts: &[Shift], weights: &[f64], degrees: f64) -> (f64, f64) {
    let rows: Vec<_> = shifts.iter().map(|shift| terms(shift, degrees)).collect();
    let mut solved: Option<([f64; TERMS], f64)> = None;
    for _ in 0..ROUNDS {
        let mut equations = [[0.0; TERMS + 1]; TERMS];
        for ((shift, row), weight) in shifts.iter().zip(&rows).zip(weights) {
            let miss = solved.as_ref().map_or(0.0, |(factors, _)| {
                shift.across - row.iter().map(|&(term, value)| factors[term] * value).sum::<f64>()
            });
            let weight = weight / (1.0 + miss * miss / shift.variance / OUTLYING.powi(2));
            for &(term, value) in row {
                row.iter().for_each(|&(other, factor)| equations[term][other] += weight * value * factor);
                equations[term][TERMS] += weight * value * shift.across;
            }
        }
        solved = Some(solve(equations));
    }
    solved.map_or((f64::NAN, f64::NAN), |(factors, error)| (factors[TERMS - 1], error))
}

/// The terms that bear on a shift, each with its number.
fn terms(shift: &Shift, degrees: f64) -> [(usize, f64); 2 + OTHER_TERMS] {
    let Point { x: across, y: along } = shift.at.rotated(degrees);
    let place = (across / CORNER_SPACING + (CORNERS / 2) as f64).clamp(0.0, (CORNERS - 1) as f64);
    let corner = (place as usize).min(CORNERS - 2);
    let beyond = place - corner as f64;
    [
        (corner, 1.0 - beyond),
        (corner + 1, beyond),
        (CORNERS, along),
        (CORNERS + 1, along * across),
        (CORNERS + 2, shift.at.x.powi(2)),
        (CORNERS + 3, shift.at.y.powi(2)),
        (CORNERS + 4, -shift.depth),
    ]
}

/// Gaussian elimination of normal equations. Also returns the standard error of the last unknown.
fn solve(mut equations: [[f64; TERMS + 1]; TERMS]) -> ([f64; TERMS], f64) {
    for term in 0..TERMS {
        equations[term][term] += RIDGE;
        let pivot = equations[term];
        for row in &mut equations[term + 1..] {
            let share = row[term] / pivot[term];
            row.iter_mut().zip(pivot).for_each(|(value, taken)| *value -= share * taken);
        }
    }
    let mut factors = [0.0; TERMS];
    for (term, row) in equations.iter().enumerate().rev() {
        let known: f64 = (term + 1..TERMS).map(|other| row[other] * factors[other]).sum();
        factors[term] = (row[TERMS] - known) / row[term];
    }
    (factors, equations[TERMS - 1][TERMS - 1].sqrt().recip())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn face(at: Point) -> f64 {
        20.0 * at.x * at.x + 6.0 * at.y * at.y - 16.0 * (-(at.x / 0.25).powi(2) - (at.y / 0.35).powi(2)).exp()
    }

    /// A face's picture on a surface of this depth, turned by 15°.
    fn turned(surface: impl Fn(Point) -> f64) -> Vec<Shift> {
        let places = (0..19 * 23).map(|nth| Point::new(f64::from(nth % 19 - 9), f64::from(nth / 19 - 11)) * 0.1);
        let shift = |at| Shift { at, depth: face(at), across: -surface(at) * 15_f64.to_radians(), variance: 0.2 };
        places.map(shift).collect()
    }

    #[test]
    fn a_face_proves_its_turn_in_its_own_direction_only() {
        assert!((12.0..15.0).contains(&proven_turn(&turned(face), 1.0).unwrap()));
        assert!(proven_turn(&turned(face), -1.0).unwrap() < 0.0);
        assert_eq!(proven_turn(&turned(face)[..LEAST_SHIFTS - 1], 1.0), None);
    }

    #[test]
    fn no_sheet_proves_a_turn_however_it_is_bent() {
        let profiles: [fn(f64) -> f64; 4] =
            [|u| 9.0 * u, |u| 30.0 * u * u, |u| 30.0 * u.abs(), |u| -16.0 * (-(u / 0.25).powi(2)).exp()];
        for (nth, profile) in profiles.into_iter().enumerate() {
            for degrees in [0.0, 7.0, 38.0, 90.0, 112.0] {
                let proven = proven_turn(&turned(|at| profile(at.rotated(degrees).x)), 1.0).unwrap();
                assert!(proven < 1.5, "profile {nth} at {degrees}°: {proven}");
            }
        }
    }
}
