//! Finds and measures the face in a frame.

use limbus_imaging::Frame;

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum FaceError {
    #[error("a portrait cannot be taken with a gray or near-infrared camera (19794-5 7.4.4); choose a color camera")]
    NotVisibleLight,
    #[error("the face models could not be run: {0}")]
    Model(String),
}

/// Everything measured on one frame. It knows no limits, and is cheap to clone.
#[derive(Clone, Debug, Default)]
pub struct FaceAnalysis {}

/// Holds the models, and what it remembers of a live stream. Use one for each thread.
pub struct FaceAnalyzer {}

impl FaceAnalyzer {
    pub fn new() -> Result<Self, FaceError> {
        Err(FaceError::Model("this build has none".into()))
    }

    /// Analyzes a picture on its own, as thoroughly as it can be.
    pub fn analyze(&mut self, _frame: &Frame) -> Result<FaceAnalysis, FaceError> {
        Ok(FaceAnalysis {})
    }

    /// Analyzes the next frame of a live stream, starting from where the face was.
    pub fn track(&mut self, frame: &Frame) -> Result<FaceAnalysis, FaceError> {
        self.analyze(frame)
    }

    /// Forgets the stream.
    pub fn reset(&mut self) {}
}
