//! The person's surroundings: a small picture around the head, and which of its pixels are the person.

use std::sync::Arc;

use limbus_imaging::Point;
use limbus_numbers::Histogram;

use crate::color::{self, Color};
use crate::mesh::Mesh;
use crate::warp::{Canvas, Placement};

/// The side of the picture and of the mask, which is what the segmentation takes.
pub(crate) const SIDE: usize = 256;
/// In eye distances. It holds the largest crop that 8.3 allows, and the shoulders.
const SPAN: f64 = 6.8;
const DROP: f64 = 0.5;
/// The columns in which the head's top and the shoulders are sought, in eye distances from the middle.
const TOP_COLUMNS: [f64; 3] = [-0.2, 0.0, 0.2];
const SHOULDER_COLUMNS: [f64; 3] = [1.3, 1.55, 1.8];
/// Where a shoulder is sought, in eye distances below the chin, and in how many steps.
const SHOULDER_HEIGHTS: (f64, f64) = (-0.3, 1.7);
const SHOULDER_STEPS: u32 = 80;

#[derive(Clone)]
pub(crate) struct Scene {
    pub placement: Placement,
    pub pixels: Vec<[u8; 3]>,
    pub person: Arc<Vec<bool>>,
    frame_size: Point,
}

impl Scene {
    /// An upright view around a face, as yet without a person in its mask.
    pub(crate) fn around(canvas: &Canvas, mesh: &Mesh) -> Self {
        let (axes, eye_distance) = (mesh.axes(), mesh.eye_distance());
        let middle = Point::new(SIDE as f64 - 1.0, SIDE as f64 - 1.0) * 0.5;
        let center = axes.origin + Point::new(0.0, DROP * eye_distance);
        let placement = Placement::pinned(middle, center, Point::new(SPAN * eye_distance / SIDE as f64, 0.0));
        let frame_size = Point::new(canvas.width as f64, canvas.height as f64);
        Self { placement, pixels: canvas.sample(placement, SIDE, SIDE), person: Arc::default(), frame_size }
    }

    /// `None` outside the frame or the scene.
    pub(crate) fn index(&self, in_frame: Point) -> Option<usize> {
        let inside = |at: f64, size: f64| (-0.5..size - 0.5).contains(&at);
        let at = self.placement.to_grid(in_frame);
        (inside(in_frame.x, self.frame_size.x)
            && inside(in_frame.y, self.frame_size.y)
            && inside(at.x, SIDE as f64)
            && inside(at.y, SIDE as f64))
        .then(|| (at.y + 0.5) as usize * SIDE + (at.x + 0.5) as usize)
    }

    pub(crate) fn is_person(&self, in_frame: Point) -> Option<bool> {
        self.person.get(self.index(in_frame)?).copied()
    }

    /// How many `step`s from `start` the person ends. `None` when the view ends first.
    pub(crate) fn reach(&self, start: Point, step: Point) -> Option<f64> {
        let stride = self.placement.scale() / step.length();
        for count in 0..2 * SIDE {
            let distance = count as f64 * stride;
            if !self.is_person(start + step * distance)? {
                return (count > 0).then_some(distance - stride / 2.0);
            }
        }
        None
    }

    /// The silhouette's top above the eyes, hair included, in eye distances.
    pub(crate) fn head_top(&self, axes: Placement) -> Option<f64> {
        let column = |x: f64| self.reach(axes.to_frame(Point::new(x, 0.0)), axes.down() * -1.0);
        TOP_COLUMNS.into_iter().try_fold(0.0, |top: f64, x| Some(top.max(column(x)?)))
    }

    /// Whether all that is light and dark here has one color, as from a sensor without color filters. A dim or flat
    /// picture shows nothing either way.
    pub(crate) fn is_monochrome(&self) -> bool {
        /// In levels, leaving out this share at either end.
        const WIDEST_TINT: u8 = 4;
        const LEAST_CONTRAST: u8 = 40;
        const STRAY: f64 = 0.02;
        let spread = |value: fn([u8; 3]) -> u8| {
            let counts = Histogram::from_iter(self.pixels.iter().step_by(7).copied().map(value));
            counts.level(1.0 - STRAY).unwrap_or_default() - counts.level(STRAY).unwrap_or_default()
        };
        spread(|[red, green, _]| red.wrapping_sub(green) ^ 0x80) <= WIDEST_TINT
            && spread(|[_, green, blue]| blue.wrapping_sub(green) ^ 0x80) <= WIDEST_TINT
            && spread(color::luma) >= LEAST_CONTRAST
    }

    /// The mean color across the middle of the head, this many eye distances above the eyes.
    pub(crate) fn band_color(&self, axes: Placement, up: f64) -> Option<Color> {
        let places = (-8..=8).map(|step| Point::new(f64::from(step) * SPAN / SIDE as f64, -up));
        color::mean(places.filter_map(|at| Some(self.pixels[self.index(axes.to_frame(at))?])))
    }

    /// 7.2.5: how far the left shoulder lies below the right one, in eye distances. A body turned away shows the
    /// near shoulder lower and wider than the far one. `None` when hair or the frame's edge hides either.
    pub(crate) fn shoulder_drop(&self, chin: Point, eye_distance: f64) -> Option<f64> {
        let shoulder = |x: f64| {
            let (highest, lowest) = SHOULDER_HEIGHTS;
            let column = (0..=SHOULDER_STEPS)
                .map(|step| highest + (lowest - highest) * f64::from(step) / f64::from(SHOULDER_STEPS));
            let seen = column.map_while(|y| Some((y, self.is_person(chin + Point::new(x, y) * eye_distance)?)));
            let seen: Vec<_> = seen.collect();
            let last_gap = seen.iter().rposition(|&(_, person)| !person)?;
            // The shoulder may lie below the view, which still bounds the drop from below.
            Some((seen[last_gap].0, last_gap + 1 < seen.len()))
        };
        let drops = SHOULDER_COLUMNS.into_iter().filter_map(|x| {
            let (right, left) = (shoulder(-x)?, shoulder(x)?);
            (right.1 || left.1).then_some(left.0 - right.0)
        });
        // Hair on one shoulder spoils some columns, so the most even pair speaks.
        drops.min_by(|a, b| a.abs().total_cmp(&b.abs()))
    }
}
