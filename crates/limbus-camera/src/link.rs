//! Finds a camera among those connected now, and opens it through its back end.

use crate::backend::portable::Portable;
use crate::error::Fault;
use crate::identity::Identity;
use crate::kinds::Backend;
use crate::mode::Mode;
use crate::stream::{Link, Stream};
use crate::system;

pub(crate) struct DeviceLink {
    pub(crate) identity: Identity,
    pub(crate) port_bound: bool,
    pub(crate) backend: Backend,
}

impl Link for DeviceLink {
    fn connect(&self, mode: Mode) -> Result<Box<dyn Stream>, Fault> {
        let found = system::scan();
        let identities: Vec<_> = found.iter().map(|found| &found.identity).collect();
        let at = self.identity.recognize(self.port_bound, &identities);
        let number = at.and_then(|at| found[at].number).ok_or(Fault::Unplugged)?;
        match self.backend {
            #[cfg(target_os = "linux")]
            Backend::V4l2 => Ok(Box::new(crate::backend::v4l2::Direct::open(number, mode)?)),
            _ => Ok(Box::new(Portable::open(number, mode)?)),
        }
    }
}
