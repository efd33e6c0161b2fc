//! Listening, and stopping.

use std::net::{Ipv4Addr, SocketAddr, TcpListener};
use std::ops::RangeInclusive;
use std::sync::Arc;
use std::thread::{self, JoinHandle};

use axum::Router;
use tokio::sync::oneshot;

use crate::service::Service;
use crate::{Config, Error, routes};

/// Clients look for devices on each of these.
const PORTS: RangeInclusive<u16> = 4501..=4600;

/// A running device. Dropping it stops it, erases what it holds and frees the cameras.
pub struct Device {
    service: Arc<Service>,
    running: Option<(oneshot::Sender<()>, JoinHandle<()>)>,
}

impl Device {
    /// Listens on the first free port from 4501 to 4600 of 127.0.0.1, on a thread of its own.
    pub fn start(config: Config) -> Result<Self, Error> {
        let listener = PORTS.into_iter().find_map(|port| TcpListener::bind((Ipv4Addr::LOCALHOST, port)).ok());
        let listener = listener.ok_or(Error::NoPort)?;
        listener.set_nonblocking(true)?;
        let service = Arc::new(Service::new(config, listener.local_addr()?)?);
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
        let listener = runtime.block_on(async { tokio::net::TcpListener::from_std(listener) })?;
        let router = Router::new().fallback(routes::answer).with_state(Arc::clone(&service));
        let (stop, stopped) = oneshot::channel();
        let serve = async move {
            tokio::select! {
                Err(error) = axum::serve(listener, router) => tracing::error!("the MOSIP device has stopped: {error}"),
                _ = stopped => {}
            }
        };
        Ok(Self { service, running: Some((stop, thread::spawn(move || runtime.block_on(serve)))) })
    }

    pub fn address(&self) -> SocketAddr {
        self.service.address
    }

    /// Tells another driver whether the device has the cameras.
    pub fn camera_use(&self) -> Arc<dyn Fn() -> bool + Send + Sync> {
        let booth = Arc::downgrade(&self.service.booth);
        Arc::new(move || booth.upgrade().is_some_and(|booth| booth.is_in_use()))
    }
}

impl Drop for Device {
    fn drop(&mut self) {
        if let Some((stop, thread)) = self.running.take() {
            drop(stop);
            // A thread that panicked has already said so.
            _ = thread.join();
        }
    }
}
