//! A picture file is made what it really is before it is judged: upright, and gray if it has no color.

use std::sync::Arc;

use image::DynamicImage;
use limbus_face::{FaceAnalysis, FaceAnalyzer, FaceError};
use limbus_imaging::{Frame, OriginKind, Pace};

/// Compression leaves a gray picture's channels this many levels apart.
const GRAY_SPREAD: u8 = 2;

pub(super) struct Upright {
    pub(super) frame: Arc<Frame>,
    pub(super) analysis: FaceAnalysis,
    /// Clockwise, in degrees.
    pub(super) turned: u16,
    /// Whether the analysis took a stream's shortcuts.
    pub(super) tracked: bool,
}

/// A camera's frame is never turned: its mounting is wrong, and its calibration with it.
pub(super) fn analyze(analyzer: &mut FaceAnalyzer, frame: Arc<Frame>, pace: Pace) -> Result<Upright, FaceError> {
    let is_file = frame.origin.kind == OriginKind::File;
    let frame =
        if is_file && is_gray_in_color(&frame) { Arc::new(frame.with_image(frame.image.grayscale())) } else { frame };
    let mut analysis = match pace {
        Pace::Live => analyzer.track(&frame)?,
        Pace::Recorded => analyzer.track_recorded(&frame)?,
        _ => analyzer.analyze(&frame)?,
    };
    let mut tracked = pace != Pace::Still;
    // A folder may hold single photos, each its own way up, and none may be passed over.
    if is_file && pace == Pace::Recorded && analysis.likeness().is_none() {
        (analysis, tracked) = (analyzer.analyze(&frame)?, false);
    }
    let turn = if is_file { analysis.turn() } else { 0 };
    let image = match turn {
        90 => frame.image.rotate90(),
        180 => frame.image.rotate180(),
        270 => frame.image.rotate270(),
        _ => return Ok(Upright { frame, analysis, turned: 0, tracked }),
    };
    let turned = Arc::new(frame.with_image(image));
    let again = analyzer.analyze(&turned)?;
    Ok(match again.likeness().is_some() && again.turn() == 0 {
        true => Upright { frame: turned, analysis: again, turned: turn, tracked: false },
        false => Upright { frame, analysis, turned: 0, tracked },
    })
}

fn is_gray_in_color(frame: &Frame) -> bool {
    let is_gray = |[red, green, blue]: [u8; 3]| red.abs_diff(green).max(green.abs_diff(blue)) <= GRAY_SPREAD;
    match &frame.image {
        DynamicImage::ImageRgb8(image) => image.pixels().all(|pixel| is_gray(pixel.0)),
        DynamicImage::ImageRgb16(image) => {
            image.pixels().all(|pixel| is_gray(pixel.0.map(|sample| (sample >> 8) as u8)))
        }
        _ => false,
    }
}
