use serde::Serialize;

use crate::{Advice, Check, Status};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    Accept,
    Reject,
}

/// Every check on one picture.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Assessment {
    /// In the order that the person should mend them.
    pub checks: Vec<Check>,
    /// 0 to 100. It ranks frames, and never decides the verdict.
    pub quality: f64,
}

impl Assessment {
    pub fn new(checks: Vec<Check>, quality: f64) -> Self {
        Self { checks, quality: quality.clamp(0.0, 100.0) }
    }

    /// A picture is rejected when any check fails.
    pub fn verdict(&self) -> Verdict {
        if self.failures().next().is_some() { Verdict::Reject } else { Verdict::Accept }
    }

    pub fn accepted(&self) -> bool {
        self.verdict() == Verdict::Accept
    }

    /// The quality as records and reports carry it.
    pub fn score(&self) -> u8 {
        self.quality.round() as u8
    }

    pub fn failures(&self) -> impl Iterator<Item = &Check> {
        self.checks.iter().filter(|check| check.status == Status::Fail)
    }

    pub fn check(&self, id: &str) -> Option<&Check> {
        self.checks.iter().find(|check| check.rule.id == id)
    }

    /// The one thing to change first.
    pub fn advice(&self) -> Option<Advice> {
        self.failures().find_map(|check| check.advice)
    }
}
