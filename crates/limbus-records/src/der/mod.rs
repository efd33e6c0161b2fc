//! What the records of ISO/IEC 39794 share: the types of its part 1, and going through them in DER.

mod decoder;
pub(crate) mod encode;
pub(crate) mod schema;
mod walk;

pub(crate) use decoder::Decoder;
pub(crate) use walk::walk;
