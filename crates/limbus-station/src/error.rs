use limbus_files::FileError;
use limbus_imaging::{ImageError, ReadError};
use limbus_text::Language;

use crate::Step;

/// Something could not be read or done.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    #[error(transparent)]
    File(#[from] FileError),
    #[error(transparent)]
    Picture(#[from] ReadError),
    #[error(transparent)]
    Image(#[from] ImageError),
    #[error(transparent)]
    Record(#[from] limbus_records::Error),
    #[error("{0}")]
    Profile(String),
    #[error("{0}")]
    Source(String),
    #[error("{0}")]
    Analysis(String),
    #[error("{0}")]
    Pack(String),
    #[error("{0}")]
    Operators(String),
    /// An office's own text cannot be read.
    #[error("{0}")]
    Text(String),
    #[error(transparent)]
    Store(#[from] limbus_store::StoreError),
}

/// A request that the station cannot take now. Nothing has changed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}", self.text(Language::English))]
#[non_exhaustive]
pub enum Refusal {
    /// Another enrollment is under way, or this one is being saved.
    Busy,
    NoEnrollment,
    /// No frame has come yet.
    NothingToTake,
    NoSource(Step),
    /// The step has neither a picture nor an exception.
    Incomplete(Step),
    /// The picture fails a check, and has no override.
    Rejected(Step),
    /// Both eye steps show one eye. No override allows that.
    SameEye,
    NothingCaptured,
    /// Only an eye can be excepted.
    NotAnEye,
    ReasonMissing,
    /// A reason or reference is over 500 characters.
    TextTooLong,
}

impl Refusal {
    /// A stable name for programs.
    pub const fn id(self) -> &'static str {
        match self {
            Self::Busy => "busy",
            Self::NoEnrollment => "no_enrollment",
            Self::NothingToTake => "nothing_to_take",
            Self::NoSource(_) => "no_source",
            Self::Incomplete(_) => "incomplete",
            Self::Rejected(_) => "rejected",
            Self::SameEye => "same_eye",
            Self::NothingCaptured => "nothing_captured",
            Self::NotAnEye => "not_an_eye",
            Self::ReasonMissing => "reason_missing",
            Self::TextTooLong => "text_too_long",
        }
    }

    pub fn text(self, language: Language) -> String {
        let step = match self {
            Self::NoSource(step) | Self::Incomplete(step) | Self::Rejected(step) => step.label(language),
            _ => String::new(),
        };
        language.format(&format!("refusal-{}", self.id()), &[("step", step.into())])
    }
}
