//! What a page shows: events, the preview and the captured pictures.
//!
//! A stream looks at the station only when its client can take more, so a slow client skips and nothing queues.

use std::convert::Infallible;
use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};

use axum::body::Body;
use axum::extract::{Path, Query, State};
use axum::http::header::CONTENT_TYPE;
use axum::response::sse::{Event, KeepAlive, Sse};
use axum::response::{IntoResponse, Response};
use futures_util::{StreamExt, stream};
use image::{DynamicImage, ImageBuffer, Pixel};
use limbus_imaging::Frame;
use limbus_imaging::codec::{self, Codec};
use limbus_station::{Phase, Step};
use serde::Deserialize;
use serde_json::{Value, json};
use tokio::time::sleep;

use crate::desk::{Desk, Shared, TICK};
use crate::failure::{Failure, blocking};

const BOUNDARY: &str = "--frame\r\n";
const REPEAT_AFTER: Duration = Duration::from_millis(250);
const PREVIEW_WIDTH: u32 = 960;

struct Watcher {
    desk: Arc<Desk>,
    id: String,
    version: Option<u64>,
    sent: [Value; 3],
    _open: Arc<()>,
}

impl Watcher {
    /// Waits for what has changed, and says whether that is the last.
    async fn news(&mut self) -> (Vec<Event>, bool) {
        let event = |name: &str, data: &Value| Event::default().event(name).data(data.to_string());
        loop {
            let Ok(enrollment) = self.desk.watch(&self.id) else {
                return (vec![event("end", &json!({ "reason": self.desk.ending() }))], true);
            };
            if self.version.replace(enrollment.now.version) == Some(enrollment.now.version) {
                sleep(TICK).await;
                continue;
            }
            let parts =
                [("state", enrollment.state()), ("guidance", enrollment.guidance()), ("checks", enrollment.checks())];
            let mut events = Vec::new();
            for ((name, data), sent) in parts.into_iter().zip(&mut self.sent).filter(|((_, data), sent)| data != *sent)
            {
                events.push(event(name, &data));
                *sent = data;
            }
            let done = enrollment.now.phase == Phase::Done;
            events.extend(done.then(|| event("end", &json!({ "reason": "done" }))));
            // The server has one thread, and a busy station must not keep it from other requests.
            tokio::task::yield_now().await;
            return (events, done);
        }
    }
}

pub(crate) async fn events(State(desk): Shared, Path(id): Path<String>) -> Result<Response, Failure> {
    let watcher = Watcher { _open: desk.open_stream(&id)?, desk, id, version: None, sent: Default::default() };
    let batches = stream::unfold(Some(watcher), async |watcher| {
        let mut watcher = watcher?;
        let (events, last) = watcher.news().await;
        Some((stream::iter(events), (!last).then_some(watcher)))
    });
    // Writing is how a server learns that a client is gone.
    let pulse = KeepAlive::new().interval(Duration::from_secs(1));
    Ok(Sse::new(batches.flatten().map(Ok::<_, Infallible>)).keep_alive(pulse).into_response())
}

struct Viewer {
    desk: Arc<Desk>,
    id: String,
    /// Tells frames apart without keeping a picture.
    shown: Weak<Frame>,
    /// Chromium draws a part only when the next begins, so a frame that no other follows is sent twice.
    repeat_at: Option<Instant>,
    _open: Arc<()>,
}

impl Viewer {
    /// `None` once the enrollment has ended.
    async fn next_frame(&mut self) -> Option<Arc<Frame>> {
        loop {
            let now = self.desk.watch(&self.id).ok().filter(|enrollment| enrollment.now.phase != Phase::Done)?.now;
            if let Some(frame) = now.preview.or_else(|| Some(Arc::clone(&now.live?.frame))) {
                if Arc::as_ptr(&frame) != self.shown.as_ptr() {
                    (self.shown, self.repeat_at) = (Arc::downgrade(&frame), Some(Instant::now() + REPEAT_AFTER));
                    return Some(frame);
                }
                if self.repeat_at.take_if(|at| *at <= Instant::now()).is_some() {
                    return Some(frame);
                }
            }
            sleep(TICK).await;
        }
    }
}

#[derive(Deserialize)]
pub(crate) struct PreviewSize {
    width: Option<u32>,
}

pub(crate) async fn preview(
    State(desk): Shared,
    Path(id): Path<String>,
    Query(size): Query<PreviewSize>,
) -> Result<Response, Failure> {
    let width = size.width.unwrap_or(PREVIEW_WIDTH);
    if !(16..=8192).contains(&width) {
        return Err(Failure::bad_request("width must be 16 to 8192"));
    }
    let viewer = Viewer { _open: desk.open_stream(&id)?, desk, id, shown: Weak::new(), repeat_at: None };
    let parts = stream::unfold(viewer, move |mut viewer| async move {
        let frame = viewer.next_frame().await?;
        let picture = blocking(move || jpeg(&frame.image, width)).await.ok()?;
        let head = format!("Content-Type: image/jpeg\r\nContent-Length: {}\r\n\r\n", picture.len());
        Some(([head.as_bytes(), &picture, b"\r\n", BOUNDARY.as_bytes()].concat(), viewer))
    });
    let body = Body::from_stream(stream::iter([BOUNDARY.into()]).chain(parts).map(Ok::<Vec<u8>, Infallible>));
    Ok(([(CONTENT_TYPE, "multipart/x-mixed-replace; boundary=frame")], body).into_response())
}

#[derive(Deserialize)]
pub(crate) struct Extent {
    /// The uncropped frame, on which the marks lie.
    #[serde(default)]
    whole: bool,
}

pub(crate) async fn picture(
    State(desk): Shared,
    Path((id, step)): Path<(String, Step)>,
    Query(extent): Query<Extent>,
) -> Result<Response, Failure> {
    let capture =
        desk.get(&id)?.now.capture(step).cloned().ok_or_else(|| Failure::not_found("the step has no picture"))?;
    Ok((
        [(CONTENT_TYPE, "image/jpeg")],
        blocking(move || jpeg(if extent.whole { &capture.judged.frame.image } else { &capture.picture }, u32::MAX))
            .await?,
    )
        .into_response())
}

fn jpeg(picture: &DynamicImage, most_width: u32) -> Result<Vec<u8>, Failure> {
    let stride = picture.width().div_ceil(most_width).max(1);
    let picture: DynamicImage = match picture {
        DynamicImage::ImageRgb8(color) => thinned(color, stride).into(),
        DynamicImage::ImageLuma8(gray) => thinned(gray, stride).into(),
        other => thinned(&other.to_rgb8(), stride).into(),
    };
    codec::encode(&picture, Codec::Jpeg, None).map_err(Failure::internal)
}

/// Keeps every `stride`th pixel. A filter would look a little better, and take its time from the analysis.
fn thinned<P: Pixel<Subpixel = u8>>(picture: &ImageBuffer<P, Vec<u8>>, stride: u32) -> ImageBuffer<P, Vec<u8>> {
    if stride == 1 {
        return picture.clone();
    }
    let (width, height) = (picture.width().div_ceil(stride), picture.height().div_ceil(stride));
    ImageBuffer::from_fn(width, height, |x, y| *picture.get_pixel(x * stride, y * stride))
}
