//! Runs the face models.
