//! The margins of the eyelids, as parabolas.

use limbus_imaging::Point;

use super::outline::Outline;
use super::pupil::Pupil;
use crate::pyramid::Pyramid;
use crate::stats::{peak, quantile, vertex, vote};

/// Rows of the working grid in one iris radius. Columns are twice as far apart.
const PER_RADIUS: f32 = 32.0;
/// From the iris's center to the grid's edges.
const HALF_ROWS: usize = 48;
const HALF_COLUMNS: usize = 23;
const ROWS: usize = 2 * HALF_ROWS + 1;
const COLUMNS: usize = 2 * HALF_COLUMNS + 1;
/// The heights tried for a lid, from just past the iris's center to well clear of the iris.
const HEIGHTS: usize = 48;
const LOWEST: f32 = -3.0;
/// Rows of nothing around a column, for curves that leave the grid.
const PAD: usize = 16;

/// `y = height + tilt x + bend x²`, in pixels from the iris's center.
#[derive(Clone, Copy)]
pub(crate) struct Lid {
    center: (f32, f32),
    pub(crate) height: f32,
    pub(crate) tilt: f32,
    bend: f32,
}

impl Lid {
    pub(crate) fn y(&self, x: f32) -> f32 {
        let x = x - self.center.0;
        self.center.1 + self.height + x * (self.tilt + x * self.bend)
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Eyelids {
    pub(crate) upper: Lid,
    pub(crate) lower: Lid,
}

impl Eyelids {
    /// The distance to the nearer lid, up or down. Negative under a lid.
    pub(crate) fn clearance(&self, x: f32, y: f32) -> f32 {
        (y - self.upper.y(x)).min(self.lower.y(x) - y)
    }

    pub(crate) fn moved(mut self, x: f32, y: f32) -> Self {
        for lid in [&mut self.upper, &mut self.lower] {
            lid.center = (lid.center.0 + x, lid.center.1 + y);
        }
        self
    }

    /// Points along a lid, as far as it was looked for and has not met the other.
    pub(crate) fn trace(&self, lid: &Lid, radius: f32) -> Vec<Point> {
        let columns = (-14..=14).map(|step| lid.center.0 + step as f32 * radius / 10.0);
        columns.filter(|&x| self.upper.y(x) <= self.lower.y(x)).map(|x| Point::new(x.into(), lid.y(x).into())).collect()
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Zone {
    Pupil,
    Iris,
    /// On a circle's own edge, which must not be taken for a lid.
    Rim,
    Outside,
}

#[derive(Clone, Copy)]
struct Cell {
    level: f32,
    zone: Zone,
    /// How far from the pupil to the limbus, in quarters.
    band: usize,
}

/// The eye at a fixed scale, column by column.
struct Grid {
    columns: Vec<[Cell; ROWS]>,
    /// The iris's gray level in each band, from where lids seldom reach.
    bands: [f32; 4],
    /// How far the iris's own texture strays from those levels.
    texture: f32,
}

impl Grid {
    fn new(pyramid: &Pyramid, pupil: &Pupil, iris: Outline) -> Self {
        let unit = iris.r / PER_RADIUS;
        let plane = pyramid.level(1.2 * unit);
        let cell = |column: usize, row: usize| {
            let x = iris.x + 2.0 * unit * (column as f32 - HALF_COLUMNS as f32);
            let y = iris.y + unit * (row as f32 - HALF_ROWS as f32);
            let (inner, outer) = (pupil.outline.offset(x, y).0, -iris.offset(x, y).0);
            let zone = match (inner / unit, outer / unit) {
                (..-2.5, _) => Zone::Pupil,
                (2.5.., 2.0..) => Zone::Iris,
                (_, ..-2.5) => Zone::Outside,
                _ => Zone::Rim,
            };
            let level = 0.5 * (plane.at(x - 0.5 * unit, y) + plane.at(x + 0.5 * unit, y));
            Cell { level, zone, band: ((4.0 * inner / (inner + outer)) as usize).min(3) }
        };
        let columns: Vec<[Cell; ROWS]> =
            (0..COLUMNS).map(|column| std::array::from_fn(|row| cell(column, row))).collect();

        let safe = columns.iter().flat_map(|column| &column[HALF_ROWS - 3..HALF_ROWS + 16]);
        let safe: Vec<_> = safe.filter(|cell| cell.zone == Zone::Iris && cell.level.is_finite()).collect();
        let bands = std::array::from_fn(|band| {
            let mut levels: Vec<_> = safe.iter().filter(|cell| cell.band == band).map(|cell| cell.level).collect();
            quantile(&mut levels, 0.5).unwrap_or(pupil.level + pupil.contrast)
        });
        let mut strays: Vec<_> = safe.iter().map(|cell| (cell.level - bands[cell.band]).abs()).collect();
        Self { columns, bands, texture: quantile(&mut strays, 0.75).unwrap_or(0.0) }
    }
}

/// What a lid would gain by passing through each row of a column. Rows count outward from the iris's center.
struct Evidence {
    /// Brightening toward the lid, over the iris and beside it.
    over_iris: [f32; ROWS + 2 * PAD],
    beside: [f32; ROWS + 2 * PAD],
    /// How unlike the iris everything is that the lid would cover.
    covered: [f32; ROWS + 2 * PAD],
}

fn evidence(grid: &Grid, column: &[Cell; ROWS], pupil: &Pupil, outward: f32) -> Evidence {
    let cell = |row: usize| column[if outward > 0.0 { row } else { ROWS - 1 - row }];
    let mut evidence = Evidence { over_iris: [0.0; _], beside: [0.0; _], covered: [0.0; _] };
    let knee = 0.45 * pupil.contrast;
    let usual = 1.5 * grid.texture + 0.1 * pupil.contrast;
    let mut covered = 0.0;
    for row in (2..ROWS - 2).rev() {
        let Cell { level, zone, band } = cell(row);
        let rise = vote(cell(row + 1).level + cell(row + 2).level - cell(row - 1).level - cell(row - 2).level, knee);
        match zone {
            Zone::Iris | Zone::Pupil => evidence.over_iris[PAD + row] = rise,
            Zone::Outside => evidence.beside[PAD + row] = rise,
            Zone::Rim => {}
        }
        covered += match zone {
            _ if level.is_nan() => 0.0,
            Zone::Iris => ((level - grid.bands[band]).abs() / usual).min(2.0) - 1.0,
            Zone::Pupil => ((level - pupil.level).abs() / (0.3 * pupil.contrast)).min(2.0) - 1.0,
            Zone::Rim | Zone::Outside => 0.0,
        };
        evidence.covered[PAD + row] = covered;
    }
    evidence.covered[..PAD + 2].fill(covered);
    evidence
}

/// `outward` is -1 for the upper lid and 1 for the lower.
fn best_lid(grid: &Grid, pupil: &Pupil, iris: Outline, outward: f32) -> Lid {
    let columns: Vec<_> = grid.columns.iter().map(|column| evidence(grid, column, pupil, outward)).collect();
    let (usual_bend, cover_weight) = if outward < 0.0 { (0.22, 0.06) } else { (0.14, 0.04) };
    let scores = |tilt: f32, bend: f32| {
        let mut sums = [[0.0f32; HEIGHTS]; 4];
        for (index, column) in columns.iter().enumerate() {
            let x = 2.0 * (index as f32 - HALF_COLUMNS as f32);
            let first = (PAD + HALF_ROWS) as f32 + LOWEST + x * (tilt - bend * x / PER_RADIUS);
            let first = ((first + 0.5) as usize).min(ROWS + 2 * PAD - HEIGHTS);
            for (sum, terms) in
                [(0, &column.over_iris), (1, &column.covered), (2 + usize::from(x > 0.0), &column.beside)]
            {
                sums[sum].iter_mut().zip(&terms[first..][..HEIGHTS]).for_each(|(sum, term)| *sum += term);
            }
        }
        let odd = 12.0 * tilt * tilt + 80.0 * (bend - usual_bend).powi(2);
        std::array::from_fn::<_, HEIGHTS, _>(|at| {
            // A lid may be darker or brighter than the eye, so long as it is the same all along.
            sums[0][at].abs() + cover_weight * sums[1][at] + 0.8 * (sums[2][at].abs() + sums[3][at].abs()) - odd
        })
    };
    let best_of = |shapes: &mut dyn Iterator<Item = (f32, f32)>| {
        let tried = shapes.map(|(tilt, bend)| (peak(scores(tilt, bend)).1, tilt, bend));
        tried.max_by(|a, b| a.0.total_cmp(&b.0)).map_or((0.0, usual_bend), |(_, tilt, bend)| (tilt, bend))
    };
    let (tilt, bend) =
        best_of(&mut (-5..=5).flat_map(|t| (0..6).map(move |b| (0.08 * t as f32, 0.04 + 0.07 * b as f32))));
    let near = [-0.025, 0.0, 0.025];
    let (tilt, bend) = best_of(&mut near.into_iter().flat_map(|t| near.map(|b| (tilt + t, bend + b))));

    let scores = scores(tilt, bend);
    let (at, top) = peak(scores);
    let between = vertex(scores[at.saturating_sub(1)], top, scores[(at + 1).min(HEIGHTS - 1)]);
    let height = (LOWEST + at as f32 + between) / PER_RADIUS * iris.r;

    Lid { center: (iris.x, iris.y), height: outward * height, tilt: outward * tilt, bend: -outward * bend / iris.r }
}

pub(super) fn find(pyramid: &Pyramid, pupil: &Pupil, iris: Outline) -> Eyelids {
    let grid = Grid::new(pyramid, pupil, iris);
    Eyelids { upper: best_lid(&grid, pupil, iris, -1.0), lower: best_lid(&grid, pupil, iris, 1.0) }
}
