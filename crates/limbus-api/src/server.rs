//! Listening, and stopping.

use std::io;
use std::net::{SocketAddr, TcpListener};
use std::sync::Arc;
use std::time::Duration;

use axum::serve::ListenerExt;
use limbus_delivery::Courier;
use limbus_station::{SourceNames, Station};
use limbus_text::Language;
use tokio::signal::unix::{SignalKind, signal};

use crate::desk::Desk;
use crate::{Token, WebOrigin, routes};

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ServeError {
    #[error("{0} is not a loopback address; the API is for this computer only, so listen on 127.0.0.1 or [::1]")]
    NotLoopback(SocketAddr),
    #[error("cannot listen on {address}: {cause}")]
    Listen { address: SocketAddr, cause: io::Error },
    #[error("a token is one line of 16 to 512 ASCII characters with no spaces")]
    WeakToken,
    #[error("an origin is a scheme, a host and perhaps a port, as in http://localhost:3000")]
    BadOrigin,
    #[error(transparent)]
    Io(#[from] io::Error),
}

#[non_exhaustive]
pub struct Config {
    pub token: Token,
    /// Opened anew for each enrollment. With none named, the connected cameras serve.
    pub sources: SourceNames,
    /// Of guidance, unless a client asks for another.
    pub language: Language,
    /// An enrollment is erased once its client has made no request and held no stream open for this long.
    pub client_timeout: Duration,
    /// Web pages that may call the API, besides the server's own.
    pub allowed_origins: Vec<WebOrigin>,
    /// Serves the example page at `/kiosk/`.
    pub kiosk: bool,
    /// Whether a turn of the head is asked for, unless a client says. With `None`, only if the kiosk's page is served.
    pub live_head: Option<bool>,
    /// Its status is part of `/v1/status`.
    pub courier: Option<Courier>,
    /// Tells whether another driver has the cameras. No enrollment begins meanwhile.
    pub cameras_taken: Arc<dyn Fn() -> bool + Send + Sync>,
}

impl Config {
    pub fn new(token: Token) -> Self {
        Self {
            token,
            sources: SourceNames::default(),
            language: Language::default(),
            client_timeout: Duration::from_secs(30),
            allowed_origins: Vec::new(),
            kiosk: false,
            live_head: None,
            courier: None,
            cameras_taken: Arc::new(|| false),
        }
    }
}

/// A bound port. Connections wait until [`run`](Self::run).
pub struct Server {
    listener: TcpListener,
    address: SocketAddr,
}

impl Server {
    /// Port 0 takes a free one.
    pub fn bind(address: SocketAddr) -> Result<Self, ServeError> {
        if !address.ip().is_loopback() {
            return Err(ServeError::NotLoopback(address));
        }
        let listener = TcpListener::bind(address).map_err(|cause| ServeError::Listen { address, cause })?;
        listener.set_nonblocking(true)?;
        Ok(Self { address: listener.local_addr()?, listener })
    }

    pub fn address(&self) -> SocketAddr {
        self.address
    }

    /// Serves until SIGINT or SIGTERM, then lets a save under way end.
    pub fn run(self, station: impl Into<Arc<Station>>, config: Config) -> Result<(), ServeError> {
        let desk = Arc::new(Desk::new(station.into(), config));
        tokio::runtime::Builder::new_current_thread().enable_all().build()?.block_on(async {
            let (mut interrupt, mut terminate) = (signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?);
            // Events are small, and must not wait for more to send.
            let listener = tokio::net::TcpListener::from_std(self.listener)?.tap_io(|tcp| _ = tcp.set_nodelay(true));
            tokio::select! {
                served = axum::serve(listener, routes::router(&desk)) => served?,
                () = desk.watch_clients() => {}
                _ = interrupt.recv() => {}
                _ = terminate.recv() => {}
            }
            Ok(())
        })
    }
}
