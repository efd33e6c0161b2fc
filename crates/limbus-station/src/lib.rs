//! The enrollment station: profiles, guidance, capture and packing.
//!
//! A [`Station`] runs enrollments on threads of its own. The window, the command line and the API all drive it by
//! calling its methods and reading its [`Snapshot`]s. [`Judge`] and [`pack`] serve single pictures.

mod attribution;
mod capture;
mod enrollment;
mod error;
mod folder;
mod judge;
mod live_head;
mod operators;
mod pack;
mod profile;
mod public;
mod reference;
mod report;
mod settings;
mod sources;
mod station;
mod step;
mod stored;
mod subject;

pub use attribution::{Attribution, Consent, KnownBy, Operator};
pub use capture::Capture;
pub use enrollment::Failing;
pub use error::{Error, Refusal};
pub use judge::{Judge, Judged, Outline};
pub use limbus_face::{Allowance, Hints, JudgeOptions, Marks, PositioningFrame};
pub use operators::{Denial, Operators, Role};
pub use pack::{Packed, pack};
pub use profile::{FaceOutput, IrisImage, IrisOutput, PolarOutput, Profile, QualityId, Records, Timing};
pub use public::for_the_public;
pub use reference::{ReferenceInput, ReferencePattern};
pub use report::Finished;
pub use settings::Settings;
pub use sources::{Practice, SourceNames, Sources};
pub use station::{Absence, Ending, HeadTurn, Phase, Snapshot, Station, StepState};
pub use step::Step;
pub use stored::Stored;
pub use subject::{EyeColor, HairColor, Sex, Subject};
