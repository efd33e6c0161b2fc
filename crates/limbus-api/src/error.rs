use std::io;
use std::net::SocketAddr;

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
