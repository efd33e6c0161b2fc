//! Frames, geometry, codecs and picture files.

mod frame;
mod geometry;
mod source;

pub use frame::{Frame, Optics, Origin, OriginKind};
pub use geometry::{Circle, Point, Rect, Side};
pub use source::{Delivery, Pace, Source, Trouble, TroubleKind};
