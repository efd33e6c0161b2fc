//! Camera profiles: the built-in generic ones, with the user's files laid over them.

mod folder;
mod keys;
#[cfg(test)]
pub(crate) mod tests;

pub(crate) use folder::{Profiles, program_names};
pub(crate) use keys::Profile;
