//! The mapping from a frame's pixels to a flat chart: radial distortion about the frame's center, then a homography.

use limbus_imaging::Point;

const UNKNOWNS: usize = 10;
/// The likely sizes of the two distortion terms, against a dot's likely error in pixels. They hold the terms near zero
/// where the dots cover too little of the frame to show them.
const DISTORTION_PRIORS: [f64; 2] = [0.05 / 0.3, 0.05 / 0.02];

/// A dot's place in the frame, in pixels, and on the chart, in pitches.
#[derive(Clone, Copy)]
pub(crate) struct Sighting {
    pub(crate) pixel: Point,
    pub(crate) chart: Point,
}

#[derive(Clone, Copy)]
pub(crate) struct Projection {
    center: Point,
    /// Half the frame's diagonal, which is the terms' unit of length.
    pub(crate) unit: f64,
    /// The homography's first two rows, its perspective terms, and the distortion's terms in r² and r⁴.
    terms: [f64; UNKNOWNS],
}

impl Projection {
    /// Least squares by Gauss-Newton. From zero, the first step finds the affine part and the rest refine it.
    pub(crate) fn fit(sightings: &[Sighting], center: Point, pitch_pixels: f64) -> Option<Self> {
        let mut projection = Self { center, unit: center.length(), terms: [0.0; UNKNOWNS] };
        for _ in 0..8 {
            let mut normal = [[0.0; UNKNOWNS + 1]; UNKNOWNS];
            for sighting in sightings {
                for row in projection.linearized(sighting) {
                    for (sums, factor) in normal.iter_mut().zip(row) {
                        sums.iter_mut().zip(row).for_each(|(sum, term)| *sum += factor * term);
                    }
                }
            }
            for (index, row) in normal.iter_mut().enumerate() {
                let prior = index.checked_sub(8).map_or(0.0, |term| (DISTORTION_PRIORS[term] / pitch_pixels).powi(2));
                row[index] += prior + 1e-9;
                row[UNKNOWNS] -= prior * projection.terms[index];
            }
            projection.terms.iter_mut().zip(solve(normal)).for_each(|(term, step)| *term += step);
        }
        projection.terms.iter().all(|term| term.is_finite()).then_some(projection)
    }

    /// For x and y: the derivative by each term, then the miss.
    fn linearized(&self, sighting: &Sighting) -> [[f64; UNKNOWNS + 1]; 2] {
        const NUDGE: f64 = 1e-6;
        let here = self.chart_from_frame(sighting.pixel);
        let columns: [Point; UNKNOWNS + 1] = std::array::from_fn(|index| {
            let mut nudged = *self;
            let Some(term) = nudged.terms.get_mut(index) else { return sighting.chart - here };
            *term += NUDGE;
            (nudged.chart_from_frame(sighting.pixel) - here) * (1.0 / NUDGE)
        });
        [columns.map(|column| column.x), columns.map(|column| column.y)]
    }

    pub(crate) fn chart_from_frame(&self, pixel: Point) -> Point {
        let [a, b, c, d, e, f, g, h, ..] = self.terms;
        let seen = (pixel - self.center) * (1.0 / self.unit);
        let Point { x, y } = seen * self.straightening(seen.length());
        Point::new(a * x + b * y + c, d * x + e * y + f) * (1.0 / (1.0 + g * x + h * y))
    }

    /// The factor that undoes the distortion at this share of the way to the frame's corner.
    pub(crate) fn straightening(&self, radius: f64) -> f64 {
        1.0 + self.terms[8] * radius.powi(2) + self.terms[9] * radius.powi(4)
    }

    /// Pixels for one pitch along the chart's columns and rows, near a pixel.
    pub(crate) fn steps_at(&self, pixel: Point) -> [Point; 2] {
        let change = |step: Point| self.chart_from_frame(pixel + step) - self.chart_from_frame(pixel - step);
        let (across, down) = (change(Point::new(0.5, 0.0)), change(Point::new(0.0, 0.5)));
        let inverse = 1.0 / (across.x * down.y - across.y * down.x);
        [Point::new(down.y, -across.y) * inverse, Point::new(-down.x, across.x) * inverse]
    }

    /// By Newton's method, from a pixel nearby.
    pub(crate) fn frame_from_chart(&self, chart: Point, near: Point) -> Point {
        (0..4).fold(near, |pixel, _| {
            let (miss, [column, row]) = (chart - self.chart_from_frame(pixel), self.steps_at(pixel));
            pixel + column * miss.x + row * miss.y
        })
    }

    /// How much nearer the chart comes with each pixel across and down, as a share of its distance.
    pub(crate) fn convergence(&self) -> Point {
        Point::new(self.terms[6], self.terms[7]) * (1.0 / self.unit)
    }
}

/// Gauss-Jordan elimination. Normal equations are positive definite, so they need no pivoting.
fn solve(mut rows: [[f64; UNKNOWNS + 1]; UNKNOWNS]) -> [f64; UNKNOWNS] {
    for index in 0..UNKNOWNS {
        let pivot = rows[index].map(|value| value / rows[index][index]);
        for row in &mut rows {
            let factor = row[index];
            row.iter_mut().zip(pivot).for_each(|(value, part)| *value -= factor * part);
        }
        rows[index] = pivot;
    }
    rows.map(|row| row[UNKNOWNS])
}
