//! Whether a blot is a print, and the rectangle of its edges.
//!
//! Where a print is as white as the page, only the shoulders show its edge. So one straight side with both its corners
//! is enough, and the others follow from it.

use limbus_imaging::{Point, Rect};

use super::blots::Blot;

/// Turns are tried in steps of this many degrees, and then in tenths of that.
const COARSE_DEGREES: f64 = 1.0;
/// A rim pixel this near to a side lies on it, in the survey's pixels.
const ON_SIDE: f64 = 2.5;
/// A side is looked at in this many stretches, and is straight if this many of them lie on the rim.
const STRETCHES: usize = 25;
const STRAIGHT: usize = 21;
/// A corner is there if the rim comes this near to it, as a share of the shorter side. Some are cut round.
const AT_CORNER: f64 = 0.06;
/// The longer side over the shorter, at most: a strip of four from a booth.
const LONGEST_SHAPE: f64 = 5.5;
/// A print whose far edge cannot be seen is taken to be 35 by 45.
const USUAL_SHAPE: f64 = 45.0 / 35.0;

#[derive(Clone, Copy, Debug)]
pub(super) struct Outline {
    pub center: Point,
    /// Counter-clockwise, in degrees.
    pub turn: f64,
    /// Width and height.
    pub size: [f64; 2],
}

/// The outward direction of each side before the turn: top, right, bottom, left.
const OUTWARD: [Point; 4] = [Point::new(0.0, -1.0), Point::new(1.0, 0.0), Point::new(0.0, 1.0), Point::new(-1.0, 0.0)];

/// A box around a blot, as the distance of each side from the origin.
#[derive(Clone, Copy)]
struct Fence {
    turn: f64,
    outward: [Point; 4],
    reach: [f64; 4],
}

impl Fence {
    fn around(blot: &Blot, turn: f64) -> Self {
        let outward = OUTWARD.map(|way| way.rotated(turn));
        let reach = outward.map(|way| blot.rim.iter().map(|point| point.dot(way)).fold(f64::MIN, f64::max));
        Self { turn, outward, reach }
    }

    /// Higher for a box that more of the rim lies on.
    fn fit(&self, blot: &Blot) -> f64 {
        let gap = |point: &Point| (0..4).map(|side| self.gap(side, *point)).fold(f64::MAX, f64::min);
        blot.rim.iter().map(|point| (1.0 + gap(point) / (ON_SIDE * blot.step)).recip()).sum()
    }

    fn gap(&self, side: usize, point: Point) -> f64 {
        self.reach[side] - point.dot(self.outward[side])
    }

    fn length(&self, side: usize) -> f64 {
        self.reach[(side + 1) % 4] + self.reach[(side + 3) % 4]
    }

    /// Where a side ends and the next begins.
    fn corner(&self, side: usize) -> Point {
        [side % 4, (side + 1) % 4]
            .iter()
            .fold(Point::default(), |sum, &side| sum + self.outward[side] * self.reach[side])
    }

    /// Moves a side outward by up to `distance`, as far as the page goes.
    fn extend(&mut self, side: usize, distance: f64, page: Rect) {
        let ends = [side, side + 3].map(|side| self.corner(side));
        let on_page =
            |pixels: &u32| ends.iter().all(|&end| page.contains(end + self.outward[side] * f64::from(*pixels)));
        self.reach[side] += f64::from((0..=distance as u32).rfind(on_page).unwrap_or(0));
    }

    fn has_corner(&self, blot: &Blot, side: usize) -> bool {
        let (corner, near) = (self.corner(side), AT_CORNER * self.length(0).min(self.length(1)));
        blot.rim.iter().any(|point| point.distance(corner) <= near.max(ON_SIDE * blot.step))
    }

    fn is_straight(&self, blot: &Blot, side: usize) -> bool {
        let mut seen = [false; STRETCHES];
        for &point in blot.rim.iter().filter(|&&point| self.gap(side, point) <= ON_SIDE * blot.step) {
            let along = self.gap((side + 1) % 4, point) / self.length(side);
            seen[((along * STRETCHES as f64) as usize).min(STRETCHES - 1)] = true;
        }
        seen.iter().filter(|&&seen| seen).count() >= STRAIGHT
            && self.has_corner(blot, side)
            && self.has_corner(blot, side + 3)
    }
}

impl Outline {
    pub(super) fn upright(bounds: Rect) -> Self {
        Self { center: bounds.center(), turn: 0.0, size: [bounds.width, bounds.height] }
    }

    pub(super) fn of_print(blot: &Blot, page: Rect) -> Option<Self> {
        let best = |middle: f64, step: f64, steps: i32| {
            let fences = (-steps..=steps).map(|count| Fence::around(blot, middle + f64::from(count) * step));
            fences.map(|fence| (fence.fit(blot), fence)).max_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
        };
        let rough = best(0.0, COARSE_DEGREES, (45.0 / COARSE_DEGREES) as i32)?;
        let mut fence = best(rough.turn, COARSE_DEGREES / 10.0, 10)?;
        // The picture's own border makes a straight side of any shoulders.
        let margin = 2.0 * ON_SIDE * blot.step;
        let inner = Rect::around(page.center(), page.width - margin, page.height - margin);
        let is_edge = |side: &usize| {
            inner.contains(fence.corner(*side).midpoint(fence.corner(side + 3))) && fence.is_straight(blot, *side)
        };
        let edge = (0..4).find(is_edge)?;
        let (far, depth) = ((edge + 2) % 4, fence.length(edge + 1));
        if depth.max(fence.length(edge)) > LONGEST_SHAPE * depth.min(fence.length(edge)) {
            return None;
        }
        // An arm can be as straight, but the box that it makes juts out of the picture.
        let outer = Rect::around(page.center(), page.width + margin, page.height + margin);
        if !(0..4).all(|side| outer.contains(fence.corner(side))) {
            return None;
        }
        if !fence.has_corner(blot, far) && !fence.has_corner(blot, far + 3) {
            fence.extend(far, USUAL_SHAPE * fence.length(edge) - depth, page);
        }
        let size = [fence.length(0), fence.length(1)].map(|side| side + blot.step);
        Some(Self { center: fence.corner(0).midpoint(fence.corner(2)), turn: fence.turn, size })
    }
}
