use std::process::ExitCode;

/// The exit status. A batch ends with the worst (`max`) of its files.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Outcome {
    /// All accepted or conformant.
    #[default]
    Accepted = 0,
    /// Something rejected or not conformant.
    Rejected = 1,
    /// Something could not be read or done.
    Failed = 2,
}

impl From<Outcome> for ExitCode {
    fn from(outcome: Outcome) -> Self {
        Self::from(outcome as u8)
    }
}
