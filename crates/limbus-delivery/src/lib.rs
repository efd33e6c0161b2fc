//! Carries sealed enrollments to and from any S3-compatible store. `docs/delivery.md` is the manual.
//!
//! A [`Bucket`] is the depot that [`limbus_store::Store::send`] and [`limbus_store::Office::receive`] work through. A
//! [`Courier`] sends in the background. Nothing here connects to anything but the endpoint that the user names.

mod access;
mod bucket;
mod courier;
mod failure;
mod transport;

pub use access::{Access, AccessError};
pub use bucket::Bucket;
pub use courier::{Courier, Status};
