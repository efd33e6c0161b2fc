//! A camera as a source of frames. A thread reads the camera all the time, and keeps only the newest frame.

mod color;
mod exposure;
mod lit;
mod meter;
mod plan;
mod setup;
mod shared;
mod sieve;
mod source;
#[cfg(test)]
mod tests;
mod worker;

pub(crate) use plan::Plan;
pub use shared::{Statistics, release_all};
pub use source::CameraSource;
