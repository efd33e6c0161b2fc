//! HTTP for `object_store`. Its own client hides the checksum that the server confirms, and takes far longer to build.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use http_body_util::BodyExt;
use limbus_store::Package;
use object_store::ClientOptions;
use object_store::client::{HttpClient, HttpConnector, HttpError, HttpRequest, HttpResponse, HttpService};
use ureq::Agent;
use ureq::tls::{Certificate, PemItem, RootCerts, TlsConfig};

use crate::failure::Failure;
use crate::{Access, AccessError};

const CONNECT_TIME: Duration = Duration::from_secs(20);
/// How long a connection may carry nothing. A slow line may take as long as it needs.
const SILENCE: Duration = Duration::from_secs(60);
const MAX_ERROR_BYTES: u64 = 64 << 10;
const MAX_AUTHORITIES_BYTES: u64 = 4 << 20;
/// As many as the office has requests under way.
const KEPT_CONNECTIONS: usize = 8;

/// The SHA-256, in Base64, that the server says it has stored.
#[derive(Clone)]
pub(crate) struct ConfirmedSha256(pub(crate) String);

/// Blocks its thread. Each request has a runtime to itself, so that holds up nothing else.
#[derive(Clone)]
pub(crate) struct Transport {
    agent: Agent,
    /// Every address must begin with this.
    base: String,
}

impl fmt::Debug for Transport {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Transport").field("base", &self.base).finish_non_exhaustive()
    }
}

impl Transport {
    pub(crate) fn new(access: &Access) -> Result<Self, AccessError> {
        let roots = if access.endpoint.starts_with("https:") { authorities(access)? } else { Vec::new() };
        #[expect(deprecated, reason = "it has no post-quantum key exchange, and packages bring their own encryption")]
        let ring = Arc::new(rustls::crypto::ring::default_provider());
        let tls = TlsConfig::builder()
            .root_certs(RootCerts::Specific(Arc::new(roots)))
            .unversioned_rustls_crypto_provider(ring);
        let config = Agent::config_builder()
            .tls_config(tls.build())
            .proxy(access.proxy.clone())
            .user_agent(concat!("limbus/", env!("CARGO_PKG_VERSION")))
            .http_status_as_error(false)
            .max_redirects(0)
            .max_idle_connections_per_host(KEPT_CONNECTIONS)
            .timeout_resolve(Some(CONNECT_TIME))
            .timeout_connect(Some(CONNECT_TIME))
            .timeout_per_read(Some(SILENCE))
            .timeout_per_write(Some(SILENCE));
        Ok(Self { agent: config.build().new_agent(), base: format!("{}/", access.endpoint) })
    }

    fn exchange(&self, request: http::Request<&[u8]>) -> Result<HttpResponse, Failure> {
        if !request.uri().to_string().starts_with(&self.base) {
            return Err(Failure::lasting("a request to another server than the endpoint was stopped"));
        }
        let has_body = request.method() == http::Method::PUT;
        let response = if has_body { self.agent.run(request) } else { self.agent.run(request.map(drop)) };
        let (mut head, body) = response?.into_parts();
        if !head.status.is_success() {
            let text = body.into_with_config().limit(MAX_ERROR_BYTES).read_to_vec().unwrap_or_default();
            return Err(Failure::refused(head.status, &text));
        }
        if let Some(Ok(checksum)) = head.headers.get("x-amz-checksum-sha256").map(|value| value.to_str()) {
            head.extensions.insert(ConfirmedSha256(checksum.to_owned()));
        }
        let bytes = body.into_with_config().limit(Package::MAX_SEALED_BYTES).read_to_vec()?;
        Ok(HttpResponse::from_parts(head, bytes.into()))
    }
}

#[async_trait::async_trait]
impl HttpService for Transport {
    async fn call(&self, request: HttpRequest) -> Result<HttpResponse, HttpError> {
        let (head, body) = request.into_parts();
        let body = body.collect().await?.to_bytes();
        Ok(self.exchange(http::Request::from_parts(head, &body))?)
    }
}

impl HttpConnector for Transport {
    fn connect(&self, _: &ClientOptions) -> object_store::Result<HttpClient> {
        Ok(HttpClient::new(self.clone()))
    }
}

fn authorities(access: &Access) -> Result<Vec<Certificate<'static>>, AccessError> {
    let Some(path) = &access.authorities else {
        let system = rustls_native_certs::load_native_certs().certs;
        return Ok(system.iter().map(|der| Certificate::from_der(der).to_owned()).collect());
    };
    let unusable = |cause: &dyn fmt::Display| AccessError::Unusable(format!("AWS_CA_BUNDLE: {cause}"));
    let text = limbus_files::read_limited(path, MAX_AUTHORITIES_BYTES).map_err(|error| unusable(&error))?;
    let certificates = ureq::tls::parse_pem(&text).map_while(Result::ok).filter_map(|item| match item {
        PemItem::Certificate(certificate) => Some(certificate),
        _ => None,
    });
    Some(certificates.collect::<Vec<_>>())
        .filter(|found| !found.is_empty())
        .ok_or_else(|| unusable(&format_args!("{} holds no certificate in PEM form", path.display())))
}
