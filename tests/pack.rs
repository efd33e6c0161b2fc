//! Tests of `pack` and `unwrap`.
