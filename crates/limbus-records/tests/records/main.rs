//! Tests of the public interface.

mod annex_b;
mod clauses;
mod convert;
mod face_assertions;
mod iris_39794;
mod iris_assertions;
mod lenient;
mod other_checks;
mod properties;
mod real;
mod samples;
mod shapes;
mod support;
mod writing;
