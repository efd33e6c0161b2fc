//! The one way from a whole frame to a print, for the window, the API and the command line.

use std::sync::Arc;

use image::DynamicImage;
use limbus_face::FaceRules;
use limbus_imaging::Frame;
use limbus_quality::Assessment;
use limbus_station::{Error, Judge, JudgeOptions, Judged, Profile, Snapshot, Step, Stored};
use limbus_store::Receipt;
use limbus_text::Language;

use crate::{Paper, PrintError, PrintSize, Sheet};

/// The uncropped picture of a person, with the rules that hold for them.
#[non_exhaustive]
pub struct Original {
    pub frame: Arc<Frame>,
    pub profile: Arc<Profile>,
    pub options: JudgeOptions,
    /// Whether a rejected photo is made anyway.
    pub force: bool,
    /// The file that the frame was read from, for an issuer who wants it untouched.
    pub file: Option<Vec<u8>>,
    /// For the sheet's margin.
    pub receipt: Option<Receipt>,
}

/// A photo and its checks.
#[non_exhaustive]
pub struct Made<T> {
    pub assessment: Assessment,
    /// `None` if no face was found, or if it was rejected and not forced.
    pub photo: Option<T>,
}

impl<T> Made<T> {
    /// The checks that fail, and the first thing to change.
    pub fn faults(&self, language: Language) -> String {
        let failed: Vec<_> = self.assessment.failures().map(|check| check.label(language)).collect();
        let advice = self.assessment.advice().map(|advice| advice.text(language));
        [failed.join(", ")].into_iter().chain(advice).collect::<Vec<_>>().join(". ")
    }
}

/// A portrait that was cut for a size of print.
#[non_exhaustive]
pub struct Print {
    pub size: PrintSize,
    pub portrait: DynamicImage,
    pub receipt: Option<Receipt>,
}

impl Print {
    pub fn sheet(&self, paper: Paper) -> Result<Sheet<'_>, PrintError> {
        Ok(Sheet { receipt: self.receipt, ..Sheet::of_any_size(&self.portrait, self.size, paper)? })
    }
}

impl Original {
    pub fn new(frame: impl Into<Arc<Frame>>, profile: impl Into<Arc<Profile>>, options: JudgeOptions) -> Self {
        Self { frame: frame.into(), profile: profile.into(), options, force: false, file: None, receipt: None }
    }

    /// An enrollment's face, with the clerk's marks. It is forced if the clerk overrode its checks.
    pub fn captured(snapshot: &Snapshot) -> Option<Self> {
        let face = snapshot.steps.iter().find(|state| state.step == Step::Face)?;
        let mut options = snapshot.subject.judge_options();
        options.marks = snapshot.marks;
        let original =
            Self::new(Arc::clone(&face.capture.as_ref()?.judged.frame), Arc::clone(&snapshot.profile), options);
        let receipt = snapshot.finished.as_ref().and_then(|finished| finished.receipt());
        Some(Self { force: face.override_reason.is_some(), receipt, ..original })
    }

    /// A stored portrait, under the profile that it was made with. If that is gone, the first of `known` serves.
    pub fn stored(stored: &Stored, known: &[Profile]) -> Option<Self> {
        let (_, portrait) = stored.pictures.iter().find(|(step, _)| *step == Step::Face)?;
        let name = stored.report["profile"].as_str().unwrap_or_default();
        let own = known.iter().find(|profile| profile.name == name).cloned();
        let profile = own.or_else(|| Profile::load(name).ok()).or_else(|| known.first().cloned())?;
        let mut overrides = stored.report["overrides"].as_array().into_iter().flatten();
        let force = overrides.any(|given| given["step"] == Step::Face.name());
        let original = Self::new(Frame::new(portrait.clone()), profile, stored.subject().judge_options());
        Some(Self { force, receipt: Some(stored.receipt), ..original })
    }

    /// In this size, or else in that of the profile's document, or else 35 by 45 mm.
    pub fn print(&self, judge: &mut Judge, size: Option<PrintSize>) -> Result<Made<Print>, Error> {
        let size = size.or(PrintSize::of_document(&self.profile.face)).unwrap_or_default();
        let mut rules = size.rules(&self.profile.face);
        // The sheet has its own rule for how far a finished portrait may be from its shape.
        rules.limits.aspect.advisory = true;
        let judged = judge.face(Arc::clone(&self.frame), &self.under(rules), self.options)?;
        let print = portrait(&judged).map(|portrait| Print { size, portrait, receipt: self.receipt });
        Ok(self.release(judged.assessment, print))
    }

    pub(crate) fn under(&self, rules: FaceRules) -> Profile {
        let mut profile = Profile::clone(&self.profile);
        profile.face = rules;
        profile
    }

    pub(crate) fn release<T>(&self, assessment: Assessment, photo: Option<T>) -> Made<T> {
        Made { photo: photo.filter(|_| self.force || assessment.accepted()), assessment }
    }
}

pub(crate) fn portrait(judged: &Judged) -> Option<DynamicImage> {
    limbus_face::cropped(&judged.frame, judged.face_judgment()?)
}
