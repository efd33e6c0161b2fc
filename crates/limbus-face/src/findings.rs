//! What goes into a judgment from the clerk, and what comes out of it beside the checks.

use serde::Serialize;

use crate::allowance::Allowance;
use crate::head::Marks;

/// What the clerk knows and the picture cannot tell.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct JudgeOptions {
    /// Under 11 years of age.
    pub child: bool,
    /// For the age bands of a document. It does not set `child`.
    pub age_years: Option<u8>,
    /// Judge the frame as a finished portrait, instead of the crop that we would make.
    pub as_is: bool,
    /// Dark glasses, a patch or a closed eye have a medical cause (7.2.9, 7.2.11, 7.2.13): the eye checks only warn.
    pub medical_eyes: bool,
    pub allowance: Option<Allowance>,
    pub marks: Marks,
}

/// What the clerk should be asked to confirm.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Hints {
    pub glasses: bool,
    pub dark_glasses: bool,
    pub head_covering: bool,
}

/// What the picture shows, for a record's property and expression masks (tables 10 and 11).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Observed {
    /// No smile or frown, both eyes open, mouth closed.
    pub neutral: bool,
    pub smile: bool,
    pub raised_brows: bool,
    pub looking_away: bool,
    pub frown: bool,
    pub teeth_visible: bool,
    /// A pupil or iris cannot be seen.
    pub eye_hidden: bool,
    pub mouth_open: bool,
}

/// The face image type of table 16 that is true of the picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum PictureType {
    /// A requirement of clause 7, 8 or 9 is not met.
    Basic,
    FullFrontal,
    Token,
}
