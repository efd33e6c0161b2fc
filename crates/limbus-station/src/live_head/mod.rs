//! Whether a portrait was taken of a solid head, and not of a picture held up to the camera.

mod challenge;
mod finding;
mod sight;
#[cfg(test)]
mod tests;

pub(crate) use challenge::Challenge;
pub(crate) use finding::{Evidence, LiveHead};
pub(crate) use sight::{Glimpse, Head};
