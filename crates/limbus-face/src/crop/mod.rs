//! Solves the crop: the one rectangle that meets every limit, or comes closest.

use limbus_imaging::Point;
use limbus_quality::Limit;
use serde::ser::SerializeStruct;
use serde::{Serialize, Serializer};

use crate::judgment::Geometry;
use crate::rules::{CropKind, CropRules, FaceLimits, TOKEN_STEP, span};
use crate::warp::Placement;

/// A smaller roll is left alone, so that the pixels need not be resampled.
const LEAST_TURN_DEGREES: f64 = 1.0;
/// Where the eyes look best, as a share of the height.
pub(crate) const EYE_LEVEL: f64 = 0.45;
/// From the tightest crop allowed (0) to the widest (1). Past the middle, so that shoulders and hair show (8.3.1).
pub(crate) const LOOSENESS: f64 = 0.7;
/// Room above the crown and below the chin, as a share of the height.
const HEAD_ROOM: f64 = 0.04;
/// How far inside its limits the solver stays, so that rounding to pixels cannot cross them.
const SAFETY: f64 = 0.004;
const SIZES_TRIED: u32 = 24;

/// The part of a frame that becomes the portrait.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Crop {
    /// Of the stored picture, in pixels.
    pub width: u32,
    pub height: u32,
    pub(crate) placement: Placement,
}

impl Crop {
    /// The outer corners in the frame: top left, top right, bottom right, bottom left.
    pub fn corners(&self) -> [Point; 4] {
        let (right, bottom) = (f64::from(self.width) - 0.5, f64::from(self.height) - 0.5);
        [(-0.5, -0.5), (right, -0.5), (right, bottom), (-0.5, bottom)].map(|(x, y)| self.to_frame(Point::new(x, y)))
    }

    pub fn to_frame(&self, in_portrait: Point) -> Point {
        self.placement.to_frame(in_portrait)
    }

    pub fn to_portrait(&self, in_frame: Point) -> Point {
        self.placement.to_grid(in_frame)
    }

    /// Frame pixels for each stored pixel. Never below 1.
    pub fn scale(&self) -> f64 {
        self.placement.scale()
    }

    /// The roll that the crop takes out, in degrees.
    pub fn turn(&self) -> f64 {
        roll_of(self.placement.across)
    }

    pub(crate) fn whole((width, height): (u32, u32)) -> Self {
        Self { width, height, placement: Placement { origin: Point::default(), across: Point::new(1.0, 0.0) } }
    }

    /// A point of the frame as shares of the portrait's width and height.
    pub(crate) fn shares(&self, in_frame: Point) -> Point {
        let point = self.to_portrait(in_frame);
        Point::new((point.x + 0.5) / f64::from(self.width), (point.y + 0.5) / f64::from(self.height))
    }

    pub(crate) fn contains(&self, in_frame: Point) -> bool {
        let shares = self.shares(in_frame);
        (0.0..=1.0).contains(&shares.x) && (0.0..=1.0).contains(&shares.y)
    }
}

impl Serialize for Crop {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut crop = serializer.serialize_struct("Crop", 3)?;
        crop.serialize_field("width", &self.width)?;
        crop.serialize_field("height", &self.height)?;
        crop.serialize_field("corners", &self.corners().map(hundredths))?;
        crop.end()
    }
}

pub(crate) fn hundredths(point: Point) -> Point {
    Point::new((point.x * 100.0).round() / 100.0, (point.y * 100.0).round() / 100.0)
}

/// The angle of a direction, counter-clockwise in the picture.
pub(crate) fn roll_of(direction: Point) -> f64 {
    (-direction.y).atan2(direction.x).to_degrees() + 0.0
}

/// The quantities of 8.3, as shares of the portrait.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Layout {
    pub center: Point,
    pub head_width: f64,
    pub head_height: f64,
    /// From the head to the picture's left, right, top and bottom edge. Negative where it is cut off.
    pub room: [f64; 4],
}

