//! The desk's pages beside the enrollment.

mod calibration;
mod setup;
mod store;
mod store_jobs;
mod stream;
mod viewer;
mod which_camera;

pub(crate) use self::setup::SetupPage;
pub(crate) use self::store::StorePage;
pub(crate) use self::viewer::Viewer;
pub(crate) use self::which_camera::ask_which_camera;
