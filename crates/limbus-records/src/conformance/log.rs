use std::collections::BTreeMap;
use std::fmt::Display;

use super::{AssertionResult, AssertionStatus, Finding, Report, Severity, Verdict};
use crate::Format;
use crate::wire::Field;

/// Findings beyond this many are counted, and not kept.
const MAX_FINDINGS: usize = 10_000;

/// What the tests have found so far.
#[derive(Default)]
pub(crate) struct Log {
    findings: Vec<Finding>,
    left_out: usize,
    worst: Option<Severity>,
    statuses: Option<BTreeMap<&'static str, (&'static str, AssertionStatus)>>,
}

impl Log {
    pub(crate) fn new(list_assertions: bool) -> Self {
        Self { statuses: list_assertions.then(BTreeMap::new), ..Self::default() }
    }

    pub(crate) fn status(&mut self, id: &'static str, field: &'static str, status: AssertionStatus) {
        if let Some(statuses) = &mut self.statuses {
            let entry = statuses.entry(id).or_insert((field, status));
            if status > entry.1 {
                *entry = (field, status);
            }
        }
    }

    /// Lists assertions, each with its field, as not applicable unless they run.
    pub(crate) fn declare(&mut self, assertions: impl IntoIterator<Item = (&'static str, &'static str)>) {
        if self.statuses.is_some() {
            assertions.into_iter().for_each(|(id, field)| self.status(id, field, AssertionStatus::NotApplicable));
        }
    }

    /// Notes the result of one test: `fault` is `None` if it passed.
    pub(crate) fn judge(
        &mut self,
        id: &'static str,
        field: &Field,
        fault: Option<Severity>,
        expected: &dyn Display,
        found: &dyn Display,
    ) {
        let Some(severity) = fault else { return self.status(id, field.name, AssertionStatus::Pass) };
        self.status(
            id,
            field.name,
            if severity == Severity::Fail { AssertionStatus::Fail } else { AssertionStatus::Warn },
        );
        self.worst = self.worst.max(fault);
        if self.findings.len() == MAX_FINDINGS {
            self.left_out += 1;
            return;
        }
        self.findings.push(Finding {
            field: field.name.to_owned(),
            expected: expected.to_string(),
            found: found.to_string(),
            block: field.block.to_string(),
            ..Finding::new(id, severity, field.offset)
        });
    }

    pub(crate) fn require(
        &mut self,
        id: &'static str,
        field: &Field,
        ok: bool,
        expected: impl Display,
        found: impl Display,
    ) {
        self.judge(id, field, (!ok).then_some(Severity::Fail), &expected, &found);
    }

    pub(crate) fn advise(
        &mut self,
        id: &'static str,
        field: &Field,
        ok: bool,
        expected: impl Display,
        found: impl Display,
    ) {
        self.judge(id, field, (!ok).then_some(Severity::Warn), &expected, &found);
    }

    pub(crate) fn fail(&mut self, id: &'static str, field: &Field, expected: impl Display, found: impl Display) {
        self.require(id, field, false, expected, found);
    }

    pub(crate) fn first_failure(&self) -> Option<&Finding> {
        self.findings.iter().find(|finding| finding.severity == Severity::Fail)
    }

    pub(crate) fn into_report(mut self, format: Format) -> Report {
        self.findings.sort_by_key(|finding| finding.offset);
        if let Some(severity) = self.worst.filter(|_| self.left_out > 0) {
            self.findings.push(Finding {
                field: "whole file".to_owned(),
                expected: format!("at most {MAX_FINDINGS} findings"),
                found: format!("{} more, which are left out", self.left_out),
                ..Finding::new("too-many-findings", severity, 0)
            });
        }
        let statuses = self.statuses.into_iter().flatten();
        let mut assertions: Vec<_> =
            statuses.map(|(assertion, (field, status))| AssertionResult { assertion, field, status }).collect();
        assertions.sort_by_cached_key(|result| number_order(result.assertion));
        let verdict = if self.worst == Some(Severity::Fail) { Verdict::Fail } else { Verdict::Pass };
        Report { format: Some(format), verdict, error: None, findings: self.findings, assertions }
    }
}

/// Sorts T-9 before T-10, and our own checks last.
fn number_order(id: &str) -> Vec<u32> {
    id.trim_start_matches("T-").split('.').map(|part| part.parse().unwrap_or(u32::MAX)).collect()
}
