//! HTTP: who may ask, and which verb means what.

use std::convert::Infallible;
use std::sync::Arc;
use std::time::{Duration, Instant};

use axum::Json;
use axum::body::{Body, to_bytes};
use axum::extract::{Request, State};
use axum::http::header::{self, HeaderName};
use axum::http::{HeaderMap, HeaderValue, StatusCode};
use axum::response::{IntoResponse, Response};
use serde_json::{Value, json};
use tokio::sync::mpsc;
use tokio::time::{timeout, timeout_at};

use crate::booth::Turn;
use crate::fault::{self, Code, Fault};
use crate::service::{Service, biometric};
use crate::terms::Kind;
use crate::{request, stream};

const MAX_BODY_BYTES: usize = 64 << 10;
const BODY_PATIENCE: Duration = Duration::from_secs(10);
/// A capture is answered this long before its timeout, or a fifth of the timeout if that is less.
const DELIVERY: Duration = Duration::from_millis(250);

const PREFLIGHT: [(HeaderName, &str); 4] = [
    (header::ACCESS_CONTROL_ALLOW_METHODS, "MOSIPDISC, MOSIPDINFO, STREAM, RCAPTURE, CAPTURE"),
    (header::ACCESS_CONTROL_ALLOW_HEADERS, "Content-Type"),
    (HeaderName::from_static("access-control-allow-private-network"), "true"),
    (header::ACCESS_CONTROL_MAX_AGE, "600"),
];

pub(crate) async fn answer(State(service): State<Arc<Service>>, request: Request) -> Response {
    let mut response = match admit(&service, request.headers()) {
        Err(cause) => (StatusCode::FORBIDDEN, alone(&Code::BadRequest.because(cause))).into_response(),
        Ok(origin) => {
            let mut response = route(&service, request).await;
            response.headers_mut().extend(origin.map(|origin| (header::ACCESS_CONTROL_ALLOW_ORIGIN, origin)));
            response
        }
    };
    let always = [(header::CACHE_CONTROL, "no-store"), (header::CONNECTION, "close")];
    response.headers_mut().extend(always.map(|(name, value)| (name, HeaderValue::from_static(value))));
    response.headers_mut().extend(service.base_url().parse().map(|url| (header::LOCATION, url)));
    response
}

/// Returns the page's origin, if a page is asking.
fn admit(service: &Service, headers: &HeaderMap) -> Result<Option<HeaderValue>, &'static str> {
    let all = |name, allowed: &dyn Fn(&str) -> bool| {
        headers.get_all(name).iter().all(|value| value.to_str().is_ok_and(allowed))
    };
    // A page can point its own name at 127.0.0.1, but cannot change the name that its browser sends.
    let port = format!(":{}", service.address.port());
    let is_loopback = |host: &str| ["127.0.0.1", "localhost"].contains(&host.strip_suffix(&port).unwrap_or(host));
    if !all(header::HOST, &is_loopback) {
        return Err("call the device as 127.0.0.1 or localhost");
    }
    let is_listed = |origin: &str| origin.parse().is_ok_and(|origin| service.config.allowed_origins.contains(&origin));
    if !all(header::ORIGIN, &is_listed) {
        return Err("this page's origin is not named by --allow-origin");
    }
    Ok(headers.get(header::ORIGIN).cloned())
}

fn alone(fault: &Fault) -> Json<Value> {
    Json(json!({ "error": fault::report(Some(fault)) }))
}

fn list(entries: Result<Vec<Value>, Fault>) -> Response {
    Json(entries.unwrap_or_else(|fault| vec![alone(&fault).0])).into_response()
}

fn biometrics(entries: Result<Vec<Value>, Fault>) -> Response {
    Json(json!({ "biometrics": entries.unwrap_or_else(|fault| vec![biometric("", "", Some(&fault))]) })).into_response()
}

async fn route(service: &Arc<Service>, request: Request) -> Response {
    let (asked, (head, body)) = (Instant::now(), request.into_parts());
    let body = timeout(BODY_PATIENCE, to_bytes(body, MAX_BODY_BYTES)).await.ok().and_then(Result::ok);
    let body =
        body.ok_or_else(|| Code::BadRequest.because("the body must be at most 64 KiB, and arrive in 10 seconds"));
    match (head.method.as_str(), head.uri.path()) {
        ("OPTIONS", _) => PREFLIGHT.into_response(),
        ("MOSIPDISC", "/device") => list(
            blocking(service, move |service| {
                Ok(request::discovery(&body?)?.into_iter().map(|kind| service.discover(kind)).collect())
            })
            .await,
        ),
        ("MOSIPDINFO", "/info") => {
            list(blocking(service, |service| Kind::ALL.into_iter().map(|kind| service.info(kind)).collect()).await)
        }
        ("STREAM", "/stream") => {
            let response = watch(service, body.and_then(|body| request::Stream::read(&body))).await;
            response.unwrap_or_else(|fault| alone(&fault).into_response())
        }
        ("RCAPTURE", "/capture") => {
            biometrics(capture(service, body.and_then(|body| request::Capture::read(&body)), asked).await)
        }
        ("CAPTURE", "/capture") => biometrics(Err(Code::Unsupported.because("the device is not for authentication"))),
        _ => {
            (StatusCode::NOT_FOUND, alone(&Code::BadRequest.because("there is no such verb and path"))).into_response()
        }
    }
}

async fn blocking<T: Send + 'static>(
    service: &Arc<Service>,
    work: impl FnOnce(&Service) -> Result<T, Fault> + Send + 'static,
) -> Result<T, Fault> {
    let service = Arc::clone(service);
    let outcome = tokio::task::spawn_blocking(move || work(&service)).await;
    outcome.unwrap_or_else(|_| Err(Code::ExtractionFailed.because("an internal fault stopped the work")))
}

async fn watch(service: &Arc<Service>, request: Result<request::Stream, Fault>) -> Result<Response, Fault> {
    let (request, language) = (request?, service.config.language);
    let longest = request.timeout;
    let turn = blocking(service, move |service| service.begin_stream(&request)).await?;
    let (sender, mut parts) = mpsc::channel(1);
    tokio::task::spawn_blocking(move || stream::run(&turn, longest, language, &sender));
    let body =
        futures_util::stream::poll_fn(move |task| parts.poll_recv(task).map(|part| part.map(Ok::<_, Infallible>)));
    Ok(([(header::CONTENT_TYPE, stream::CONTENT_TYPE)], Body::from_stream(body)).into_response())
}

/// Frees the cameras when the answer is given or the client has left, though the work may hold the turn longer.
struct EndsTurn(Arc<Turn>);

impl Drop for EndsTurn {
    fn drop(&mut self) {
        self.0.end();
    }
}

async fn capture(
    service: &Arc<Service>,
    request: Result<request::Capture, Fault>,
    asked: Instant,
) -> Result<Vec<Value>, Fault> {
    let request = request?;
    let deadline = asked + request.timeout - DELIVERY.min(request.timeout / 5);
    let work = async {
        let (turn, request) =
            blocking(service, |service| Ok((Arc::new(service.begin_capture(&request)?), request))).await?;
        let _ends = EndsTurn(Arc::clone(&turn));
        blocking(service, move |service| service.capture(&turn, &request, asked)).await
    };
    timeout_at(deadline.into(), work).await.unwrap_or_else(|_| Err(Fault::out_of_time()))
}
