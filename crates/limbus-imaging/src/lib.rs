//! Frames, geometry, codecs and picture files.

pub mod codec;
mod error;
mod file_source;
mod frame;
mod geometry;
mod names;
mod photo_date;
mod picture;
mod source;

pub use error::{ImageError, MAX_FILE_BYTES, MAX_PIXELS, ReadError};
pub use file_source::{FileSource, files_in};
pub use frame::{Frame, Optics, Origin, OriginKind, ScannedPrint};
pub use geometry::{Circle, Point, Rect, Side};
pub use names::legible_path;
pub use photo_date::PhotoDate;
pub use picture::{decode_picture, is_picture, read_picture};
pub use source::{Delivery, Pace, Source, Trouble, TroubleKind};
