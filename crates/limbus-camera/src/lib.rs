//! USB cameras: discovery, streaming and controls.
//!
//! ```no_run
//! use limbus_camera::Purpose;
//! use limbus_imaging::{Delivery, Source};
//!
//! let mut source = limbus_camera::open("camera", Purpose::Iris)?;
//! source.start();
//! if let Delivery::Frame(frame) = source.next(std::time::Duration::from_secs(1)) {
//!     println!("{} x {}", frame.width(), frame.height());
//! }
//! # Ok::<(), limbus_camera::CameraError>(())
//! ```

mod backend;
mod calibration;
mod camera;
mod capture;
mod control;
mod error;
mod identity;
mod jpeg;
mod mode;
mod pixels;
mod profile;
mod system;
mod usb;

pub use backend::Backend;
pub use calibration::Calibration;
pub use camera::{Camera, Purpose, Role, discover, find, open};
pub use capture::{CameraSource, Statistics};
pub use error::CameraError;
pub use identity::{Identity, names_camera};
pub use mode::{Mode, PixelFormat};
pub use usb::{Hotplug, has_usb};

#[cfg(test)]
fn seeded() -> proptest::test_runner::Config {
    use proptest::test_runner::{Config, RngSeed};
    Config { rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() }
}
