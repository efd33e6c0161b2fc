use limbus_imaging::ImageError;

use crate::{Finding, Format};

/// The largest record that is read or written.
pub const MAX_RECORD_BYTES: usize = 256 << 20;
/// The most fields that one file may hold.
pub const MAX_FIELDS: usize = 1_000_000;

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    #[error("the file is empty")]
    Empty,
    #[error("the record is too large: it is over the limit of {} MiB", MAX_RECORD_BYTES >> 20)]
    TooLarge,
    #[error("the record is too large: it has more than {MAX_FIELDS} fields")]
    TooManyFields,
    #[error("not a face or iris record of ISO/IEC 19794 or 39794, nor a DG2 or DG4 file")]
    Unrecognized,
    #[error("this is {0}")]
    Unsupported(&'static str),
    #[error("this {format} record holds no picture that can be reached: {cause}")]
    Unreadable { format: Format, cause: String },
    #[error("{format} cannot hold this: {cause}")]
    CannotHold { format: Format, cause: String },
    #[error("the {format} record would not conform: {}", summary(findings))]
    NotConformant { format: Format, findings: Vec<Finding> },
    #[error(transparent)]
    Image(#[from] ImageError),
}

impl Error {
    pub(crate) fn cannot_hold(format: Format, cause: impl Into<String>) -> Self {
        Self::CannotHold { format, cause: cause.into() }
    }
}

fn summary(findings: &[Finding]) -> String {
    findings.iter().take(3).map(Finding::to_string).collect::<Vec<_>>().join("; ")
}
