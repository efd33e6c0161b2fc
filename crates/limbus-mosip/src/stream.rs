//! The M-JPEG stream.

use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use limbus_imaging::codec::{self, Codec};
use limbus_station::Snapshot;
use limbus_text::Language;
use tokio::sync::mpsc;

use crate::booth::Turn;
use crate::{capture, overlay};

pub(crate) const CONTENT_TYPE: &str = "multipart/x-mixed-replace; boundary=frame";
/// The protocol asks for three frames a second. More than this would take time from the analysis.
const FRAME_TIME: Duration = Duration::from_millis(100);

/// Sends frames until the client leaves, the time is up or the turn is over. A slow client skips frames.
pub(crate) fn run(turn: &Turn, timeout: Duration, language: Language, parts: &mpsc::Sender<Vec<u8>>) {
    let began = Instant::now();
    while let Some(now) = turn.look().filter(|_| began.elapsed() < timeout && !parts.is_closed()) {
        let drawing = Instant::now();
        if let Ok(room) = parts.try_reserve()
            && let Some(part) = part(&now, language)
        {
            room.send(part);
        }
        drop(now);
        thread::sleep(FRAME_TIME.saturating_sub(drawing.elapsed()));
    }
}

fn part(now: &Snapshot, language: Language) -> Option<Vec<u8>> {
    // A file's frame stays on show after the station has taken it.
    let taken = || now.steps.iter().rev().find_map(|state| Some(Arc::clone(&state.capture.as_ref()?.judged)));
    let judged = now.live.clone().or_else(|| taken().filter(|_| now.preview.is_none()));
    let picture =
        judged.as_ref().map(|judged| judged.overlay()).or_else(|| Some(now.preview.as_ref()?.image.to_rgb8()));
    let advice = now.guidance.or_else(|| judged.as_ref()?.assessment.advice());
    let guidance = match &now.trouble {
        Some(_) => language.text("mosip-no-picture"),
        None => advice.map(|advice| advice.text(language)).unwrap_or_default(),
    };
    let verdict = judged.map(|judged| (capture::score(&judged.assessment), judged.assessment.accepted()));
    let jpeg = codec::encode(&overlay::compose(picture.as_ref(), &guidance, verdict).into(), Codec::Jpeg, None).ok()?;
    // MOSIP's client looks for this very spelling of the length, and reads one byte past the picture.
    let head = format!("--frame\r\nContent-Type: image/jpeg\r\nContent-Length: {}\r\n\r\n", jpeg.len());
    Some([head.as_bytes(), &jpeg, b"\r\n"].concat())
}
