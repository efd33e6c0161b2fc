//! Face landmarks, pose, measurements and cropping, after ISO/IEC 19794-5:2011.
//!
//! A [`FaceAnalyzer`] measures a frame and knows no limits. [`judge`] holds the measurements against [`FaceRules`]
//! and solves the crop. [`portrait`] cuts out the pixels to store, and [`Portrait::recheck`] judges them again once
//! they have been compressed.

mod analyzer;
mod checks;
mod color;
mod crop;
mod judgment;
mod locate;
mod measure;
mod mesh;
mod networks;
mod overlay;
mod portrait;
mod pose;
mod positioning;
mod rules;
mod stats;
mod warp;

pub use analyzer::{FaceAnalysis, FaceAnalyzer, FaceError};
pub use crop::Crop;
pub use judgment::{Angles, Geometry, Hints, JudgeOptions, Judgment, Marks, Observed, PictureType, Pose, judge};
pub use overlay::overlay;
pub use portrait::{Landmark, Portrait, Processing, portrait};
pub use positioning::{PositioningFrame, positioning_frame};
pub use rules::{ChildLimits, CropKind, CropRules, FaceLimits, FaceRules};
