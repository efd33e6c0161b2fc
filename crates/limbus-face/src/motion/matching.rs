//! How far each patch of a face has moved sideways from one view to another, by normalized correlation.

use std::array::from_fn;

use limbus_imaging::Point;

use super::plane::Plane;
use super::relief::Shift;
use super::view::{MIDDLE, SIDE, UNIT, View};

/// A patch's side, about 14 mm, and the distance between patches. All lengths are pixels of a view.
const PATCH: usize = 11;
const HALF: usize = PATCH / 2;
const SPACING: usize = 5;
/// How far from the mesh's guess a patch is sought: far enough to find it where a flat picture would have it.
const REACH_ACROSS: usize = 7;
const REACH_DOWN: usize = 3;
/// One column more than is searched, to fill the processor's vectors.
const COLUMNS: usize = 2 * REACH_ACROSS + 2;
const ROWS: usize = 2 * REACH_DOWN + 1;
/// The distance between the places at which the mesh's guess is worked out.
const GUESS_SPACING: usize = 4;

/// Texture is what lies between these two blurs: the finer is noise, and the coarser is shading.
const FINE_BLUR: [f32; 3] = [0.166, 0.668, 0.166];
const COARSE_BLUR: [f32; 9] = [1.0 / 9.0; 9];

const LEAST_CORRELATION: f32 = 0.65;
/// A match must beat by this much every place that is more than `PEAK_WIDTH` columns away.
const LEAST_LEAD: f32 = 0.05;
const PEAK_WIDTH: usize = 2;
/// A flatter peak is a line that slides along itself.
const LEAST_CURVATURE: f32 = 0.01;
/// A shift's variance is the first, plus the second times the peak's shortfall over its curvature.
const LEAST_VARIANCE: f32 = 0.1;
const VARIANCE_GROWTH: f32 = 0.25;

type Scores = [[f32; COLUMNS]; ROWS];

struct Peak {
    column: usize,
    row: usize,
    /// What to add to the column.
    fraction: f32,
    variance: f32,
}

/// The second view is first bent onto the first as the meshes suggest, so that its patches have the right shape. Where
/// a patch is then found depends on its texture alone, and one without texture is left out.
pub(super) fn shifts(from: &View, to: &View) -> Vec<Shift> {
    let guess = guess(from, to);
    let bent = Plane::from_fn(SIDE, |x, y| to.levels.between(point(x, y) + guess(point(x, y))));
    let (source, target) = (texture(&from.levels), Target::new(texture(&bent)));
    let depth = from.spread(|nth| [from.mesh.depths[nth]]);

    let places = |reach: usize| (HALF + reach..SIDE - HALF - reach - 1).step_by(SPACING);
    let centers = places(REACH_DOWN).flat_map(|y| places(REACH_ACROSS).map(move |x| (x, y)));
    let shift = |(x, y): (usize, usize)| {
        let peak = peak(&target.scores(&source, x, y))?;
        let found = point(peak.column, peak.row) - point(REACH_ACROSS, REACH_DOWN);
        // A patch moves as its upright edges do, wherever in it they are.
        let (mut at, mut guessed, mut total) = (Point::default(), 0.0, 0.0);
        for (x, y) in (y - HALF..=y + HALF).flat_map(|y| (x - HALF..=x + HALF).map(move |x| (x, y))) {
            let edge = f64::from(source.at(x + 1, y) - source.at(x - 1, y)).powi(2);
            at = at + point(x, y) * edge;
            guessed += guess(point(x, y) + found).x * edge;
            total += edge;
        }
        let at = (total > 0.0).then(|| at * (1.0 / total))?;
        Some(Shift {
            at: (at - MIDDLE) * (1.0 / UNIT),
            depth: depth(at)[0].into(),
            across: guessed / total + found.x + f64::from(peak.fraction),
            variance: peak.variance.into(),
        })
    };
    centers.filter(|&(x, y)| from.is_on_face(point(x, y))).filter_map(shift).collect()
}

