//! Request bodies, limited in size and time.

use std::time::Duration;

use axum::body::{Body, HttpBody};
use axum::extract::{FromRequest, Request};
use axum::http::StatusCode;
use futures_util::StreamExt;
use serde::de::DeserializeOwned;
use tokio::time::timeout;

use crate::failure::Failure;

const MAX_JSON_BYTES: usize = 64 << 10;
pub(crate) const MAX_UPLOAD_BYTES: usize = 32 << 20;
const PATIENCE: Duration = Duration::from_secs(20);

pub(crate) async fn read(body: Body, limit: usize) -> Result<Vec<u8>, Failure> {
    let mut fits = body.size_hint().lower() <= limit as u64;
    let (mut chunks, mut bytes) = (body.into_data_stream(), Vec::new());
    let reading = async {
        while fits && let Some(chunk) = chunks.next().await {
            let chunk = chunk.map_err(|_| Failure::bad_request("the body was cut short"))?;
            fits = bytes.len() + chunk.len() <= limit;
            bytes.extend_from_slice(if fits { &chunk } else { &[] });
        }
        Ok(())
    };
    let slow = |_| Failure::new(StatusCode::REQUEST_TIMEOUT, "too_slow", "the body did not arrive in time");
    timeout(PATIENCE, reading).await.map_err(slow)??;
    if fits {
        return Ok(bytes);
    }
    // Most clients read no answer until they have sent all, and would see only a broken pipe.
    tokio::spawn(timeout(PATIENCE, async move { while let Some(Ok(_)) = chunks.next().await {} }));
    Err(Failure::new(
        StatusCode::PAYLOAD_TOO_LARGE,
        "too_large",
        format!("the body is over the limit of {limit} bytes"),
    ))
}

/// A JSON object, whatever type the client declares. No body stands for `{}`.
pub(crate) struct Fields<T>(pub(crate) T);

impl<T: DeserializeOwned, S: Sync> FromRequest<S> for Fields<T> {
    type Rejection = Failure;

    async fn from_request(request: Request, _: &S) -> Result<Self, Failure> {
        let bytes = read(request.into_body(), MAX_JSON_BYTES).await?;
        let text = match bytes.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(&bytes).trim_ascii() {
            [] => b"{}",
            text @ [b'{', ..] => text,
            _ => return Err(Failure::bad_request("the body must be a JSON object")),
        };
        axum::Json::from_bytes(text).map(|json| Self(json.0)).map_err(Failure::bad_request)
    }
}
