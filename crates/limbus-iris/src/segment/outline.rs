//! Nearly circular outlines, and their robust fit to edge points.

use limbus_imaging::Circle;
use wide::{f32x4, f32x8};

use crate::simd::{tabulate, vectorized};

/// Points that are worked on at once.
const LANES: usize = 4;

/// A circle with a second harmonic, which is an ellipse to first order.
#[derive(Clone, Copy, Default)]
pub(crate) struct Outline {
    pub(crate) x: f32,
    pub(crate) y: f32,
    pub(crate) r: f32,
    /// What the radius gains across and loses down.
    pub(crate) wide: f32,
    /// What the radius gains along one diagonal and loses along the other.
    pub(crate) skew: f32,
}

#[derive(Clone, Copy)]
pub(crate) struct EdgePoint {
    pub(crate) x: f32,
    pub(crate) y: f32,
    pub(crate) weight: f32,
}

/// Edge points side by side. Spare lanes weigh nothing.
struct Block {
    x: f32x4,
    y: f32x4,
    weight: f32x4,
}

impl Block {
    /// From an outline's center to each point: across, down and straight.
    #[inline(always)]
    fn seen_from(&self, outline: &Outline) -> (f32x4, f32x4, f32x4) {
        let (across, down) = (self.x - outline.x, self.y - outline.y);
        (across, down, (across * across + down * down).sqrt().max(f32x4::splat(1e-3)))
    }

    /// Tukey's biweight: the weight that is left to points that miss by so much.
    #[inline(always)]
    fn weights(&self, miss: f32x4, tolerance: f32) -> [f32; LANES] {
        let miss = miss / tolerance;
        let closeness = (1.0 - miss * miss).max(f32x4::ZERO);
        (self.weight * (closeness * closeness)).to_array()
    }
}

fn blocks(points: &[EdgePoint]) -> impl Iterator<Item = Block> {
    points.chunks(LANES).map(|points| {
        let point = |lane: usize| points.get(lane).copied().unwrap_or(EdgePoint { weight: 0.0, ..points[0] });
        Block {
            x: f32x4::from_array(tabulate(|lane| point(lane).x)),
            y: f32x4::from_array(tabulate(|lane| point(lane).y)),
            weight: f32x4::from_array(tabulate(|lane| point(lane).weight)),
        }
    })
}

/// What a fit falls back on where the points say little. Each pull counts as that many points.
#[derive(Clone, Copy, Default)]
pub(crate) struct Prior {
    pub(crate) expected: Outline,
    pub(crate) center_pull: (f32, f32),
    pub(crate) shape_pull: f32,
}

impl Prior {
    pub(crate) fn round(shape_pull: f32) -> Self {
        Self { shape_pull, ..Self::default() }
    }
}

impl Outline {
    pub(crate) const fn round(x: f32, y: f32, r: f32) -> Self {
        Self { x, y, r, wide: 0.0, skew: 0.0 }
    }

    pub(crate) fn circle(&self) -> Circle {
        Circle::new(self.x.into(), self.y.into(), self.r.into())
    }

    #[inline]
    pub(crate) fn radius_toward(&self, (cos, sin): (f32, f32)) -> f32 {
        self.r + self.wide * (cos * cos - sin * sin) + self.skew * 2.0 * cos * sin
    }

    /// The point `beyond` the outline in a direction.
    #[inline]
    pub(crate) fn point(&self, direction: (f32, f32), beyond: f32) -> (f32, f32) {
        let radius = self.radius_toward(direction) + beyond;
        (self.x + radius * direction.0, self.y + radius * direction.1)
    }

    #[inline]
    pub(crate) fn center_distance(&self, x: f32, y: f32) -> f32 {
        ((x - self.x).powi(2) + (y - self.y).powi(2)).sqrt()
    }

    /// How far outside the outline a point lies, and in which direction from the center.
    #[inline]
    pub(crate) fn offset(&self, x: f32, y: f32) -> (f32, (f32, f32)) {
        let distance = self.center_distance(x, y).max(1e-3);
        let direction = ((x - self.x) / distance, (y - self.y) / distance);
        (distance - self.radius_toward(direction), direction)
    }

    /// The same for a block of points.
    #[inline(always)]
    fn offsets(&self, block: &Block) -> (f32x4, (f32x4, f32x4)) {
        let (across, down, distance) = block.seen_from(self);
        let (cos, sin) = (across / distance, down / distance);
        (distance - (self.r + self.wide * (cos * cos - sin * sin) + self.skew * 2.0 * cos * sin), (cos, sin))
    }

    /// Width over height.
    pub(crate) fn aspect(&self) -> f32 {
        (self.r + self.wide) / (self.r - self.wide)
    }

    /// The short axis over the long one.
    pub(crate) fn roundness(&self) -> f32 {
        let swing = self.wide.hypot(self.skew);
        (self.r - swing) / (self.r + swing)
    }

    /// The weight of the points on the outline; each counts less the nearer it is to `tolerance` away.
    pub(crate) fn support(&self, points: &[EdgePoint], tolerance: f32) -> f32 {
        blocks(points).flat_map(|block| block.weights(self.offsets(&block).0, tolerance)).sum()
    }

