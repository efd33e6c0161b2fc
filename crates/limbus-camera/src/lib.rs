//! Cameras on USB, on other V4L2 nodes and behind other programs: discovery, streaming and controls.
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
mod discovery;
mod error;
mod fitness;
mod identity;
mod jpeg;
mod kinds;
mod link;
mod mode;
mod offers;
mod pixels;
mod profile;
mod program;
mod stream;
mod system;
mod usb;

pub use calibration::Calibration;
pub use camera::Camera;
pub use capture::{CameraSource, Statistics, release_all};
pub use discovery::{discover, find, open};
pub use error::CameraError;
pub use fitness::PassedOver;
pub use identity::{Identity, names_camera};
pub use kinds::{Backend, Connection, Purpose, Role};
pub use mode::{Mode, PixelFormat};
pub use offers::UnusableMode;
pub use program::names_pipe;
pub use usb::{Hotplug, has_usb};

#[cfg(test)]
fn seeded() -> proptest::test_runner::Config {
    use proptest::test_runner::{Config, RngSeed};
    Config { rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() }
}
