//! Tests of the public interface.

mod annex_b;
mod convert;
mod face_assertions;
mod iris_assertions;
mod lenient;
mod other_checks;
mod properties;
mod real;
mod samples;
mod support;
mod writing;
