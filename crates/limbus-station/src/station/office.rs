//! What ties an enrollment to its application and to the staff.

use super::Station;
use crate::{Attribution, Operator, Refusal, Step};

impl Station {
    /// Records who makes this enrollment, or the subject's consent.
    pub fn attribute(&self, change: impl FnOnce(&mut Attribution)) -> Result<(), Refusal> {
        self.edit(|visit| {
            change(&mut visit.attribution);
            Ok(())
        })
    }

    /// As [`override_checks`](Self::override_checks), and records who approved it.
    pub fn override_approved(&self, step: Step, reason: &str, supervisor: Option<Operator>) -> Result<(), Refusal> {
        self.edit(|visit| {
            visit.enrollment.override_checks(step, reason)?;
            visit.attribution.supervisor = supervisor.or(visit.attribution.supervisor.take());
            Ok(())
        })
    }

    /// Staff join an unattended enrollment and become its operator, or with `None` leave it again.
    pub fn join(&self, staff: Option<Operator>) -> Result<(), Refusal> {
        self.edit(|visit| {
            visit.attended = staff.is_some();
            visit.attribution.operator = staff.or(visit.attribution.operator.take());
            Ok(())
        })
    }

    /// While it is held, the running step shows its preview and judges nothing, as for reading a code from it.
    /// Afterward the step starts over, so that no frame with the person's papers in it is taken.
    pub fn hold(&self, held: bool) -> Result<(), Refusal> {
        self.edit(|visit| {
            let running = visit.enrollment.attempt().map(|attempt| attempt.step);
            if let Some(step) = running.filter(|_| visit.held != held) {
                visit.enrollment.retake(step);
            }
            visit.held = held;
            Ok(())
        })
    }
}
