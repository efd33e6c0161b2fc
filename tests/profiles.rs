//! Tests of profiles and settings as people type them.
