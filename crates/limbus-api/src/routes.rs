//! The table of routes, and those that only describe the station.

use std::sync::Arc;

use axum::extract::State;
use axum::http::StatusCode;
use axum::http::header::CONTENT_TYPE;
use axum::response::{IntoResponse, Redirect, Response};
use axum::routing::{MethodRouter, get, post};
use axum::{Json, Router, middleware};
use serde_json::{Value, json};

use crate::desk::{Desk, Shared};
use crate::failure::{Failure, blocking};
use crate::view::merged;
use crate::{body, enrollments, guard, photos, stored, streams, uploads};

const OPENAPI: &str = include_str!("../openapi.json");

fn routes() -> Vec<(&'static str, MethodRouter<Arc<Desk>>)> {
    vec![
        ("/v1/status", get(status)),
        ("/v1/cameras", get(cameras)),
        ("/v1/openapi.json", fixed("application/json", OPENAPI)),
        ("/v1/enrollments", post(enrollments::begin)),
        ("/v1/enrollments/{id}", get(enrollments::show).delete(enrollments::cancel)),
        ("/v1/enrollments/{id}/events", get(streams::events)),
        ("/v1/enrollments/{id}/preview", get(streams::preview)),
        ("/v1/enrollments/{id}/pictures/{step}", get(streams::picture).post(enrollments::supply)),
        ("/v1/enrollments/{id}/capture", post(enrollments::capture)),
        ("/v1/enrollments/{id}/retake", post(enrollments::retake)),
        ("/v1/enrollments/{id}/swap", post(enrollments::swap_eyes)),
        ("/v1/enrollments/{id}/waive-turn", post(enrollments::waive_turn)),
        ("/v1/enrollments/{id}/exception", post(enrollments::except)),
        ("/v1/enrollments/{id}/override", post(enrollments::override_checks)),
        ("/v1/enrollments/{id}/confirm", post(enrollments::confirm)),
        ("/v1/enrollments/{id}/files/{name}", get(enrollments::file)),
        ("/v1/enrollments/{id}/sheet", get(photos::sheet_of_enrollment)),
        ("/v1/enrollments/{id}/photo", get(photos::photo_of_enrollment)),
        ("/v1/enrollments/{id}/marks", post(enrollments::marks)),
        ("/v1/enrollments/{id}/print", post(photos::print_enrollment)),
        ("/v1/stored", get(stored::find)),
        ("/v1/stored/{id}/sheet", post(photos::sheet_of_stored)),
        ("/v1/stored/{id}/print", post(photos::print_stored)),
        ("/v1/sheet", post(photos::sheet_of_upload)),
        ("/v1/photo", post(photos::photo_of_upload)),
        ("/v1/check/face", post(uploads::face)),
        ("/v1/check/iris", post(uploads::iris)),
        ("/v1/validate", post(uploads::validate)),
    ]
}

pub(crate) fn router(desk: &Arc<Desk>) -> Router {
    let mut routes = routes();
    if desk.config.kiosk {
        routes.extend([
            ("/kiosk", get(async || Redirect::temporary("/kiosk/"))),
            ("/kiosk/", fixed("text/html; charset=utf-8", include_str!("../kiosk/index.html"))),
            ("/kiosk/kiosk.css", fixed("text/css", include_str!("../kiosk/kiosk.css"))),
            ("/kiosk/kiosk.js", fixed("text/javascript", include_str!("../kiosk/kiosk.js"))),
        ]);
    }
    let api = routes
        .into_iter()
        .fold(Router::new(), |router, (path, methods)| router.route(path, methods))
        .fallback(async || Failure::not_found("there is no such route; /v1/openapi.json lists them"))
        .method_not_allowed_fallback(async || {
            Failure::new(StatusCode::METHOD_NOT_ALLOWED, "wrong_method", "this route does not take that method")
        })
        .layer(middleware::map_response(uniform))
        .with_state(Arc::clone(desk));
    // Around the routing, so that a stranger cannot tell which routes exist.
    Router::new().fallback_service(api).layer(middleware::from_fn_with_state(Arc::clone(desk), guard::guard))
}

fn fixed(kind: &'static str, text: &'static str) -> MethodRouter<Arc<Desk>> {
    get(async move || ([(CONTENT_TYPE, kind)], text))
}

/// Gives axum's own complaints about a path or a query the shape of ours.
async fn uniform(response: Response) -> Response {
    let is_json = response.headers().get(CONTENT_TYPE).is_some_and(|kind| kind == "application/json");
    if response.status() != StatusCode::BAD_REQUEST || is_json {
        return response;
    }
    let complaint = body::read(response.into_body(), body::MAX_UPLOAD_BYTES).await.unwrap_or_default();
    Failure::bad_request(String::from_utf8_lossy(&complaint)).into_response()
}

async fn status(State(desk): Shared) -> Json<Value> {
    let (now, enrollment) = desk.status();
    let sources =
        now.sources.iter().map(|(step, origin)| json!({ "step": step, "kind": origin.kind, "name": origin.name }));
    let status = json!({
        "version": env!("CARGO_PKG_VERSION"),
        "profile": now.profile.name,
        "steps": now.profile.steps,
        "sources": sources.collect::<Vec<_>>(),
        "client_timeout_seconds": desk.config.client_timeout.as_secs_f64(),
        "enrollment": enrollment,
        "delivery": desk.config.courier.as_ref().map(limbus_delivery::Courier::status),
        "phase": null,
        "step": null,
    });
    Json(merged(status, json!(now.phase)))
}

async fn cameras() -> Result<Json<Value>, Failure> {
    blocking(|| Ok(Json(json!({ "cameras": limbus_camera::discover() })))).await
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_description_lists_exactly_the_routes() {
        let description: Value = serde_json::from_str(OPENAPI).unwrap();
        let described: Vec<_> = description["paths"].as_object().unwrap().keys().collect();
        assert_eq!(described, routes().iter().map(|(path, _)| path).collect::<Vec<_>>());
    }
}
