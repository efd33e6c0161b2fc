//! A chosen frame, developed for storing.

use std::sync::Arc;

use image::DynamicImage;
use jiff::Timestamp;
use limbus_imaging::OriginKind;
use limbus_quality::{Assessment, Check, Status};
use serde_json::{Value, json};

use crate::enrollment::Shot;
use crate::live_head::LiveHead;
use crate::pack::CodedFace;
use crate::{Error, JudgeOptions, Judged, Profile};

/// No rejected face scores more, and table A.1 calls an iris unacceptable up to here.
const REJECTED_FACE: f64 = 49.0;
const REJECTED_EYE: f64 = 25.0;

#[non_exhaustive]
pub struct Capture {
    /// The whole frame, with its marks and its crop.
    pub judged: Arc<Judged>,
    /// The picture as it will be stored: a face is cropped, and has been through its codec. Never mirrored.
    pub picture: DynamicImage,
    /// The checks on the picture as it will be stored.
    pub assessment: Assessment,
    /// When the station took the picture in. A file's own date is in its frame's origin.
    pub taken_at: Timestamp,
    /// How many frames were judged for this step, and how many were thrown away as corrupt.
    pub frames: u32,
    pub dropped: u64,
    /// Taken with the manual button, or imported.
    pub by_hand: bool,
    pub(crate) face: Option<CodedFace>,
    /// The checks that rest on more than this frame.
    added: Vec<Check>,
    live_head: Option<LiveHead>,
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
                let (coded, picture) = CodedFace::encode(&judged.frame, judgment, &profile.records)?;
                let recheck =
                    coded.portrait.as_ref().map(|portrait| portrait.recheck(&picture, coded.image.data.len()));
                (picture, recheck.unwrap_or_else(|| judged.assessment.clone()), Some(coded))
            }
        };
        Ok(Self {
            judged,
            picture,
            assessment,
            taken_at,
            frames: 1,
            dropped: 0,
            by_hand: false,
            face,
            added: Vec::new(),
            live_head: None,
        })
    }

    pub(crate) fn after(self, frames: u32, dropped: u64, by_hand: bool) -> Self {
        Self { frames, dropped, by_hand, ..self }
    }

    pub(crate) fn with_check(mut self, check: Check) -> Self {
        if check.status == Status::Fail {
            let most = if self.face.is_some() { REJECTED_FACE } else { REJECTED_EYE };
            self.assessment.quality = self.assessment.quality.min(most);
        }
        self.assessment.checks.push(check.clone());
        self.added.push(check);
        self
    }

    /// An eye stays as it is.
    pub(crate) fn with_live_head(self, found: LiveHead) -> Self {
        if self.face.is_some() { Self { live_head: Some(found), ..self }.with_check(found.check()) } else { self }
    }

    /// The same picture judged anew, with all that is known of how it was taken.
    pub(crate) fn rejudged(&self, judged: impl Into<Arc<Judged>>, profile: &Profile) -> Result<Self, Error> {
        let anew = Self::develop(judged, profile)?.after(self.frames, self.dropped, self.by_hand);
        Ok(self
            .added
            .iter()
            .cloned()
            .fold(Self { taken_at: self.taken_at, live_head: self.live_head, ..anew }, Self::with_check))
    }

    /// The same face under other options.
    pub(crate) fn revised(&self, options: JudgeOptions, profile: &Profile) -> Result<Self, Error> {
        let judged = self.judged.with_face_options(options, profile).map_or_else(|| Arc::clone(&self.judged), Arc::new);
        self.rejudged(judged, profile)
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
            "photographed": if frame.origin.kind == OriginKind::File { json!(frame.origin.photographed) } else { json!(self.taken_at) },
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
        if let Some(found) = self.live_head {
            report["live_head"] = found.report();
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
