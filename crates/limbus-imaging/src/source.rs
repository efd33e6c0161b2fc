//! Where frames come from: cameras, files and practice all look alike from here.

use std::sync::Arc;
use std::time::Duration;

use serde::Serialize;

use crate::{Frame, Origin, Rect, Side};

pub trait Source: Send {
    fn origin(&self) -> Arc<Origin>;

    fn pace(&self) -> Pace;

    /// Begins or resumes. A live source never delivers a frame exposed before this call.
    fn start(&mut self);

    /// Drops what is buffered and frees the bus for another camera.
    fn stop(&mut self);

    /// The newest frame not yet delivered. Blocks for at most about `wait`.
    fn next(&mut self, wait: Duration) -> Delivery;

    /// Says where the face or iris was in the last frame, so that exposure can follow it.
    fn steer(&mut self, _subject: Option<Rect>) {}

    /// Says which way the person is being asked to turn the head. Only a rendered one needs telling.
    fn ask_to_turn(&mut self, _toward: Option<Side>) {}

    /// How many corrupt or partial frames were thrown away.
    fn dropped(&self) -> u64 {
        0
    }

    /// Whether it can take a better picture than its live frames, such as a larger one or one with a flash.
    fn offers_still(&self) -> bool {
        false
    }

    /// Interrupts the live frames to take that picture. [`next`](Self::next) delivers it as [`Delivery::Still`], and
    /// the call after that brings the live frames back.
    fn begin_still(&mut self) {}
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Pace {
    /// Frames come in real time, and those not taken are lost.
    Live,
    /// Frames come as fast as they are asked for, and stand for 30 a second.
    Recorded,
    /// One picture, standing for a subject who holds still.
    Still,
}

#[derive(Debug)]
#[non_exhaustive]
pub enum Delivery {
    Frame(Frame),
    /// Nothing yet, and nothing wrong.
    Waiting,
    /// The source keeps trying; a later frame means that the trouble is over.
    Trouble(Trouble),
    /// No frame will ever follow.
    End,
    /// The answer to [`Source::begin_still`].
    Still(Result<Frame, Trouble>),
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, thiserror::Error)]
#[error("{detail}")]
#[non_exhaustive]
pub struct Trouble {
    pub kind: TroubleKind,
    /// Names the source and the cause, and says what to do.
    pub detail: String,
}

impl Trouble {
    pub fn new(kind: TroubleKind, detail: impl Into<String>) -> Self {
        Self { kind, detail: detail.into() }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum TroubleKind {
    Stalled,
    Unplugged,
    Busy,
    BusFull,
    NoPermission,
    /// Frames come, but all are dark: the emitter is off.
    Unlit,
    /// A file or device could not be read.
    Unreadable,
}
