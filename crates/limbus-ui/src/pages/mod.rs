//! The desk's pages beside the enrollment.

mod calibration;
mod setup;
mod store;
mod store_jobs;
mod stream;
mod viewer;

pub(crate) use self::setup::SetupPage;
pub(crate) use self::store::StorePage;
pub(crate) use self::viewer::Viewer;
