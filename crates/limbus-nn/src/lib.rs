//! Runs the face models, which the build embeds from the pins in `assets/models.toml`.
//!
//! ```
//! use limbus_nn::{Model, Session};
//!
//! let mut session = Session::new(Model::Segmentation);
//! session.input().fill(0.5);
//! session.run();
//! assert_eq!(session.output(0).len(), 256 * 256);
//! ```
//!
//! A model goes from its file (`tflite`) to a `graph`, which `fuse` shortens, `arrange` lays out and `bands` orders.
//! `plan` gives it `kernels` and `memory`, which `in_place` and `demand` spare. The [`Encoder`] is a transformer, and
//! has an executor of its own.

mod arrange;
mod bands;
mod blendshapes;
mod buffer;
mod canonical;
mod demand;
mod encoder;
mod fuse;
mod graph;
mod half;
mod in_place;
mod kernels;
mod layout;
mod memory;
mod plan;
mod simd;
#[cfg(test)]
mod tests;
mod tflite;

use std::fmt;
use std::sync::OnceLock;

pub use blendshapes::{BLENDSHAPE_LANDMARKS, BLENDSHAPE_NAMES};
use buffer::Buffer;
pub use canonical::{CanonicalFace, canonical_face};
pub use encoder::Encoder;
use plan::{Plan, Samples};
use simd::Level;
pub use simd::instruction_set;

macro_rules! embedded {
    ($name:literal) => {
        include_bytes!(concat!(env!("OUT_DIR"), "/", $name))
    };
}
pub(crate) use embedded;

/// A built-in model. Pictures go in as interleaved RGB, row by row.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Model {
    /// Finds large faces. Input: 128×128, -1 to 1. Output 0: 896 anchors × 16 (box and six points, in input pixels
    /// from the anchor). Output 1: 896 score logits.
    ShortRangeDetector,
    /// Finds small faces too. Input: 192×192, -1 to 1. Output 0: 2304 anchors × 16. Output 1: 2304 score logits.
    FullRangeDetector,
    /// Input: 256×256, 0 to 1. Output 0: 478 points × (x, y, z) in input pixels. Output 1: the logit that a face is
    /// present. Output 2: the score for a tongue that is stuck out.
    Mesh,
    /// Input: the points of [`BLENDSHAPE_LANDMARKS`] × (x, y), in pixels. Output 0: the scores of
    /// [`BLENDSHAPE_NAMES`], 0 to 1.
    Blendshapes,
    /// Input: 256×256, 0 to 1. Output 0: 256×256 probabilities that the pixel shows a person.
    Segmentation,
}

impl Model {
    /// Every built-in model.
    pub const ALL: &[Self] =
        &[Self::ShortRangeDetector, Self::FullRangeDetector, Self::Mesh, Self::Blendshapes, Self::Segmentation];

    fn file(self) -> &'static [u8] {
        // Statics, so that the binary holds each file once however often this is inlined.
        static FILES: [&[u8]; Model::ALL.len()] = [
            embedded!("face_detector.tflite"),
            embedded!("face_detection_full_range_sparse.tflite"),
            embedded!("face_landmarks_detector.tflite"),
            embedded!("face_blendshapes.tflite"),
            embedded!("selfie_segmentation.tflite"),
        ];
        FILES[self as usize]
    }

    fn plan(self) -> &'static Plan {
        static PLANS: [OnceLock<Plan>; Model::ALL.len()] = [const { OnceLock::new() }; Model::ALL.len()];
        PLANS[self as usize].get_or_init(|| {
            let graph = tflite::parse(self.file()).expect("the build checked the model's hash, and tests load it");
            Plan::new(fuse::fuse(graph), Level::chosen())
        })
    }
}

/// One model's input and outputs. The weights are loaded on first use and shared by all sessions, and the sessions on a
/// thread share about 2 MB to work in. After the first run there, a run allocates nothing.
pub struct Session {
    model: Model,
    plan: &'static Plan,
    memory: Buffer,
}

impl Session {
    pub fn new(model: Model) -> Self {
        let plan = model.plan();
        Self { model, plan, memory: plan.memory() }
    }

    /// The input, to be filled before [`Self::run`]. A run leaves it as it is.
    pub fn input(&mut self) -> &mut [f32] {
        self.plan.input(&mut self.memory)
    }

    pub fn run(&mut self) {
        self.plan.run(&mut self.memory);
    }

    /// Runs on a picture whose samples go from `black` to 1. It is faster than filling the [input](Self::input), which
    /// it overwrites.
    ///
    /// # Panics
    /// Unless the picture has the size of the input.
    pub fn run_on(&mut self, pixels: &[[u8; 3]], black: f32) {
        self.plan.run_on(&mut self.memory, Samples { samples: pixels.as_flattened(), black }, None);
    }

    /// As [`run_on`](Self::run_on) for a detector, and faster still. Only the anchors whose logits reach `least_logit`
    /// are sure to get their boxes: the other boxes hold anything.
    pub fn detect_on(&mut self, pixels: &[[u8; 3]], least_logit: f32) {
        self.plan.run_on(&mut self.memory, Samples { samples: pixels.as_flattened(), black: -1.0 }, Some(least_logit));
    }

    /// An output of the last run.
    ///
    /// # Panics
    /// If the [`Model`] has no output of that number.
    pub fn output(&self, index: usize) -> &[f32] {
        self.plan.output(&self.memory, index)
    }
}

/// Leaves out the memory, which holds someone's face.
impl fmt::Debug for Session {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Session").field("model", &self.model).finish_non_exhaustive()
    }
}
