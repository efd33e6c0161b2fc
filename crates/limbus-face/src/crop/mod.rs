//! The part of a frame that becomes the portrait, and where the head lies in it.

mod silhouette;
mod solver;
#[cfg(test)]
mod tests;

use limbus_imaging::Point;
use limbus_numbers::rounded;
use serde::ser::SerializeStruct;
use serde::{Serialize, Serializer};

pub(crate) use self::silhouette::Silhouette;
pub(crate) use self::solver::{EYE_LEVEL, LOOSENESS, Solver, inside};
use crate::head::Geometry;
use crate::warp::{Placement, roll_of};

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
    Point::new(rounded(point.x, 2), rounded(point.y, 2))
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

    /// As an issuer measures who counts the hair as head. `hair_height` is above the eyes, in the frame's pixels.
    pub(crate) fn with_hair(mut self, hair_height: f64, crop: &Crop) -> Self {
        let hair_top = self.center.y - hair_height / crop.scale() / f64::from(crop.height);
        let above_crown = (self.room[TOP] - hair_top).max(0.0);
        self.head_height += above_crown;
        self.room[TOP] -= above_crown;
        self
    }
}

/// Places in [`Layout::room`].
pub(crate) const TOP: usize = 2;
pub(crate) const BOTTOM: usize = 3;

/// Table 37: a token's height, and where its right and left eye lie.
pub(crate) fn token_geometry(width: u32) -> (u32, [Point; 2]) {
    let part = |share: f64| (share * f64::from(width)).round();
    (part(4.0 / 3.0) as u32, [Point::new(part(0.375), part(0.6)), Point::new(part(0.625) - 1.0, part(0.6))])
}
