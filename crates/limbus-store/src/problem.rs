use std::fmt;

use serde::Serialize;

/// Something in the store that is not as the station left it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Problem {
    pub kind: ProblemKind,
    /// The enrollment, where one is concerned.
    pub id: Option<String>,
    pub detail: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ProblemKind {
    PackageChanged,
    PackageMissing,
    /// The log has no word of this package.
    PackageUnknown,
    /// The reference, date or export mark differs from the log.
    IndexChanged,
    EntryChanged,
    EntryMissing,
    /// The log once went further than it does now.
    LogCutShort,
    KeyMissing,
    /// The database is damaged, or a package is lost to that or cannot be opened.
    Unreadable,
    /// In an export folder.
    CopyChanged,
    CopyMissing,
    /// The packages have left, and the store could not record it.
    NotMarked,
    /// The place that a package was to go to did not take it.
    Refused,
    /// The office holds no key of this station.
    UnknownStation,
}

impl Problem {
    pub(crate) fn new(kind: ProblemKind, detail: impl Into<String>) -> Self {
        Self { kind, id: None, detail: detail.into() }
    }

    pub(crate) fn of(id: &str, kind: ProblemKind, detail: impl Into<String>) -> Self {
        Self { kind, id: Some(id.to_owned()), detail: detail.into() }
    }

    pub(crate) fn about(id: &str, kind: ProblemKind) -> Self {
        let detail = match kind {
            ProblemKind::PackageChanged => "the package was changed",
            ProblemKind::PackageMissing => "the package is missing",
            ProblemKind::PackageUnknown => "no signed entry of the audit log accounts for this package",
            _ => "its reference, date or export mark differs from the audit log",
        };
        Self::of(id, kind, detail)
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.id {
            Some(id) => write!(formatter, "{}: {}", id.escape_debug(), self.detail),
            None => formatter.write_str(&self.detail),
        }
    }
}
