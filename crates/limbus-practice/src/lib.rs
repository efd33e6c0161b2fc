//! Rendered eyes and faces with exact ground truth.
