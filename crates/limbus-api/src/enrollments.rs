//! The routes that drive an enrollment.

use std::sync::Arc;

use axum::Json;
use axum::body::Body;
use axum::extract::{Path, State};
use axum::http::{StatusCode, header};
use axum::response::IntoResponse;
use limbus_imaging::decode_picture;
use limbus_station::{Marks, Phase, Refusal, Role, Station, Step};
use serde::Deserialize;
use serde_json::Value;

use crate::application::Application;
use crate::body::Fields;
use crate::desk::{Desk, Shared, TICK};
use crate::failure::{Failure, blocking};
use crate::staff::{Credentials, pin_required};
use crate::uploads::{unreadable, upload};

type Answer = Result<Json<Value>, Failure>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Retake {
    step: Step,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Reason {
    step: Step,
    reason: String,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Override {
    step: Step,
    reason: String,
    supervisor: Option<Credentials>,
}

pub(crate) async fn begin(
    State(desk): Shared,
    Fields(application): Fields<Application>,
) -> Result<impl IntoResponse, Failure> {
    let enrollment = blocking(move || desk.begin(application)).await?;
    Ok((StatusCode::CREATED, [(header::LOCATION, enrollment.url())], Json(enrollment.whole())))
}

pub(crate) async fn show(State(desk): Shared, Path(id): Path<String>) -> Answer {
    Ok(Json(desk.get(&id)?.whole()))
}

pub(crate) async fn cancel(State(desk): Shared, Path(id): Path<String>) -> Result<StatusCode, Failure> {
    desk.release(&id).map(|()| StatusCode::NO_CONTENT)
}

pub(crate) async fn capture(State(desk): Shared, Path(id): Path<String>) -> Answer {
    Ok(Json(desk.command(&id, Station::capture)?.whole()))
}

pub(crate) async fn retake(State(desk): Shared, Path(id): Path<String>, Fields(body): Fields<Retake>) -> Answer {
    Ok(Json(desk.command(&id, |station| station.retake(body.step))?.whole()))
}

pub(crate) async fn swap_eyes(State(desk): Shared, Path(id): Path<String>) -> Answer {
    Ok(Json(desk.command(&id, Station::swap_eyes)?.whole()))
}

pub(crate) async fn waive_turn(State(desk): Shared, Path(id): Path<String>) -> Answer {
    Ok(Json(desk.command(&id, Station::waive_turn)?.whole()))
}

pub(crate) async fn except(State(desk): Shared, Path(id): Path<String>, Fields(body): Fields<Reason>) -> Answer {
    Ok(Json(desk.command(&id, |station| station.except(body.step, &body.reason))?.whole()))
}

pub(crate) async fn override_checks(
    State(desk): Shared,
    Path(id): Path<String>,
    Fields(body): Fields<Override>,
) -> Answer {
    blocking(move || {
        desk.get(&id)?;
        let supervisor = body.supervisor.map(|named| named.admit(&desk.config, Role::Supervisor)).transpose()?;
        if supervisor.is_none() && desk.config.require_supervisor {
            return Err(pin_required("supervisor"));
        }
        Ok(Json(desk.command(&id, |station| station.override_approved(body.step, &body.reason, supervisor))?.whole()))
    })
    .await
}

pub(crate) async fn supply(State(desk): Shared, Path((id, step)): Path<(String, Step)>, body: Body) -> Answer {
    desk.get(&id)?;
    let frame = upload(Arc::clone(&desk), body, |_, _, bytes| decode_picture(bytes).map_err(unreadable)).await?.0;
    desk.command(&id, |station| station.import(step, frame))?;
    once_judged(&desk, &id).await
}

pub(crate) async fn marks(State(desk): Shared, Path(id): Path<String>, Fields(marks): Fields<Marks>) -> Answer {
    desk.command(&id, |station| station.adjust(marks))?;
    once_judged(&desk, &id).await
}

async fn once_judged(desk: &Desk, id: &str) -> Answer {
    while desk.get(id)?.now.busy {
        tokio::time::sleep(TICK).await;
    }
    Ok(Json(desk.get(id)?.whole()))
}

/// Answers once the package is durable. A client that lost the answer can ask again, and nothing is saved twice.
pub(crate) async fn confirm(State(desk): Shared, Path(id): Path<String>) -> Answer {
    let once = |station: &Station| match station.confirm() {
        // Already saving, or saved.
        Err(Refusal::Busy | Refusal::NoEnrollment) => Ok(()),
        outcome => outcome,
    };
    if desk.get(&id)?.now.phase != Phase::Done {
        desk.command(&id, once)?;
    }
    loop {
        let enrollment = desk.get(&id)?;
        match enrollment.now.phase {
            Phase::Saving => tokio::time::sleep(TICK).await,
            Phase::Done => return Ok(Json(enrollment.whole())),
            _ => {
                let error = enrollment.now.error.unwrap_or_else(|| "the enrollment was not saved".into());
                return Err(Failure::new(StatusCode::SERVICE_UNAVAILABLE, "not_saved", error));
            }
        }
    }
}

pub(crate) async fn file(
    State(desk): Shared,
    Path((id, name)): Path<(String, String)>,
) -> Result<impl IntoResponse, Failure> {
    let unfinished =
        || Failure::new(StatusCode::CONFLICT, "not_finished", "the records exist once the enrollment is confirmed");
    let finished = desk.get(&id)?.now.finished.ok_or_else(unfinished)?;
    let found = finished.files.iter().find(|(known, _)| *known == name);
    let (_, bytes) = found.ok_or_else(|| Failure::not_found("the enrollment has no such file"))?;
    let kind = if name.ends_with(".json") { "application/json" } else { "application/octet-stream" };
    Ok(([(header::CONTENT_TYPE, kind)], bytes.clone()))
}
