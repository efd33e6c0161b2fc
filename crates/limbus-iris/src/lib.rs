//! Iris segmentation, measurements and the polar transform.
//!
//! [`IrisAnalyzer`] finds and measures eyes, and [`judge`] holds the result against a profile's [`IrisRules`].
//! [`cutout`] and [`polar`] make the images that records carry.
//!
//! ```
//! use limbus_iris::{IrisAnalyzer, IrisRules, judge};
//!
//! let wall = limbus_imaging::Frame::new(image::GrayImage::from_pixel(640, 480, image::Luma([128])));
//! let analysis = IrisAnalyzer::new().analyze(&wall);
//! assert!(analysis.eyes.is_empty());
//! assert!(!judge(&analysis, None, &IrisRules::default()).accepted());
//! ```

mod analysis;
mod analyzer;
pub mod cutout;
mod judge;
mod mask;
mod measure;
mod overlay;
pub mod polar;
mod pyramid;
mod rules;
mod segment;
mod signature;
mod simd;
mod stats;

pub use analysis::{Eye, IrisAnalysis, Roll};
pub use analyzer::IrisAnalyzer;
pub use judge::{judge, judge_pair};
pub use mask::Region;
pub use measure::Measurements;
pub use overlay::overlay;
pub use rules::{IrisLimits, IrisRules};
pub use signature::Signature;
