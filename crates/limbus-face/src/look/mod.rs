//! The learned look at a face: DINOv2's features of a level cutout, read by small fitted tables.

mod cutout;
mod likeness;
mod observer;
mod patches;
mod signs;

pub use likeness::Likeness;
pub(crate) use observer::{Look, Observer, Patience};
pub(crate) use signs::Signs;
