//! Asks nokhwa what a camera offers, on systems other than Linux.

use std::path::PathBuf;

use nokhwa::utils::{CameraIndex, RequestedFormat, RequestedFormatType};

use crate::backend::portable::FORMATS;
use crate::error::Fault;
use crate::mode::Mode;
use crate::offers::Offers;

pub(crate) fn path(_number: u32) -> Option<PathBuf> {
    None
}

pub(crate) fn offers(number: u32) -> Result<Offers, Fault> {
    let formats = FORMATS.map(|(_, theirs)| theirs);
    let any = RequestedFormat::with_formats(RequestedFormatType::None, &formats);
    let offered = nokhwa::Camera::new(CameraIndex::Index(number), any)?.compatible_camera_formats()?;
    let modes = offered.into_iter().filter_map(|offer| {
        let (format, _) = FORMATS.into_iter().find(|&(_, theirs)| theirs == offer.format())?;
        Some(Mode { format, width: offer.width(), height: offer.height(), fps: offer.frame_rate().into() })
    });
    Ok(modes.collect())
}
