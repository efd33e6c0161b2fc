//! What the clerk states about the person, for the face record (19794-5 5.5).

use std::fmt;

use limbus_face::{Allowance, JudgeOptions};
use serde::{Deserialize, Serialize};

/// `None` is written as unspecified.
#[derive(Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Subject {
    pub sex: Option<Sex>,
    pub eye_color: Option<EyeColor>,
    pub hair_color: Option<HairColor>,
    pub height_cm: Option<u8>,
    /// Selects the limits for children (8.3).
    pub under_11: bool,
    /// Selects a document's rules for that age, and under 11 also the limits for children.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub age_years: Option<u8>,
    /// What this person is not asked to do.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub allowance: Option<Allowance>,
    pub glasses: bool,
    pub dark_glasses: bool,
    pub head_covering: bool,
    pub mustache: bool,
    pub beard: bool,
    pub right_eye_patch: bool,
    pub left_eye_patch: bool,
    /// A medical condition that distorts the face.
    pub medical_condition: bool,
    /// Dark glasses or a closed eye have a medical cause, so the eye checks only warn. A patch implies this.
    pub medical_eyes: bool,
    /// A person has looked at the picture and confirmed all of these properties. Only then does the record claim
    /// that every property was checked.
    pub properties_confirmed: bool,
}

impl Subject {
    /// What bears on the face's limits.
    pub fn judge_options(&self) -> JudgeOptions {
        let mut options = JudgeOptions::default();
        options.age_years = self.age_years.or(self.allowance.and_then(Allowance::oldest));
        options.child = self.under_11 || options.age_years.is_some_and(|age| age < 11);
        // A stated age outranks an allowance for younger children.
        options.allowance = self
            .allowance
            .filter(|allowance| allowance.oldest().is_none_or(|oldest| options.age_years <= Some(oldest)));
        options.medical_eyes = self.medical_eyes || self.right_eye_patch || self.left_eye_patch;
        options
    }

    pub(crate) fn states_a_property(&self) -> bool {
        let worn =
            self.glasses || self.dark_glasses || self.head_covering || self.right_eye_patch || self.left_eye_patch;
        worn || self.mustache || self.beard || self.medical_condition
    }

    pub(crate) fn undo_to(&mut self, options: JudgeOptions) {
        self.under_11 = options.child;
        self.age_years = options.age_years;
        self.allowance = options.allowance;
        self.medical_eyes = options.medical_eyes;
        self.right_eye_patch &= options.medical_eyes;
        self.left_eye_patch &= options.medical_eyes;
    }
}

/// Leaves the fields out, so that no log can hold them.
impl fmt::Debug for Subject {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Subject").finish_non_exhaustive()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Sex {
    Male,
    Female,
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum EyeColor {
    Black,
    Blue,
    Brown,
    Gray,
    Green,
    Multicolored,
    Pink,
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum HairColor {
    Bald,
    Black,
    Blond,
    Brown,
    Gray,
    White,
    Red,
    Unknown,
}
