//! Advice for a picture that came as a file. Nobody is there to move, so it says what to bring instead.

use limbus_imaging::Origin;
use limbus_quality::{Advice, Check};

pub(crate) fn reword(origin: &Origin, checks: &mut [Check]) {
    if origin.file_bytes.is_none() {
        return;
    }
    for check in checks {
        let reworded = check.advice.and_then(|advice| for_file(check.rule.id, advice.id, origin.print.is_some()));
        check.advice = reworded.map(Advice::new).or(check.advice);
    }
}

/// Advice on pose, expression and light stays: it says what to change for the next photo.
fn for_file(check: &str, advice: &str, is_print: bool) -> Option<&'static str> {
    let lacks_pixels = advice == "face-more-pixels"
        || advice == "face-move-closer" && matches!(check, "resolution" | "picture_width" | "token_geometry");
    Some(match advice {
        _ if lacks_pixels && is_print => "file-scan-finer",
        _ if lacks_pixels => "file-more-pixels",
        "face-none" => "file-no-face",
        "face-one-person" if is_print => "file-one-print-of-one",
        "face-move-closer" => "file-from-nearer",
        "face-move-back" if matches!(check, "camera_distance" | "perspective") => "file-from-further",
        "face-move-back" => "file-room-around",
        // The person's left is the picture's right.
        "face-move-left" => "file-room-left",
        "face-move-right" => "file-room-right",
        "face-move-down" => "file-room-above",
        "face-move-up" => "file-room-below",
        "face-focus" => "file-sharper",
        "face-plain-background" => "file-plain-background",
        "face-background-shadow" => "file-background-shadow",
        "face-less-compression" => "file-less-compressed",
        "face-progressive" => "file-not-from-video",
        _ => return None,
    })
}