impl Layout {
    pub(crate) fn of(head: &Geometry, crop: &Crop) -> Self {
        let center = crop.shares(head.center());
        let head_width = head.head_width / crop.scale() / f64::from(crop.width);
        let head_height = head.head_height() / crop.scale() / f64::from(crop.height);
        let (crown, chin) = (crop.shares(head.crown), crop.shares(head.chin));
        let room = [center.x - head_width / 2.0, 1.0 - center.x - head_width / 2.0, crown.y, 1.0 - chin.y];
        Self { center, head_width, head_height, room }
    }

    pub(crate) fn least_room(&self) -> f64 {
        self.room.into_iter().fold(f64::INFINITY, f64::min)
    }

    /// How far the layout is from meeting all its limits. Zero when it meets them.
    fn miss(&self, limits: &FaceLimits) -> f64 {
        let excess = |limit: &Limit, value| limit.excess(value).abs();
        excess(&limits.center_x, self.center.x)
            + excess(&limits.center_y, self.center.y)
            + excess(&limits.head_width, self.head_width)
            + excess(&limits.head_height, self.head_height)
            + (-self.least_room()).max(0.0)
    }
}

pub(crate) struct Solver<'a> {
    pub head: &'a Geometry,
    /// How far hair or a covering rises above the eyes, in pixels. It may move the crop, and never resizes it.
    pub hair_height: f64,
    pub frame: (u32, u32),
    pub shape: &'a CropRules,
    pub limits: &'a FaceLimits,
}

