//! A chosen frame, developed for storing.

use std::sync::Arc;

use image::DynamicImage;
use jiff::Timestamp;
use limbus_quality::Assessment;
use serde_json::{Value, json};

use crate::enrollment::Shot;
use crate::pack::CodedFace;
use crate::{Error, JudgeOptions, Judged, Profile};

#[non_exhaustive]
pub struct Capture {
    /// The whole frame, with its marks and its crop.
    pub judged: Arc<Judged>,
    /// The picture as it will be stored: a face is cropped, and has been through its codec. Never mirrored.
    pub picture: DynamicImage,
    /// The checks on the picture as it will be stored.
    pub assessment: Assessment,
    pub taken_at: Timestamp,
    /// How many frames were judged for this step, and how many were thrown away as corrupt.
    pub frames: u32,
    pub dropped: u64,
    /// Taken with the manual button, or imported.
    pub by_hand: bool,
    pub(crate) face: Option<CodedFace>,
}

impl Capture {
    /// Crops and encodes a face, and judges it again as it would be read back.
    pub fn develop(judged: impl Into<Arc<Judged>>, profile: &Profile) -> Result<Self, Error> {
        let judged: Arc<Judged> = judged.into();
        let taken_at =
            Timestamp::now().checked_sub(judged.frame.received.elapsed()).unwrap_or_else(|_| Timestamp::now());
        let (picture, assessment, face) = match judged.face_judgment() {
            None => (
                (judged.one_eye().map(|(frame, _)| frame.image).or_else(|| judged.missing_eye()))
                    .unwrap_or_else(|| judged.frame.image.clone()),
                judged.assessment.clone(),
                None,
            ),
            Some(judgment) => {
                let portrait = limbus_face::portrait(&judged.frame, judgment);
                let (coded, picture) = CodedFace::encode(&judged.frame, portrait, &profile.records.face)?;
                let recheck =
                    coded.portrait.as_ref().map(|portrait| portrait.recheck(&picture, coded.image.data.len()));
                (picture, recheck.unwrap_or_else(|| judged.assessment.clone()), Some(coded))
            }
        };
        Ok(Self { judged, picture, assessment, taken_at, frames: 1, dropped: 0, by_hand: false, face })
    }

    pub(crate) fn after(self, frames: u32, dropped: u64, by_hand: bool) -> Self {
        Self { frames, dropped, by_hand, ..self }
    }

    /// The same face under other options.
    pub(crate) fn revised(&self, options: JudgeOptions, profile: &Profile) -> Result<Self, Error> {
        let judged = self.judged.with_face_options(options, profile).map_or_else(|| Arc::clone(&self.judged), Arc::new);
        let revised = Self::develop(judged, profile)?;
        Ok(Self { taken_at: self.taken_at, ..revised.after(self.frames, self.dropped, self.by_hand) })
    }

    /// What `check --json` says of the frame, with the checks of the stored picture and how it was taken.
    pub(crate) fn report(&self) -> Value {
        let mut report = json!(*self.judged);
        let frame = &self.judged.frame;
        let more = json!({
            "verdict": self.assessment.verdict(),
            "quality": self.assessment.score(),
            "checks": self.assessment.checks,
            "taken_at": self.taken_at,
            "by_hand": self.by_hand,
            "moved_marks": self.judged.face_options().map(|options| options.marks).filter(|marks| *marks != Default::default()),
            "frames": self.frames,
            "dropped_frames": self.dropped,
            "source": *frame.origin,
            "frame": { "width": frame.width(), "height": frame.height(), "ever_compressed": frame.lossy },
        });
        for (key, value) in more.as_object().into_iter().flatten() {
            report[key] = value.clone();
        }
        report
    }
}

impl Shot for Arc<Capture> {
    fn assessment(&self) -> &Assessment {
        &self.assessment
    }

    fn shows_subject(&self) -> bool {
        self.judged.shows_subject()
    }
}
