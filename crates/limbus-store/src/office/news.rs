use serde::Serialize;

use crate::{Problem, Receipt};

/// One thing that the office learns of a station.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(tag = "event", rename_all = "snake_case")]
#[non_exhaustive]
pub enum News {
    /// The folder named `id` is there, and whole.
    #[non_exhaustive]
    Unpacked {
        id: String,
        receipt: Receipt,
        practice: bool,
    },
    /// The station has withdrawn it. If an earlier run `unpacked` it, someone must take it back.
    #[non_exhaustive]
    Voided {
        id: String,
        reason: String,
        unpacked: bool,
    },
    Problem(Problem),
}

/// The sums of one run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Received {
    pub stations: u64,
    pub unpacked: u64,
    pub voided: u64,
    pub problems: u64,
}

impl Received {
    pub(super) fn count(&mut self, news: &News) {
        *match news {
            News::Unpacked { .. } => &mut self.unpacked,
            News::Voided { .. } => &mut self.voided,
            News::Problem(_) => &mut self.problems,
        } += 1;
    }
}
