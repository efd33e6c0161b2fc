//! Packs a confirmed enrollment, and seals it into the store.

use std::sync::Arc;
use std::time::Instant;

use limbus_store::Store;

use super::context::{Context, guarded};
use super::state::Shared;
use crate::{Error, Finished};

pub(super) fn save(shared: &Shared, store: Option<&Store>, reference: &str, context: &Context) {
    let state = shared.lock();
    let obstacle = state.visit.as_ref().and_then(|visit| visit.enrollment.obstacle());
    let absence = state.visit.as_ref().and_then(|visit| visit.presence.absence);
    let attribution = state.visit.as_ref().map(|visit| visit.attribution.clone()).unwrap_or_default();
    let hide_reference = state.hide_references;
    drop(state);
    let finished = guarded(|| {
        if let Some(obstacle) = obstacle {
            return Err(Error::Pack(obstacle.to_string()));
        }
        let mut finished =
            Finished::assemble(reference, &attribution, &context.subject, &context.steps, absence, &context.profile)?;
        if let Some(store) = store {
            finished.seal_into(store, hide_reference)?;
        }
        Ok(finished)
    });
    shared.change_in_enrollment(context.enrollment, |visit| {
        (visit.saving, visit.last_sign_of_life) = (false, Instant::now());
        match finished {
            Ok(finished) => visit.finished = Some(Arc::new(finished)),
            Err(error) => visit.error = Some(error.to_string()),
        }
    });
}
