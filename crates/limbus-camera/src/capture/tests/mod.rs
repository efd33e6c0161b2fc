//! The source against a scripted camera. The rig proves the same against the real driver.

mod fake;
mod quirks;
mod stream;
