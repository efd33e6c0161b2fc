//! The server and the credentials, from the `AWS_*` variables and from nowhere else.

use std::path::PathBuf;
use std::{env, fmt};

use http::Uri;

/// The first that is set counts.
const ENDPOINT: [&str; 3] = ["AWS_ENDPOINT_URL_S3", "AWS_ENDPOINT_URL", "AWS_ENDPOINT"];
const REGION: [&str; 2] = ["AWS_REGION", "AWS_DEFAULT_REGION"];
const KEY_ID: &str = "AWS_ACCESS_KEY_ID";
const SECRET: &str = "AWS_SECRET_ACCESS_KEY";
const TOKEN: &str = "AWS_SESSION_TOKEN";
/// What servers without regions expect.
const DEFAULT_REGION: &str = "us-east-1";

/// No message repeats a variable's value.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum AccessError {
    #[error("no credentials: set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY; Limbus looks for them nowhere else")]
    NoCredentials,
    #[error("no server is named: set AWS_ENDPOINT_URL to its address, beginning with https://")]
    NoEndpoint,
    #[error("AWS_ENDPOINT_URL must be https://HOST or https://HOST:PORT, in ASCII, with no user or password")]
    BadEndpoint,
    #[error("the endpoint is plain HTTP; use https://, or ask for plain HTTP with AWS_ALLOW_HTTP=true")]
    PlainHttp,
    #[error("{0} holds a space, or another character that cannot be part of it")]
    BadVariable(&'static str),
    #[error("{0}")]
    Unusable(String),
}

#[derive(Clone)]
pub struct Access {
    /// Without a `/` at its end.
    pub(crate) endpoint: String,
    pub(crate) region: String,
    pub(crate) key_id: String,
    pub(crate) secret: String,
    pub(crate) token: Option<String>,
    /// The only certificate authorities to trust. `None` trusts the system's.
    pub(crate) authorities: Option<PathBuf>,
    /// From `HTTPS_PROXY` and its kin.
    pub(crate) proxy: Option<ureq::Proxy>,
}

impl fmt::Debug for Access {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Access").field("endpoint", &self.endpoint).finish_non_exhaustive()
    }
}

impl Access {
    pub fn from_env() -> Result<Self, AccessError> {
        let mut access = Self::from_variables(|name| Some(env::var_os(name)?.to_string_lossy().into_owned()))?;
        access.proxy = ureq::Proxy::try_from_env().filter(|_| !is_local(&access.endpoint));
        Ok(access)
    }

    /// For a program that keeps the same variables somewhere else. No proxy is used.
    pub fn from_variables(lookup: impl Fn(&str) -> Option<String>) -> Result<Self, AccessError> {
        let get = |name: &str| lookup(name).map(|value| value.trim().to_owned()).filter(|value| !value.is_empty());
        // These go into headers.
        let word = |name: &'static str| match get(name) {
            Some(value) if !value.bytes().all(|byte| byte.is_ascii_graphic()) => Err(AccessError::BadVariable(name)),
            value => Ok(value),
        };
        let (key_id, secret) = word(KEY_ID)?.zip(get(SECRET)).ok_or(AccessError::NoCredentials)?;
        let is_yes = |value: String| ["true", "1", "yes", "on"].contains(&value.to_ascii_lowercase().as_str());
        Ok(Self {
            endpoint: endpoint(ENDPOINT.into_iter().find_map(get), get("AWS_ALLOW_HTTP").is_some_and(is_yes))?,
            region: word(REGION[0])?.or(word(REGION[1])?).unwrap_or(DEFAULT_REGION.into()),
            key_id,
            secret,
            token: word(TOKEN)?,
            authorities: get("AWS_CA_BUNDLE").map(PathBuf::from),
            proxy: None,
        })
    }
}

/// There is no default: where enrollments go is never a guess.
fn endpoint(text: Option<String>, allow_http: bool) -> Result<String, AccessError> {
    let text = text.ok_or(AccessError::NoEndpoint)?;
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b":/.-_[]".contains(&byte);
    let url = url::Url::parse(&text).ok().filter(|_| text.bytes().all(is_plain)).ok_or(AccessError::BadEndpoint)?;
    match url.scheme() {
        "http" if !allow_http => Err(AccessError::PlainHttp),
        "http" | "https" => Ok(url.as_str().trim_end_matches('/').to_owned()),
        _ => Err(AccessError::BadEndpoint),
    }
}

fn is_local(endpoint: &str) -> bool {
    let is_loopback =
        |host: &str| host.trim_matches(['[', ']']).parse().is_ok_and(|ip: std::net::IpAddr| ip.is_loopback());
    endpoint.parse::<Uri>().is_ok_and(|uri| uri.host().is_some_and(|host| host == "localhost" || is_loopback(host)))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Only text is parsed here; no client is made.
    #[test]
    fn an_endpoint_must_be_named_and_plain_http_asked_for() {
        let read = |text: &str, allow_http| endpoint(Some(text.into()), allow_http);
        assert!(matches!(endpoint(None, true), Err(AccessError::NoEndpoint)));
        assert!(matches!(read("http://127.0.0.1:9000", false), Err(AccessError::PlainHttp)));
        assert_eq!(read("HTTP://127.0.0.1:9000/", true).unwrap(), "http://127.0.0.1:9000");
        assert_eq!(read("https://LocalHost:443", false).unwrap(), "https://localhost");
        for text in
            ["localhost:9000", "https://", "https://me:hush@localhost", "https://localhost:99999", "ftp://[::1]"]
        {
            assert!(matches!(read(text, true), Err(AccessError::BadEndpoint)), "{text}");
        }
    }
}
