use std::fmt;

use serde::Serialize;

use crate::Format;

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Decode every image to the last pixel. Its headers are tested either way. On by default.
    pub decode_images: bool,
    /// Fill [`Report::assertions`]. Off by default.
    pub list_assertions: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self { decode_images: true, list_assertions: false }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Verdict {
    /// No finding is worse than a warning.
    Pass,
    Fail,
    /// The file is not a record that can be tested.
    Error,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Severity {
    Warn,
    Fail,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Finding {
    /// The standard's own number (`T-6`, `3.1`), or the name of a check of ours.
    pub assertion: String,
    pub severity: Severity,
    /// Bytes from the start of the file.
    pub offset: usize,
    pub field: String,
    pub expected: String,
    pub found: String,
    /// The part of the file, such as `representation 2`.
    pub block: String,
}

impl Finding {
    /// A finding with its texts left empty, for tests beyond this crate's to fill.
    pub fn new(assertion: impl Into<String>, severity: Severity, offset: usize) -> Self {
        let (field, expected, found, block) = Default::default();
        Self { assertion: assertion.into(), severity, offset, field, expected, found, block }
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { assertion, offset, field, expected, found, .. } = self;
        write!(f, "{assertion}, {field} at offset {offset}: expected {expected}, found {found}")
    }
}

/// Ordered so that the greatest speaks for an assertion that ran several times.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum AssertionStatus {
    /// The record has no such field, is of another type, or ends before it.
    NotApplicable,
    Pass,
    /// It applies, but needs an image that was not decoded.
    NotRun,
    Warn,
    Fail,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct AssertionResult {
    pub assertion: &'static str,
    pub field: &'static str,
    pub status: AssertionStatus,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Report {
    pub format: Option<Format>,
    pub verdict: Verdict,
    /// Why the verdict is [`Verdict::Error`].
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
    /// In the order of their offsets.
    pub findings: Vec<Finding>,
    /// Every assertion and check once, if [`Options::list_assertions`] asks for them.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub assertions: Vec<AssertionResult>,
}

impl Report {
    /// The report on a file that could not be tested.
    pub fn of_error(error: impl fmt::Display) -> Self {
        let error = Some(error.to_string());
        Self { format: None, verdict: Verdict::Error, error, findings: Vec::new(), assertions: Vec::new() }
    }

    /// Notes the status of a further test, if the report lists assertions.
    pub fn list(&mut self, assertion: &'static str, field: &'static str, status: AssertionStatus) {
        let listing = !self.assertions.is_empty();
        match self.assertions.iter_mut().find(|result| result.assertion == assertion) {
            Some(result) => result.status = result.status.max(status),
            None if listing => self.assertions.push(AssertionResult { assertion, field, status }),
            None => {}
        }
    }

    /// Adds a finding, and fails the report if it is a failure.
    pub fn add(&mut self, finding: Finding) {
        if finding.severity == Severity::Fail && self.verdict == Verdict::Pass {
            self.verdict = Verdict::Fail;
        }
        self.findings.push(finding);
    }
}