/// How the meshes have each place move.
fn guess(from: &View, to: &View) -> impl Fn(Point) -> Point {
    const NODES: usize = SIDE / GUESS_SPACING + 1;
    let moved = from.spread(|nth| {
        let moved = to.mesh.points[nth] - from.mesh.points[nth];
        [moved.x, moved.y]
    });
    let nodes: Vec<_> =
        (0..NODES * NODES).map(|nth| moved(point(nth % NODES, nth / NODES) * GUESS_SPACING as f64)).collect();
    let [across, down] = [0, 1].map(|axis| Plane::from_fn(NODES, |x, y| nodes[y * NODES + x][axis]));
    move |at| {
        let node = at * (1.0 / GUESS_SPACING as f64);
        Point::new(across.between(node).into(), down.between(node).into())
    }
}

fn texture(levels: &Plane) -> Plane {
    let fine = levels.filtered(&FINE_BLUR);
    let coarse = fine.filtered(&COARSE_BLUR);
    Plane::from_fn(SIDE, |x, y| fine.at(x, y) - coarse.at(x, y))
}

struct Target {
    texture: Plane,
    /// The length of the patch around each pixel, less its mean.
    norms: Plane,
}

impl Target {
    fn new(texture: Plane) -> Self {
        let sums = texture.filtered(&[1.0; PATCH]);
        let squares = Plane::from_fn(SIDE, |x, y| texture.at(x, y).powi(2)).filtered(&[1.0; PATCH]);
        Self { norms: Plane::from_fn(SIDE, |x, y| norm(sums.at(x, y), squares.at(x, y))), texture }
    }

    /// The correlation of the source's patch around a pixel with each of the target's near it.
    fn scores(&self, source: &Plane, x: usize, y: usize) -> Scores {
        let patch: [[f32; PATCH]; PATCH] = from_fn(|row| *source.run(x - HALF, y - HALF + row));
        let sum: f32 = patch.as_flattened().iter().sum();
        let own_norm = norm(sum, patch.as_flattened().iter().map(|value| value * value).sum());
        let mean = sum / (PATCH * PATCH) as f32;
        let (left, top) = (x - REACH_ACROSS, y - REACH_DOWN);
        from_fn(|row| {
            let mut products = [0.0; COLUMNS];
            for (line, values) in patch.iter().enumerate() {
                let others = self.texture.run::<{ COLUMNS + PATCH - 1 }>(left - HALF, top + row + line - HALF);
                for (offset, value) in values.iter().enumerate() {
                    for column in 0..COLUMNS {
                        products[column] += (value - mean) * others[offset + column];
                    }
                }
            }
            from_fn(|column| products[column] / (own_norm * self.norms.at(left + column, top + row)))
        })
    }
}

fn norm(sum: f32, squares: f32) -> f32 {
    /// Keeps a blank patch from correlating with anything.
    const FAINTEST: f32 = 1e-4;
    (squares - sum * sum / (PATCH * PATCH) as f32).max(FAINTEST).sqrt()
}

/// The one place that matches, if there is one.
fn peak(scores: &Scores) -> Option<Peak> {
    let places = || (0..ROWS).flat_map(|row| (0..COLUMNS - 1).map(move |column| (column, row, scores[row][column])));
    let (column, row, best) = places().max_by(|a, b| a.2.total_cmp(&b.2))?;
    let rival = places().filter(|place| place.0.abs_diff(column) > PEAK_WIDTH).map(|place| place.2).reduce(f32::max)?;
    let inside = (1..COLUMNS - 2).contains(&column) && (1..ROWS - 1).contains(&row);
    if !inside || best < LEAST_CORRELATION || best - rival < LEAST_LEAD {
        return None;
    }
    // The top of the paraboloid through the nine scores.
    let [above, level, below] = [row - 1, row, row + 1].map(|row| &scores[row][column - 1..=column + 1]);
    let (slope_x, slope_y) = ((level[2] - level[0]) / 2.0, (below[1] - above[1]) / 2.0);
    let (bend_x, bend_y) = (2.0 * best - level[0] - level[2], (2.0 * best - above[1] - below[1]).max(f32::EPSILON));
    let twist = (below[0] + above[2] - below[2] - above[0]) / 4.0;
    let curvature = bend_x - twist * twist / bend_y;
    (curvature >= LEAST_CURVATURE).then(|| Peak {
        column,
        row,
        fraction: ((slope_x - twist * slope_y / bend_y) / curvature).clamp(-1.0, 1.0),
        variance: LEAST_VARIANCE + VARIANCE_GROWTH * (1.0 - best).max(0.0) / curvature,
    })
}

fn point(x: usize, y: usize) -> Point {
    Point::new(x as f64, y as f64)
}
