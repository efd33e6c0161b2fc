//! Tests of `enroll`.
