//! Where to look for faces, and what was seen there.

use limbus_imaging::Point;

use crate::mesh::{EYES, Mesh};
use crate::warp::Placement;

/// The mesh wants this much more than the face's box.
const MESH_MARGIN: f64 = 1.5;
const HEAD_MARGIN: f64 = 3.0;
/// In eye distances: the square that holds the largest crop of 8.3.
const SURROUNDINGS: f64 = 6.2;
/// Tiles overlap by a fifth, so that a face too small for the whole view is whole in one of them.
const TILE: f64 = 0.56;
const TILE_STEP: f64 = 0.8;
/// How far the surroundings' center lies below the eyes, as a share of their side.
const SURROUNDINGS_DROP: f64 = 0.06;
/// Two boxes show one face when their centers are closer than this share of the larger one.
const SAME_FACE: f64 = 0.42;

/// A square of the frame.
#[derive(Clone, Copy, Debug)]
pub(crate) struct View {
    pub center: Point,
    /// Along its top edge.
    pub side: Point,
}

impl View {
    pub(crate) fn whole((width, height): (u32, u32)) -> Self {
        let (width, height) = (f64::from(width), f64::from(height));
        Self { center: Point::new(width - 1.0, height - 1.0) * 0.5, side: Point::new(width.max(height), 0.0) }
    }

    /// Overlapping squares that cover the frame, each this share of its shorter side.
    pub(crate) fn tiles((width, height): (u32, u32), share: f64) -> Vec<Self> {
        /// Bounds the work on a panorama.
        const MOST: f64 = 6.0;
        let side = (share * f64::from(width.min(height))).max(f64::from(width.max(height)) / MOST / TILE_STEP);
        let centers = |size: u32| {
            let room = (f64::from(size) - side).max(0.0);
            let gaps = (room / (TILE_STEP * side)).ceil();
            let first = (f64::from(size) - 1.0 - room) / 2.0;
            (0..=gaps as u32).map(move |tile| first + room * f64::from(tile) / gaps.max(1.0))
        };
        let side = Point::new(side, 0.0);
        centers(height).flat_map(|y| centers(width).map(move |x| Self { center: Point::new(x, y), side })).collect()
    }

    /// The whole frame, then the subject's surroundings in four tiles, for small faces that the crop could show.
    pub(crate) fn for_bystanders(mesh: &Mesh, frame: (u32, u32)) -> [Self; 5] {
        let span = SURROUNDINGS * mesh.eye_distance();
        let middle = mesh.axes().origin + Point::new(0.0, SURROUNDINGS_DROP * span);
        let extent =
            |middle: f64, size: u32| ((middle - span / 2.0).max(0.0), (middle + span / 2.0).min(f64::from(size)));
        let ((left, right), (top, bottom)) = (extent(middle.x, frame.0), extent(middle.y, frame.1));
        let side = TILE * (right - left).max(bottom - top).max(1.0);
        let tile = |x: f64, y: f64| Self { center: Point::new(x, y), side: Point::new(side, 0.0) };
        let (left, right, top, bottom) = (left + side / 2.0, right - side / 2.0, top + side / 2.0, bottom - side / 2.0);
        [Self::whole(frame), tile(left, top), tile(right, bottom), tile(right, top), tile(left, bottom)]
    }

    pub(crate) fn turned(self, degrees: f64) -> Self {
        Self { side: self.side.rotated(degrees), ..self }
    }

    /// The view as a grid of this many pixels a side.
    pub(crate) fn grid(self, pixels: usize) -> Placement {
        let middle = (pixels as f64 - 1.0) / 2.0;
        Placement::pinned(Point::new(middle, middle), self.center, self.side * (1.0 / pixels as f64))
    }

    /// How far this view is shifted, turned or scaled from another, as a share of its size.
    pub(crate) fn departure(self, other: Self) -> f64 {
        self.center.distance(other.center).max(self.side.distance(other.side) / 2.0) / self.side.length()
    }
}

/// A face's box.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sighting {
    pub center: Point,
    pub size: f64,
    /// A unit step from the right eye toward the left.
    pub across: Point,
    pub score: f64,
}

impl Sighting {
    pub(crate) fn of(mesh: &Mesh) -> Self {
        let across = mesh.points[EYES[1].outer] - mesh.points[EYES[0].outer];
        let level = Placement { origin: Point::default(), across: across * (1.0 / across.length()) };
        let bounds = (Point::new(f64::MAX, f64::MAX), Point::new(f64::MIN, f64::MIN));
        let (low, high) = mesh.points.iter().map(|&point| level.to_grid(point)).fold(bounds, |(low, high), at| {
            (Point::new(low.x.min(at.x), low.y.min(at.y)), Point::new(high.x.max(at.x), high.y.max(at.y)))
        });
        let size = (high.x - low.x).max(high.y - low.y);
        Self { center: level.to_frame(low.midpoint(high)), size, across: level.across, score: 1.0 }
    }

    pub(crate) fn mesh_view(&self) -> View {
        View { center: self.center, side: self.across * (MESH_MARGIN * self.size) }
    }

    /// Holds the whole head, whichever way up it is.
    pub(crate) fn head_view(&self) -> View {
        View { center: self.center, side: self.across * (HEAD_MARGIN * self.size) }
    }

    pub(crate) fn corners(&self) -> [Point; 4] {
        let axes = Placement { origin: self.center, across: self.across * (self.size / 2.0) };
        [(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)].map(|(x, y)| axes.to_frame(Point::new(x, y)))
    }

    pub(crate) fn is_same_face(&self, other: &Self) -> bool {
        self.center.distance(other.center) < SAME_FACE * self.size.max(other.size)
    }
}

/// Weighted non-maximum suppression: each face becomes the mean of its boxes, weighted by their scores.
pub(crate) fn merge(mut boxes: Vec<Sighting>) -> Vec<Sighting> {
    boxes.sort_by(|a, b| b.score.total_cmp(&a.score));
    let mut faces = Vec::new();
    while !boxes.is_empty() {
        let best = boxes.remove(0);
        let mut group: Vec<_> = boxes.extract_if(.., |other| best.is_same_face(other)).collect();
        group.push(best);
        let total: f64 = group.iter().map(|member| member.score).sum();
        let mean = |part: fn(&Sighting) -> Point| {
            group.iter().fold(Point::default(), |sum, member| sum + part(member) * (member.score / total))
        };
        let side = mean(|member| member.across * member.size);
        let size = side.length();
        faces.push(Sighting { center: mean(|member| member.center), size, across: side * (1.0 / size), ..best });
    }
    faces
}
