//! Gives spots their places in a chart's grid.

use std::collections::{BTreeMap, VecDeque};

use limbus_imaging::Point;

use crate::Problem;
use crate::dots::Spot;
use crate::target::is_under_square;

/// Fewer spots in a grid may be chance.
const MIN_DOTS: usize = 20;

pub(crate) type Cell = (i32, i32);

#[derive(Clone, Copy)]
pub(crate) struct Node {
    pub(crate) spot: Spot,
    /// To the next column and the next row, in pixels.
    steps: [Point; 2],
}

impl Node {
    pub(crate) fn pitch(&self) -> f64 {
        self.steps[0].length().min(self.steps[1].length())
    }
}

/// The chart's dots, with the square at cell (0, 0). Rows turn from columns as y does from x, so a chart that lies
/// on its side looks the same.
pub(crate) fn arrange(spots: &[Spot]) -> Result<BTreeMap<Cell, Node>, Problem> {
    let mut taken = vec![false; spots.len()];
    let mut problem = Problem::NoChart;
    for seed in 0..spots.len() {
        let Some(steps) = (!taken[seed]).then(|| steps_at(spots, seed)).flatten() else { continue };
        let grid = grow(spots, seed, steps, &mut taken);
        if grid.len() < MIN_DOTS {
            continue;
        }
        let Some(middle) = gap_for_square(&grid) else {
            problem = Problem::NoSquare;
            continue;
        };
        return Ok(grid.into_iter().map(|(cell, node)| ((cell.0 - middle.0, cell.1 - middle.1), node)).collect());
    }
    Err(problem)
}

fn alike(a: Spot, b: Spot) -> bool {
    (0.7..1.43).contains(&(a.radius / b.radius))
}

/// The grid's steps, if the four nearest spots make a cross about this one.
fn steps_at(spots: &[Spot], seed: usize) -> Option<[Point; 2]> {
    let here = spots[seed];
    let offsets = spots.iter().filter(|&&other| alike(here, other)).map(|other| other.center - here.center);
    let mut near: Vec<Point> = offsets.filter(|offset| (2.8..9.0).contains(&(offset.length() / here.radius))).collect();
    near.sort_by(|a, b| a.length().total_cmp(&b.length()));
    let cross = near.get(..4)?;
    let furthest =
        |direction: Point| cross.iter().copied().max_by(|a, b| a.dot(direction).total_cmp(&b.dot(direction)));
    let across = furthest(Point::new(1.0, 0.0))?;
    let down = furthest(across.rotated(-90.0))?;
    let opposed = |step: Point| cross.iter().any(|&other| (other + step).length() < 0.15 * step.length());
    let square = down.distance(across.rotated(-90.0)) < 0.4 * across.length();
    (opposed(across) && opposed(down) && square).then_some([across, down])
}

/// Walks from dot to dot, adapting the steps on the way, so that perspective and distortion are followed.
fn grow(spots: &[Spot], seed: usize, steps: [Point; 2], taken: &mut [bool]) -> BTreeMap<Cell, Node> {
    let mut grid = BTreeMap::from([((0, 0), Node { spot: spots[seed], steps })]);
    let mut pending = VecDeque::from([(0, 0)]);
    taken[seed] = true;
    while let Some(cell) = pending.pop_front() {
        let node = grid[&cell];
        for (axis, sign) in [(0, 1), (0, -1), (1, 1), (1, -1)] {
            let next = if axis == 0 { (cell.0 + sign, cell.1) } else { (cell.0, cell.1 + sign) };
            if grid.contains_key(&next) {
                continue;
            }
            let (expected, slack) = (node.spot.center + node.steps[axis] * f64::from(sign), 0.2 * node.pitch());
            let fits = |&index: &usize| {
                !taken[index] && spots[index].center.distance(expected) < slack && alike(spots[index], node.spot)
            };
            let Some(found) = (0..spots.len()).find(fits) else { continue };
            let mut steps = node.steps;
            steps[axis] = steps[axis].midpoint((spots[found].center - node.spot.center) * f64::from(sign));
            taken[found] = true;
            grid.insert(next, Node { spot: spots[found], steps });
            pending.push_back(next);
        }
    }
    grid
}

/// The middle of nine empty cells with dots on all four sides.
fn gap_for_square(grid: &BTreeMap<Cell, Node>) -> Option<Cell> {
    let around = || (-2..=2).flat_map(|row| (-2..=2).map(move |column| (column, row)));
    grid.keys().flat_map(|&(column, row)| [(column + 2, row), (column - 2, row)]).find(|middle| {
        let filled = around().filter(|offset| grid.contains_key(&(middle.0 + offset.0, middle.1 + offset.1)));
        let (inside, ring): (Vec<_>, Vec<_>) = filled.partition(|&offset| is_under_square(offset));
        inside.is_empty() && ring.len() >= 14
    })
}