impl Solver<'_> {
    pub(crate) fn solve(&self) -> Crop {
        if self.shape.kind == CropKind::Token {
            return self.token();
        }
        let roll = roll_of(self.head.left_eye - self.head.right_eye);
        let upright = self.best(0.0);
        if !self.shape.level_eyes || roll.abs() < LEAST_TURN_DEGREES {
            return upright;
        }
        // A turned rectangle needs more room, which a tightly framed photo may not have.
        let turned = self.best(roll);
        let miss = |crop| Layout::of(self.head, crop).miss(self.limits);
        if miss(&turned) <= miss(&upright) { turned } else { upright }
    }

    /// 9.2.3. Eyes too close together for the narrowest token get a smaller picture, which fails `resolution`.
    fn token(&self) -> Crop {
        let eye_line = self.head.left_eye - self.head.right_eye;
        let natural = (4.0 * (eye_line.length() + 1.0)) as u32;
        let widest = natural.min(self.shape.max_width);
        let recommended = widest / TOKEN_STEP * TOKEN_STEP;
        let width = if recommended >= self.shape.min_width { recommended } else { widest.max(8) };
        let (height, [right_eye, left_eye]) = token_geometry(width);
        let across = eye_line * (1.0 / (left_eye.x - right_eye.x).min(eye_line.length()));
        Crop { width, height, placement: Placement::pinned(right_eye, self.head.right_eye, across) }
    }

    /// The crop widths, in frame pixels, that meet the limits on the head's width and height.
    fn widths(&self) -> (f64, f64) {
        let reach = |size: f64, limit| {
            let (least, most) = span(limit);
            let safety = SAFETY.min((most - least) / 2.0);
            (size / (most - safety), size / (least + safety))
        };
        let by_width = reach(self.head.head_width, &self.limits.head_width);
        let by_height = reach(self.head.head_height() / self.shape.aspect, &self.limits.head_height);
        let (narrowest, widest) = (by_width.0.max(by_height.0), by_width.1.min(by_height.1));
        (narrowest.min(widest), narrowest.max(widest))
    }

    fn best(&self, turn: f64) -> Crop {
        let (sin, cos) = turn.to_radians().sin_cos();
        let aspect = self.shape.aspect;
        // The upright box around the turned crop, for each pixel of its width.
        let extent = Point::new(cos.abs() + aspect * sin.abs(), sin.abs() + aspect * cos.abs());
        let fits = (f64::from(self.frame.0) / extent.x).min((f64::from(self.frame.1) + 0.49) / extent.y);
        let (narrowest, widest) = self.widths();
        let ideal = narrowest * (widest / narrowest).min(1.6).powf(LOOSENESS);
        let candidates = (0..=SIZES_TRIED).map(|step| {
            let width = narrowest * (widest / narrowest).powf(f64::from(step) / f64::from(SIZES_TRIED));
            let crop = self.place(width.min(fits).floor().max(1.0), turn, extent);
            (self.cost(&crop, ideal), crop)
        });
        candidates.min_by(|a, b| a.0.total_cmp(&b.0)).expect("at least one size is tried").1
    }

    /// Puts a crop of this width where the head looks best, then slides it into the frame.
    fn place(&self, source_width: f64, turn: f64, extent: Point) -> Crop {
        let source_height = source_width * self.shape.aspect;
        let above = self.head.center().distance(self.head.crown) / source_height;
        let below = self.head.center().distance(self.head.chin) / source_height;
        let level = EYE_LEVEL.max(self.hair_height / source_height + HEAD_ROOM / 2.0);
        let level = level.min(1.0 - below - HEAD_ROOM).max(above + HEAD_ROOM);
        let aim = Point::new(inside(0.5, &self.limits.center_x), inside(level, &self.limits.center_y));

        let offset = Point::new((0.5 - aim.x) * source_width, (0.5 - aim.y) * source_height);
        let center = self.head.center() + offset.rotated(turn);
        let slide = |at: f64, reach: f64, size: u32| at.min(f64::from(size) - 0.5 - reach).max(reach - 0.5);
        let half = extent * (source_width / 2.0);
        let center = Point::new(slide(center.x, half.x, self.frame.0), slide(center.y, half.y, self.frame.1));

        let width = (source_width as u32).min(self.shape.max_width);
        let height = ((f64::from(width) * self.shape.aspect).round() as u32).max(1);
        let scale = source_width / f64::from(width);
        let middle = Point::new(f64::from(width - 1), f64::from(height - 1)) * 0.5;
        let mut placement = Placement::pinned(middle, center, Point::new(scale, 0.0).rotated(turn));
        if turn == 0.0 && scale == 1.0 {
            let snap = |at: f64, size: u32, of: u32| at.round().clamp(0.0, f64::from(of.saturating_sub(size)));
            let Point { x, y } = placement.origin;
            placement.origin = Point::new(snap(x, width, self.frame.0), snap(y, height, self.frame.1));
        }
        Crop { width, height, placement }
    }

    /// Limits first, then the stored size, then looks.
    fn cost(&self, crop: &Crop, ideal_width: f64) -> f64 {
        let layout = Layout::of(self.head, crop);
        let miss = layout.miss(self.limits);
        let head_pixels = self.head.head_width / crop.scale();
        let too_few_pixels = f64::from(self.shape.min_width.saturating_sub(crop.width))
            + (-self.limits.resolution.excess(head_pixels)).max(0.0);
        let size = (f64::from(crop.width) * crop.scale() / ideal_width).ln().abs();
        let cramped = (HEAD_ROOM - layout.least_room()).max(0.0);
        let looks = size + 3.0 * (layout.center.x - 0.5).abs() + 10.0 * cramped;
        let broken = if miss > 0.0 { 1e4 + 1e6 * miss } else { 0.0 };
        broken + too_few_pixels + looks
    }
}

/// The value nearest to `wish` that lies safely within the limit.
pub(crate) fn inside(wish: f64, limit: &Limit) -> f64 {
    let (least, most) = span(limit);
    let safety = (2.0 * SAFETY).min((most - least) / 2.0);
    wish.min(most - safety).max(least + safety)
}

/// Table 37: a token's height, and where its right and left eye lie.
pub(crate) fn token_geometry(width: u32) -> (u32, [Point; 2]) {
    let part = |share: f64| (share * f64::from(width)).round();
    (part(4.0 / 3.0) as u32, [Point::new(part(0.375), part(0.6)), Point::new(part(0.625) - 1.0, part(0.6))])
}

#[cfg(test)]
mod tests;
