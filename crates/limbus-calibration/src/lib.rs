//! Printable targets, and what pictures of them say about a camera.
//!
//! ```
//! use limbus_calibration::{Calibrator, Limits};
//! # let frames = limbus_practice::TargetScene::default().frames(3);
//!
//! let mut calibrator = Calibrator::chart();
//! for frame in frames {
//!     if let Err(problem) = calibrator.add(&frame) {
//!         eprintln!("{problem}");
//!     }
//! }
//! let measured = calibrator.measured().expect("a frame showed the target");
//! assert!(measured.judge(&Limits::of(measured.target)).accepted());
//! assert!(measured.optics.pixel_aspect.is_some());
//! ```

mod calibrator;
mod card;
mod chart;
mod dots;
mod geometry;
mod judge;
mod lattice;
mod levels;
mod noise;
mod problem;
mod projection;
mod sharpness;
mod sheet;
mod target;

pub use calibrator::{Calibrator, Measured};
pub use judge::Limits;
pub use problem::Problem;
pub use target::Target;
