//! Face landmarks, pose, measurements and cropping, after ISO/IEC 19794-5:2011.
//!
//! A [`FaceAnalyzer`] measures a frame and knows no limits. [`judge`] holds the measurements against [`FaceRules`]
//! and solves the crop. [`portrait`] cuts out the pixels to store, and [`Portrait::recheck`] judges them again once
//! they have been compressed.
//!
//! The modules form layers, and each uses only those of the lines above it:
//!
//! | Layer | Modules |
//! |---|---|
//! | Arithmetic | `stats`, then `color`, `table`, `warp` |
//! | Shared types | `document`, `head`, `mesh`, then `rules`, `findings`, `locate` |
//! | What the models say | `networks`, `pose`, `look` |
//! | What the pixels say | `measure`, then `analysis`, then `analyzer`, `motion` |
//! | What the limits say | `issued`, `crop`, then `positioning`, `checks`, then `judgment` |
//! | Pictures | `portrait`, `overlay`, then `page` |

mod allowance;
mod analysis;
mod analyzer;
mod by_hand;
mod checks;
mod color;
mod crop;
mod document;
mod findings;
mod head;
mod issued;
mod judgment;
mod locate;
mod look;
mod measure;
mod mesh;
mod motion;
mod networks;
mod overlay;
mod page;
mod portrait;
mod pose;
mod positioning;
mod rules;
mod stats;
mod table;
mod warp;

pub use allowance::Allowance;
pub use analysis::FaceAnalysis;
pub use analyzer::{FaceAnalyzer, FaceError};
pub use by_hand::cropped;
pub use crop::Crop;
pub use document::{Document, FileRules, Form, PrintRules};
pub use findings::{Hints, JudgeOptions, Observed, PictureType};
pub use head::{Angles, Geometry, Marks, Pose};
pub use judgment::{Judgment, judge};
pub use look::Likeness;
pub use motion::ParallaxGauge;
pub use overlay::overlay;
pub use page::PageItem;
pub use portrait::{Landmark, Portrait, Processing, portrait};
pub use positioning::{PositioningFrame, positioning_frame};
pub use rules::{ChildLimits, CropKind, CropRules, FaceLimits, FaceRules};
