//! Rendered eyes, faces and calibration targets with exact ground truth. They show no real person.
//!
//! ```
//! use limbus_practice::EyeScene;
//!
//! let eye = EyeScene::default().with(|scene| scene.iris_radius = 80.0).render();
//! assert_eq!(eye.truth.iris.r, 80.0);
//! assert_eq!(eye.frame().width(), 640);
//! ```

mod eye;
mod face;
mod math;
mod noise;
mod plane;
mod source;
mod stage;
mod target;

pub use eye::{EyePairScene, EyeScene, EyeTruth, RenderedEye, RenderedEyePair};
pub use face::{FaceScene, FaceTruth, Glasses, Headwear, RenderedFace};
pub use source::{PracticeSource, Subject};
pub use target::TargetScene;
