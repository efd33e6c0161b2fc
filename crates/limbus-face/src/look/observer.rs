//! When a face is looked at. A look costs as much as several tracked frames, so a live stream gets it on another thread.

use std::sync::Arc;
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use limbus_nn::Encoder;

use super::cutout::{Thumbnail, cutout};
use super::likeness::{Bearing, Likeness};
use super::patches::Patches;
use super::signs::Signs;
use crate::head::Pose;
use crate::mesh::Mesh;
use crate::warp::Canvas;

/// How often a live stream is looked at.
const INTERVAL: Duration = Duration::from_millis(200);
/// A thumbnail that has changed less than this shows what the last look saw.
const UNCHANGED: f32 = 0.05;
/// No movement changes it this much from one frame to the next: it is someone or something else.
const CUT: f32 = 0.25;

pub(crate) struct Look {
    pub signs: Signs,
    pub likeness: Arc<Likeness>,
}

/// Whether the frames of a stream wait to be looked at.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Patience {
    Live,
    Recorded,
}

#[derive(Default)]
pub(crate) struct Observer {
    /// Made on first use, and lent to the other thread while that is looking.
    encoder: Option<Encoder>,
    pending: Option<JoinHandle<(Encoder, Look)>>,
    stream: Option<Stream>,
    /// Stands in for every look while a benchmark times the rest.
    pub(crate) given: Option<Arc<Look>>,
}

struct Stream {
    look: Arc<Look>,
    /// Of the frame that was last sent to be looked at, and when; and of the frame before this one.
    sent: (Thumbnail, Instant),
    previous: Thumbnail,
}

/// All that a look needs, so that it can leave the frame's thread.
struct Request {
    pixels: Vec<[u8; 3]>,
    mesh: Mesh,
    pose: Pose,
}

impl Request {
    fn new(canvas: &Canvas, mesh: &Mesh, pose: Pose) -> Self {
        Self { pixels: cutout(canvas, mesh), mesh: mesh.clone(), pose }
    }

    fn answer(&self, encoder: &mut Encoder) -> Look {
        let patches = Patches(encoder.describe(&self.pixels));
        let signs = Signs::read(patches);
        let likeness = Likeness::new(patches, Bearing::of(&self.mesh, self.pose, &self.pixels), &signs);
        Look { signs, likeness: Arc::new(likeness) }
    }
}

impl Observer {
    /// Looks now, and leaves the stream undisturbed.
    pub(crate) fn look(&mut self, canvas: &Canvas, mesh: &Mesh, pose: Pose) -> Arc<Look> {
        let look = || Arc::new(Request::new(canvas, mesh, pose).answer(self.encoder.get_or_insert_default()));
        self.given.clone().unwrap_or_else(look)
    }

    /// Starts a stream from a look at its first frame.
    pub(crate) fn begin(&mut self, canvas: &Canvas, mesh: &Mesh, look: Arc<Look>) {
        let thumbnail = || Thumbnail::of(canvas, mesh);
        self.forget();
        self.stream = Some(Stream { look, sent: (thumbnail(), Instant::now()), previous: thumbnail() });
    }

    /// The newest look at a stream. A live one's may be a few frames old, but never from before a cut.
    pub(crate) fn follow(&mut self, canvas: &Canvas, mesh: &Mesh, pose: Pose, patience: Patience) -> Arc<Look> {
        let thumbnail = Thumbnail::of(canvas, mesh);
        let still_holds = |stream: &&mut Stream| match patience {
            Patience::Live => thumbnail.change(&stream.previous) < CUT,
            Patience::Recorded => thumbnail.change(&stream.sent.0) < UNCHANGED,
        };
        let Some(stream) = self.stream.as_mut().filter(still_holds) else {
            let look = self.look(canvas, mesh, pose);
            self.begin(canvas, mesh, Arc::clone(&look));
            return look;
        };
        if let Some(Ok((encoder, look))) = self.pending.take_if(|thread| thread.is_finished()).map(JoinHandle::join) {
            (self.encoder, stream.look) = (Some(encoder), Arc::new(look));
        }
        if patience == Patience::Live && self.pending.is_none() && stream.sent.1.elapsed() >= INTERVAL {
            let (request, mut encoder) = (Request::new(canvas, mesh, pose), self.encoder.take().unwrap_or_default());
            stream.sent = (Thumbnail::of(canvas, mesh), Instant::now());
            self.pending = Some(thread::spawn(move || {
                let look = request.answer(&mut encoder);
                (encoder, look)
            }));
        }
        stream.previous = thumbnail;
        Arc::clone(&stream.look)
    }

    /// A look under way ends by itself, and is dropped.
    pub(crate) fn forget(&mut self) {
        (self.stream, self.pending) = (None, None);
    }
}
