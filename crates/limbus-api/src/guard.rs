//! Who may ask. Every request passes here before it is routed.

use std::net::IpAddr;
use std::sync::Arc;

use axum::extract::{Request, State};
use axum::http::header::{self, HeaderName};
use axum::http::{HeaderValue, Method, StatusCode};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};

use crate::desk::Desk;
use crate::failure::Failure;

const ALWAYS: [(HeaderName, &str); 4] = [
    // A browser's cache would put pictures on the disk unencrypted.
    (header::CACHE_CONTROL, "no-store"),
    (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
    (header::REFERRER_POLICY, "no-referrer"),
    (header::CONTENT_SECURITY_POLICY, "default-src 'self'; img-src 'self' data:; frame-ancestors 'none'"),
];

const PREFLIGHT: [(HeaderName, &str); 4] = [
    (header::ACCESS_CONTROL_ALLOW_METHODS, "GET, POST, DELETE"),
    (header::ACCESS_CONTROL_ALLOW_HEADERS, "authorization, content-type"),
    (HeaderName::from_static("access-control-allow-private-network"), "true"),
    (header::ACCESS_CONTROL_MAX_AGE, "600"),
];

pub(crate) async fn guard(State(desk): State<Arc<Desk>>, request: Request, next: Next) -> Response {
    let mut response = match check_place(&desk, &request) {
        Err(failure) => failure.into_response(),
        Ok(origin) => {
            let mut response = if origin.is_some() && request.method() == Method::OPTIONS {
                // A browser sends no token with its preflight, and learns nothing from the answer.
                (StatusCode::NO_CONTENT, PREFLIGHT).into_response()
            } else if is_admitted(&desk, &request) {
                next.run(request).await
            } else {
                let error = "send the station's token as `Authorization: Bearer TOKEN`";
                ([(header::WWW_AUTHENTICATE, "Bearer")], Failure::new(StatusCode::UNAUTHORIZED, "unauthorized", error))
                    .into_response()
            };
            response.headers_mut().extend(origin.map(|origin| (header::ACCESS_CONTROL_ALLOW_ORIGIN, origin)));
            response
        }
    };
    response.headers_mut().extend(ALWAYS.map(|(name, value)| (name, HeaderValue::from_static(value))));
    response
}

/// The header's text, if it was sent exactly once.
fn sole(request: &Request, name: HeaderName) -> Option<&str> {
    let mut values = request.headers().get_all(name).into_iter();
    values.next().filter(|_| values.next().is_none())?.to_str().ok()
}

/// Returns the page's origin, if a page is asking.
fn check_place(desk: &Desk, request: &Request) -> Result<Option<HeaderValue>, Failure> {
    // A page can point its own name at 127.0.0.1, but cannot change the name that its browser sends.
    let Some(host) = sole(request, header::HOST).filter(|host| names_loopback(host)) else {
        return Err(Failure::new(StatusCode::FORBIDDEN, "bad_host", "call the API as 127.0.0.1, [::1] or localhost"));
    };
    let allowed = |origin: &str| {
        origin.strip_prefix("http://") == Some(host)
            || desk.config.allowed_origins.iter().any(|known| known.0 == origin)
    };
    match request.headers().get(header::ORIGIN) {
        Some(_) if !sole(request, header::ORIGIN).is_some_and(allowed) => {
            Err(Failure::new(StatusCode::FORBIDDEN, "bad_origin", "this page's origin is not named by --allow-origin"))
        }
        origin => Ok(origin.cloned()),
    }
}

fn names_loopback(host: &str) -> bool {
    let name = host.rsplit_once(':').filter(|(_, port)| port.parse::<u16>().is_ok()).map_or(host, |(name, _)| name);
    let address = name.strip_prefix('[').and_then(|name| name.strip_suffix(']')).unwrap_or(name);
    name.eq_ignore_ascii_case("localhost") || address.parse().is_ok_and(|address: IpAddr| address.is_loopback())
}

fn is_admitted(desk: &Desk, request: &Request) -> bool {
    let bearer = sole(request, header::AUTHORIZATION).and_then(|value| value.split_once(' '));
    if bearer
        .is_some_and(|(scheme, token)| scheme.eq_ignore_ascii_case("bearer") && desk.config.token.matches(token.trim()))
    {
        return true;
    }
    let mut query = request.uri().query().unwrap_or_default().split('&');
    let ticket = query.find_map(|pair| pair.strip_prefix("ticket="));
    // `<img>` and `EventSource` can send no header. A ticket only watches, and dies with its enrollment.
    match (request.method(), &request.uri().path().split('/').collect::<Vec<_>>()[..]) {
        (
            &Method::GET,
            ["", "v1", "enrollments", id, "events" | "preview"] | ["", "v1", "enrollments", id, "pictures", _],
        ) => ticket.is_some_and(|ticket| desk.honors(id, ticket)),
        // The example page's own files, which hold no data.
        (&Method::GET, ["", "kiosk"] | ["", "kiosk", _]) => desk.config.kiosk,
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::*;

    #[test]
    fn only_loopback_names_are_hosts() {
        for host in ["localhost", "LocalHost:80", "127.0.0.1:8470", "127.9.9.9", "[::1]", "[::1]:8470"] {
            assert!(names_loopback(host), "{host}");
        }
        for host in ["", "0.0.0.0:1", "localhost.example", "127.0.0.1.example:1", "localhost:1@example", "[::]:1"] {
            assert!(!names_loopback(host), "{host}");
        }
    }

    proptest! {
        #![proptest_config(Config { rng_seed: RngSeed::Fixed(8), failure_persistence: None, ..Config::default() })]

        #[test]
        fn no_name_under_a_domain_is_a_host(host in r"(localhost|127\.0\.0\.1|\[::1\]|[.:@/#1]){0,4}\.example(:1)?") {
            prop_assert!(!names_loopback(&host));
        }
    }
}
