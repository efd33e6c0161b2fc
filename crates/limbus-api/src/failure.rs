//! Every refusal is `{"code": ..., "error": ...}`: a stable name for programs, and a sentence for people.

use axum::Json;
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use limbus_station::Refusal;
use limbus_text::Language;
use serde_json::json;

#[derive(Debug)]
pub(crate) struct Failure {
    status: StatusCode,
    code: &'static str,
    error: String,
}

impl Failure {
    pub(crate) fn new(status: StatusCode, code: &'static str, error: impl ToString) -> Self {
        Self { status, code, error: error.to_string() }
    }

    pub(crate) fn bad_request(error: impl ToString) -> Self {
        Self::new(StatusCode::BAD_REQUEST, "bad_request", error)
    }

    pub(crate) fn not_found(error: impl ToString) -> Self {
        Self::new(StatusCode::NOT_FOUND, "not_found", error)
    }

    pub(crate) fn internal(error: impl ToString) -> Self {
        Self::new(StatusCode::INTERNAL_SERVER_ERROR, "internal", error)
    }

    pub(crate) fn refused(refusal: Refusal, language: Language) -> Self {
        let status = match refusal {
            Refusal::NotAnEye | Refusal::ReasonMissing | Refusal::TextTooLong => StatusCode::BAD_REQUEST,
            _ => StatusCode::CONFLICT,
        };
        Self::new(status, refusal.id(), refusal.text(language))
    }
}

impl IntoResponse for Failure {
    fn into_response(self) -> Response {
        (self.status, Json(json!({ "code": self.code, "error": self.error }))).into_response()
    }
}

/// Runs slow work off the server's one thread. A panic in it fails one request only.
pub(crate) async fn blocking<T: Send + 'static>(
    work: impl FnOnce() -> Result<T, Failure> + Send + 'static,
) -> Result<T, Failure> {
    tokio::task::spawn_blocking(work).await.map_err(|_| Failure::internal("an internal fault stopped this request"))?
}
