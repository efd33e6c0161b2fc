//! Listening, and stopping.

use std::net::{SocketAddr, TcpListener};
use std::sync::Arc;

use axum::serve::ListenerExt;
use limbus_station::Station;

use crate::config::Config;
use crate::desk::Desk;
use crate::error::ServeError;
use crate::routes;
use crate::stop::Requests;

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

    /// Serves until SIGINT or SIGTERM, or on Windows until Ctrl-C or its console is closed. It then lets a save
    /// under way end.
    pub fn run(self, station: Station, config: Config) -> Result<(), ServeError> {
        self.run_shared(Arc::new(station), config)
    }

    /// As [`run`](Self::run), on a station that another driver uses too.
    pub fn run_shared(self, station: Arc<Station>, config: Config) -> Result<(), ServeError> {
        // Dropped after the desk, which waits for the save.
        let mut requests = None;
        let desk = Arc::new(Desk::new(station, config));
        tokio::runtime::Builder::new_current_thread().enable_all().build()?.block_on(async {
            let requests = requests.insert(Requests::listen()?);
            // Events are small, and must not wait for more to send.
            let listener = tokio::net::TcpListener::from_std(self.listener)?.tap_io(|tcp| _ = tcp.set_nodelay(true));
            tokio::select! {
                served = axum::serve(listener, routes::router(&desk)) => served?,
                () = desk.watch_clients() => {}
                () = requests.first() => {}
            }
            Ok(())
        })
    }
}
