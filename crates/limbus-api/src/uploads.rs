//! Pictures and records that a client sends. They are judged in memory, beside any enrollment, and not kept.

use std::sync::Arc;
use std::time::Instant;

use axum::Json;
use axum::body::Body;
use axum::extract::{Query, State};
use axum::http::StatusCode;
use limbus_imaging::{Frame, Side, decode_picture};
use limbus_station::{Judge, Judged, Profile, Subject};
use limbus_text::Language;
use serde::Deserialize;
use serde_json::{Value, json};

use crate::body::{self, MAX_UPLOAD_BYTES};
use crate::desk::{Desk, Shared, lock};

use crate::failure::{Failure, blocking};
use crate::view::{assessment, merged};

pub(crate) async fn upload<T: Send + 'static>(
    desk: Arc<Desk>,
    body: Body,
    work: impl FnOnce(&Desk, &mut Judge, &[u8]) -> Result<T, Failure> + Send + 'static,
) -> Result<Json<T>, Failure> {
    let place = Arc::clone(&desk.uploads.room).acquire_owned().await.map_err(Failure::internal)?;
    let bytes = body::read(body, MAX_UPLOAD_BYTES).await?;
    blocking(move || {
        // The work goes on if the client leaves, and so must its claim to the room.
        let _place = place;
        work(&desk, &mut lock(&desk.uploads.judge), &bytes).map(Json)
    })
    .await
}

pub(crate) fn unreadable(error: impl ToString) -> Failure {
    Failure::new(StatusCode::UNPROCESSABLE_ENTITY, "unreadable", error)
}

async fn check(
    desk: Arc<Desk>,
    body: Body,
    modality: &'static str,
    language: Option<Language>,
    work: impl FnOnce(&mut Judge, Frame, &Profile) -> Result<Judged, limbus_station::Error> + Send + 'static,
) -> Result<Json<Value>, Failure> {
    upload(desk, body, move |desk, judge, bytes| {
        let frame = decode_picture(bytes).map_err(unreadable)?;
        let began = Instant::now();
        let judged = work(judge, frame, &desk.usual).map_err(Failure::internal)?;
        let result = json!({ "modality": modality, "analysis_ms": began.elapsed().as_micros() as f64 / 1e3 });
        Ok(merged(
            merged(result, json!(judged)),
            assessment(&judged.assessment, language.unwrap_or(desk.config.language)),
        ))
    })
    .await
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct FaceQuery {
    as_is: bool,
    under_11: bool,
    age_years: Option<u8>,
    medical_eyes: bool,
    language: Option<Language>,
}

pub(crate) async fn face(
    State(desk): Shared,
    Query(query): Query<FaceQuery>,
    body: Body,
) -> Result<Json<Value>, Failure> {
    let mut subject = Subject::default();
    (subject.under_11, subject.age_years, subject.medical_eyes) = (query.under_11, query.age_years, query.medical_eyes);
    let mut options = subject.judge_options();
    options.as_is = query.as_is;
    check(desk, body, "face", query.language, move |judge, frame, profile| judge.face(frame, profile, options)).await
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct IrisQuery {
    eye: Option<Side>,
    language: Option<Language>,
}

pub(crate) async fn iris(
    State(desk): Shared,
    Query(query): Query<IrisQuery>,
    body: Body,
) -> Result<Json<Value>, Failure> {
    check(desk, body, "iris", query.language, move |judge, frame, profile| judge.iris(frame, profile, query.eye)).await
}

pub(crate) async fn validate(State(desk): Shared, body: Body) -> Result<Json<Value>, Failure> {
    upload(desk, body, |_, _, bytes| {
        let report = limbus_records::validate(bytes, &limbus_records::Options::default());
        report.error.as_ref().map_or_else(|| Ok(json!(report)), |error| Err(unreadable(error)))
    })
    .await
}