    /// The best supported of the circles through three well-spread points, which must be in angular order.
    pub(crate) fn consensus(points: &[EdgePoint], tolerance: f32, plausible: impl Fn(&Self) -> bool) -> Option<Self> {
        let count = points.len();
        let wrapped = |index: usize| points[if index < count { index } else { index - count }];
        let triples = [count / 3, count / 5].into_iter().flat_map(|gap| {
            (0..count)
                .step_by(1 + count / 20)
                .map(move |first| [points[first], wrapped(first + gap), wrapped(first + 2 * gap)])
        });
        let circles = triples.filter_map(Self::through).filter(plausible);
        let blocks: Vec<_> = blocks(points).collect();
        let support = |circle: Self| -> f32 {
            blocks.iter().flat_map(|block| block.weights(block.seen_from(&circle).2 - circle.r, tolerance)).sum()
        };
        let scored = circles.map(|circle| (support(circle), circle));
        scored.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, circle)| circle)
    }

    fn through([a, b, c]: [EdgePoint; 3]) -> Option<Self> {
        let (bx, by, cx, cy) = (b.x - a.x, b.y - a.y, c.x - a.x, c.y - a.y);
        let (area, b2, c2) = (2.0 * (bx * cy - by * cx), bx * bx + by * by, cx * cx + cy * cy);
        let (x, y) = ((cy * b2 - by * c2) / area, (bx * c2 - cx * b2) / area);
        (area.abs() > 1e-3).then(|| Self::round(a.x + x, a.y + y, (x * x + y * y).sqrt()))
    }

    /// Reweighted least squares from this outline on. Points beyond `tolerance` have no say.
    pub(crate) fn fitted(mut self, points: &[EdgePoint], tolerance: f32, prior: Prior) -> Self {
        const DAMPING: f32 = 0.02;
        let blocks: Vec<_> = blocks(points).collect();
        let mut rows = vec![[Row::default(); LANES]; blocks.len()];
        for _ in 0..5 {
            rows.iter_mut().zip(&blocks).for_each(|(rows, block)| *rows = self.rows(block, tolerance));
            let mut system = normal_equations(rows.as_flattened());
            let Prior { expected, center_pull, shape_pull } = prior;
            let pulls = [center_pull.0, center_pull.1, 0.0, shape_pull, shape_pull];
            let wishes =
                [expected.x - self.x, expected.y - self.y, 0.0, expected.wide - self.wide, expected.skew - self.skew];
            for (index, equation) in system.iter_mut().enumerate() {
                equation[index] += pulls[index] + DAMPING;
                equation[RIGHT_SIDE] += pulls[index] * wishes[index];
            }
            let [x, y, r, wide, skew] = solve(system);
            self = Self { x: self.x + x, y: self.y + y, r: self.r + r, wide: self.wide + wide, skew: self.skew + skew };
            if [x, y, r, wide, skew].iter().all(|step| step.abs() < 0.02 * tolerance) {
                break;
            }
        }
        self
    }

    #[inline(always)]
    fn rows(&self, block: &Block, tolerance: f32) -> [Row; LANES] {
        let (miss, (cos, sin)) = self.offsets(block);
        let (wide, skew, weight) = (cos * cos - sin * sin, 2.0 * cos * sin, block.weights(miss, tolerance));
        let (cos, sin, wide, skew, miss) =
            (cos.to_array(), sin.to_array(), wide.to_array(), skew.to_array(), miss.to_array());
        tabulate(|at| [cos[at], sin[at], 1.0, wide[at], skew[at], miss[at], weight[at], 0.0])
    }
}

/// An equation, as long as a vector: the factors of the five unknowns, and the right side. A point's weight comes next.
type Row = [f32; 8];
const RIGHT_SIDE: usize = 5;
const WEIGHT: usize = 6;

fn normal_equations(points: &[Row]) -> [Row; 5] {
    vectorized!({
        let mut system = [f32x8::ZERO; 5];
        for point in points {
            for (equation, factor) in system.iter_mut().zip(point) {
                *equation += f32x8::from_array(*point) * (point[WEIGHT] * factor);
            }
        }
        bytemuck::cast(system)
    })
}

/// Gauss-Jordan elimination. Damped normal equations are positive definite, so they need no pivoting.
fn solve(system: [Row; 5]) -> [f32; 5] {
    let mut system: [f32x8; 5] = bytemuck::cast(system);
    for index in 0..5 {
        let pivot = system[index] / system[index].to_array()[index];
        system.iter_mut().for_each(|equation| *equation -= pivot * equation.to_array()[index]);
        system[index] = pivot;
    }
    tabulate(|index| system[index].to_array()[RIGHT_SIDE])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pyramid::directions;

    #[test]
    fn a_fit_ignores_a_chord_cut_off_by_a_lid() {
        let truth = Outline { x: 100.3, y: 80.6, r: 40.0, wide: 1.0, skew: -0.5 };
        let points = directions(64).map(|direction| truth.point(direction, 0.0));
        let points: Vec<_> = points.map(|(x, y)| EdgePoint { x, y: y.max(55.0), weight: 1.0 }).collect();
        let found = Outline::consensus(&points, 2.0, |_| true).unwrap().fitted(&points, 2.0, Prior::round(0.0));
        assert!(found.center_distance(truth.x, truth.y) < 0.2 && (found.r - truth.r).abs() < 0.2);
        assert!((found.aspect() - truth.aspect()).abs() < 0.01);
    }
}
