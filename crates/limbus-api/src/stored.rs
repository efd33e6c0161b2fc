//! Finding stored enrollments, and opening them for a reprint.

use axum::Json;
use axum::extract::{Query, State};
use axum::http::StatusCode;
use limbus_print::Original;
use limbus_station::{Refusal, Role, Step, Stored};
use limbus_store::{Identity, Store};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::desk::{Desk, Shared};
use crate::failure::{Failure, blocking};
use crate::staff::{Credentials, is_listed, pin_required};
use crate::view::merged;

const USUAL_LIMIT: usize = 50;
const MAX_LIMIT: usize = 1000;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Search {
    text: String,
    limit: Option<usize>,
}

fn store(desk: &Desk) -> Result<Store, Failure> {
    let folder = desk.config.store.as_deref().ok_or_else(|| Failure::not_found("this station has no store"))?;
    Store::open_existing(folder).map_err(Failure::internal)
}

pub(crate) async fn find(State(desk): Shared, Query(search): Query<Search>) -> Result<Json<Value>, Failure> {
    let limit = search.limit.unwrap_or(USUAL_LIMIT);
    if search.text.trim().is_empty() || !(1..=MAX_LIMIT).contains(&limit) {
        return Err(Failure::bad_request(format!("give a `text`, and a `limit` of 1 to {MAX_LIMIT}")));
    }
    blocking(move || {
        let found = store(&desk)?.find(&search.text, None, limit).map_err(Failure::internal)?;
        let found = found.iter().map(|entry| merged(json!(entry), json!({ "summary": entry.summary })));
        Ok(Json(json!({ "enrollments": found.collect::<Vec<_>>() })))
    })
    .await
}

/// A kiosk's page holds the token, so the token alone must not reach the portraits of earlier people.
pub(crate) fn portrait(desk: &Desk, id: &str, operator: Option<&Credentials>) -> Result<Original, Failure> {
    let is_listed = is_listed(&desk.config)?;
    operator.filter(|_| is_listed).ok_or_else(|| pin_required("operator"))?.admit(&desk.config, Role::Operator)?;
    let store = store(desk)?;
    if store.find(id, None, MAX_LIMIT).map_err(Failure::internal)?.iter().all(|entry| entry.id != id) {
        return Err(Failure::not_found("the store holds no such enrollment"));
    }
    let sealed = |cause: String| Failure::new(StatusCode::CONFLICT, "sealed", cause);
    let key = store.local_key().ok_or_else(|| sealed("the station holds no key that opens it".into()))?;
    let key = Identity::read(&key).map_err(Failure::internal)?;
    let stored = Stored::open(&store, id, &key).map_err(|error| sealed(error.to_string()))?;
    let profiles: Vec<_> = [&*desk.usual].into_iter().chain(&desk.config.documents).cloned().collect();
    Original::stored(&stored, &profiles).ok_or(Failure::refused(Refusal::Incomplete(Step::Face), desk.config.language))
}
