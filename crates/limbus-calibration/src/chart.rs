//! A chart as one frame shows it.

use limbus_imaging::Point;
use limbus_numbers::{mean, median};

use crate::levels::{CLIPPED, Levels};
use crate::projection::{Projection, Sighting};
use crate::target::{FACE_CHART, IRIS_CHART, Layout};
use crate::{Problem, Target, dots, lattice};

/// The dots' greatest mean error on a sheet that counts as flat, in pitches. It leaves room for a printer's own.
const MAX_SCATTER: f64 = 0.025;
const MIN_PAPER_LEVEL: f64 = 50.0;
/// How far around a pixel its paper is looked for, as shares of the frame's shorter side, and at least in pixels.
const NEIGHBORHOODS: [f64; 3] = [0.107, 0.0375, 0.3];
const MIN_REACH: usize = 6;
/// Between four dots, this many pitches around are blank even under blur.
pub(crate) const BLANK_RADIUS: f64 = 0.2;

pub(crate) struct Chart {
    pub(crate) target: Target,
    pub(crate) layout: &'static Layout,
    pub(crate) sightings: Vec<Sighting>,
    pub(crate) projection: Projection,
    /// The square's center.
    pub(crate) middle: Point,
    /// In pixels, as is the scatter: the root mean square of what the projection leaves unexplained.
    pub(crate) pitch: f64,
    pub(crate) scatter: f64,
    /// Blank places near the square.
    pub(crate) blanks: Vec<Point>,
    pub(crate) paper_level: f64,
    pub(crate) ink_level: f64,
}

impl Chart {
    pub(crate) fn find(levels: &Levels) -> Result<Self, Problem> {
        let (sightings, pitch) = sight_dots(levels)?;
        let (sightings, projection, scatter) = fit(sightings, levels.center(), pitch).ok_or(Problem::NoChart)?;
        if scatter > MAX_SCATTER * pitch {
            return Err(Problem::NotFlat);
        }

        let nearest = sightings.iter().min_by(|a, b| a.chart.length().total_cmp(&b.chart.length()));
        let middle = projection.frame_from_chart(Point::default(), nearest.ok_or(Problem::NoChart)?.pixel);
        let place = |x: f64, y: f64| projection.frame_from_chart(Point::new(x, y), middle);
        let level = |center: Point| levels.mean_around(center, BLANK_RADIUS * pitch);
        let between_dots = || (-4..4).map(|step| f64::from(step) + 0.5);
        let blanks: Vec<Point> = between_dots()
            .flat_map(|y| between_dots().map(move |x| (x, y)))
            .filter(|(x, y)| x.abs().max(y.abs()) > 2.0)
            .map(|(x, y)| place(x, y))
            .filter(|&center| levels.holds(center, BLANK_RADIUS * pitch))
            .collect();
        let paper_level = median(blanks.iter().copied().filter_map(level)).ok_or(Problem::NoSquare)?;
        let inked = [(0.6, 0.6), (-0.6, 0.6), (0.6, -0.6), (-0.6, -0.6)].map(|(x, y)| level(place(x, y)));
        let ink_level = inked.into_iter().flatten().fold(0.0, f64::max);
        if ink_level > 0.7 * paper_level {
            return Err(Problem::NoSquare);
        }

        // Clipping makes edges look sharper and noise look weaker than they are.
        let paper = blanks.iter().flat_map(|&center| levels.disc(center, BLANK_RADIUS * pitch));
        if mean(paper.map(|(_, level)| f64::from(level >= CLIPPED))).is_some_and(|share| share > 0.02) {
            return Err(Problem::Overexposed);
        }
        if paper_level < MIN_PAPER_LEVEL {
            return Err(Problem::Underexposed);
        }

        let has_hole = level(middle).ok_or(Problem::NoSquare)? > (paper_level + ink_level) / 2.0;
        let (target, layout) = if has_hole { (Target::Face, &FACE_CHART) } else { (Target::Iris, &IRIS_CHART) };
        Ok(Self { target, layout, sightings, projection, middle, pitch, scatter, blanks, paper_level, ink_level })
    }
}

/// The dots and their usual pitch in pixels. Their size is not known, so several neighborhoods are tried.
fn sight_dots(levels: &Levels) -> Result<(Vec<Sighting>, f64), Problem> {
    let shorter = levels.width.min(levels.height);
    if shorter < 64 {
        return Err(Problem::NoChart);
    }
    let mut problem = Problem::NoChart;
    for share in NEIGHBORHOODS {
        match lattice::arrange(&dots::spots(levels, ((share * shorter as f64) as usize).max(MIN_REACH))) {
            Ok(grid) => {
                let pitch = median(grid.values().map(lattice::Node::pitch)).ok_or(Problem::NoChart)?;
                let sightings = grid.iter().filter_map(|(&(column, row), node)| {
                    let pixel = dots::refine(levels, node.spot.center, node.pitch())?;
                    Some(Sighting { pixel, chart: Point::new(column.into(), row.into()) })
                });
                return Ok((sightings.collect(), pitch));
            }
            Err(Problem::NoChart) => {}
            Err(nearer) => problem = nearer,
        }
    }
    Err(problem)
}

/// Fits twice, the second time without the dots that a smudge or a fingertip has moved.
fn fit(mut sightings: Vec<Sighting>, center: Point, pitch: f64) -> Option<(Vec<Sighting>, Projection, f64)> {
    let miss =
        |projection: &Projection, dot: &Sighting| projection.chart_from_frame(dot.pixel).distance(dot.chart) * pitch;
    let rough = Projection::fit(&sightings, center, pitch)?;
    let usual = median(sightings.iter().map(|dot| miss(&rough, dot)))?;
    sightings.retain(|dot| miss(&rough, dot) <= (3.5 * usual).max(0.1));
    let projection = Projection::fit(&sightings, center, pitch).filter(|_| sightings.len() >= 14)?;
    let scatter = mean(sightings.iter().map(|dot| miss(&projection, dot).powi(2)))?.sqrt();
    Some((sightings, projection, scatter))
}
