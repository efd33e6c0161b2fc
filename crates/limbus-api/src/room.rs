//! What uploads share.

use std::sync::{Arc, Mutex};

use limbus_station::Judge;
use tokio::sync::Semaphore;

/// Bounds memory: further uploads wait unread.
const UPLOADS_AT_ONCE: usize = 4;

pub(crate) struct Uploads {
    pub(crate) room: Arc<Semaphore>,
    /// One upload is decoded and judged at a time, which leaves the other cores to the enrollment.
    pub(crate) judge: Mutex<Judge>,
}

impl Uploads {
    pub(crate) fn new() -> Self {
        Self { room: Arc::new(Semaphore::new(UPLOADS_AT_ONCE)), judge: Mutex::new(Judge::new()) }
    }
}
