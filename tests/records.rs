//! Tests of `validate`, `inspect`, `extract` and `convert`.
