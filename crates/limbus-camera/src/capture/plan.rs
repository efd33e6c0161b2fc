//! All that is settled about a source before it starts.

use std::sync::{Arc, Mutex};

use limbus_imaging::Origin;

use crate::kinds::{Backend, Purpose};
use crate::mode::{Mode, PixelFormat};
use crate::profile::Profile;

pub(crate) struct Plan {
    /// With the optics of the profile alone.
    pub(crate) origin: Arc<Origin>,
    /// The mode of the calibration, and the origin with its figures.
    pub(crate) calibrated: Option<(Mode, Arc<Origin>)>,
    pub(crate) purpose: Purpose,
    pub(crate) mode: Mode,
    /// What to try if `mode` turns out to have false colors.
    pub(crate) other_format: Option<Mode>,
    /// Larger modes for the portrait, the best first.
    pub(crate) stills: Vec<Mode>,
    pub(crate) backend: Backend,
    pub(crate) profile: Profile,
    /// The mode of the last frame. A calibration is saved for this one.
    pub(crate) seen: Arc<Mutex<Option<Mode>>>,
}

impl Plan {
    /// Frames from another program, whose mode shows only once they come.
    pub(crate) fn of_program(origin: Origin, purpose: Purpose, profile: Profile) -> Self {
        Self {
            origin: origin.into(),
            calibrated: None,
            purpose,
            mode: Mode { format: PixelFormat::Mjpeg, width: 0, height: 0, fps: 0.0 },
            other_format: None,
            stills: Vec::new(),
            backend: Backend::Program,
            profile,
            seen: Arc::default(),
        }
    }

    pub(crate) fn origin_in(&self, mode: Mode) -> Arc<Origin> {
        let calibrated = self.calibrated.as_ref().filter(|(measured, _)| measured.pictures_like(mode));
        calibrated.map_or(&self.origin, |(_, origin)| origin).clone()
    }

    /// A still has other pixels than were calibrated, and in another shape it also has another field of view.
    pub(super) fn origin_of_still(&self, live: Mode, width: u32, height: u32) -> Arc<Origin> {
        const SAME_SHAPE: f64 = 0.02;
        let stretch = f64::from(width) * f64::from(live.height) / (f64::from(height) * f64::from(live.width));
        let mut origin = Origin::clone(&self.origin);
        let field_of_view = self.origin_in(live).optics.field_of_view_degrees;
        origin.optics.field_of_view_degrees = field_of_view.filter(|_| (stretch - 1.0).abs() < SAME_SHAPE);
        origin.into()
    }
}
