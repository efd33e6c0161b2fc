//! Why a request failed, in words that hold no secret.

use std::io::ErrorKind;

use http::StatusCode;
use object_store::client::{HttpError, HttpErrorKind};

const MAX_CODE_BYTES: usize = 64;

#[derive(Debug, thiserror::Error)]
#[error("{text}")]
pub(crate) struct Failure {
    pub(crate) kind: ErrorKind,
    text: String,
    /// Whether trying again at once may help.
    passing: bool,
}

impl Failure {
    pub(crate) fn lasting(text: impl Into<String>) -> Self {
        Self { kind: ErrorKind::Other, text: text.into(), passing: false }
    }

    /// Only the code of the server's answer is kept. The rest repeats the request, with its key id and token.
    pub(crate) fn refused(status: StatusCode, body: &[u8]) -> Self {
        let body = String::from_utf8_lossy(body);
        let code = body.split_once("<Code>").and_then(|(_, rest)| rest.split_once("</Code>")).map(|(code, _)| code);
        let is_word =
            |code: &&str| code.len() <= MAX_CODE_BYTES && code.bytes().all(|byte| byte.is_ascii_alphanumeric());
        let code = code.filter(is_word).or(status.canonical_reason()).unwrap_or_default();
        let kind = match (status, code) {
            (_, "NoSuchKey") => ErrorKind::NotFound,
            (StatusCode::PAYLOAD_TOO_LARGE, _) | (_, "EntityTooLarge") => ErrorKind::FileTooLarge,
            _ => ErrorKind::Other,
        };
        let advice = match code {
            "RequestTimeTooSkewed" => "; set this computer's clock",
            "InvalidAccessKeyId" | "SignatureDoesNotMatch" | "ExpiredToken" | "NotSignedUp" => {
                "; check the credentials"
            }
            "AuthorizationHeaderMalformed" => "; check AWS_REGION",
            "AccessDenied" => "; check that the credentials have the right to this prefix",
            "NoSuchBucket" => "; check the bucket's name",
            _ if status.is_redirection() => "; Limbus follows no redirection, so name the bucket's own endpoint",
            _ => "",
        };
        let passing = status.is_server_error()
            || [StatusCode::TOO_MANY_REQUESTS, StatusCode::REQUEST_TIMEOUT].contains(&status)
            || ["RequestTimeout", "BadDigest", "XAmzContentSHA256Mismatch"].contains(&code);
        Self { kind, text: format!("the server answered {} {code}{advice}", status.as_u16()), passing }
    }
}

impl From<ureq::Error> for Failure {
    fn from(error: ureq::Error) -> Self {
        use ErrorKind::{BrokenPipe, ConnectionAborted, ConnectionReset, UnexpectedEof};
        let (tls, passing) = match &error {
            ureq::Error::Rustls(cause) => (Some(cause), false),
            ureq::Error::Io(cause) => (
                cause.get_ref().and_then(|inner| inner.downcast_ref::<rustls::Error>()),
                matches!(cause.kind(), BrokenPipe | ConnectionAborted | ConnectionReset | UnexpectedEof),
            ),
            _ => (None, false),
        };
        let text = match tls {
            Some(cause @ rustls::Error::InvalidCertificate(_)) => {
                format!("{cause}; check this computer's clock, or name the server's authority in AWS_CA_BUNDLE")
            }
            _ => format!("the server cannot be reached: {error}"),
        };
        Self { kind: ErrorKind::Other, text, passing }
    }
}

impl From<Failure> for HttpError {
    /// `object_store` tries the first kind again, with growing pauses, and gives up on the second.
    fn from(failure: Failure) -> Self {
        Self::new(if failure.passing { HttpErrorKind::Request } else { HttpErrorKind::Unknown }, failure)
    }
}
