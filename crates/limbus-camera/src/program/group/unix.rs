//! A process group, led by a watchdog.

use std::io;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};

use rustix::process::{Pid, Signal, kill_process_group};

/// Its input ends when we do, even by SIGKILL, and it then ends its process group. The kernel's own death signal
/// would miss whatever a wrapper script has started.
const WATCHDOG: &str = "trap '' INT TERM HUP; read -r _; kill -s TERM 0; kill -s INT 0; sleep 1; kill -s KILL 0";

/// Dropping it kills all that is left in it.
pub(crate) struct Group(Child);

impl Group {
    pub(crate) fn start(command: &mut Command) -> io::Result<(Self, Child)> {
        let mut watchdog = Command::new("/bin/sh");
        watchdog.args(["-c", WATCHDOG]).stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null());
        let group = Self(watchdog.process_group(0).spawn()?);
        let child = command.process_group(group.0.id().cast_signed()).spawn()?;
        Ok((group, child))
    }

    /// As Ctrl-C would, on which gphoto2 ends its live view in good order.
    pub(crate) fn interrupt(&self) -> bool {
        kill_process_group(Pid::from_child(&self.0), Signal::INT).is_ok()
    }
}

impl Drop for Group {
    /// The leader is reaped last, so that the group's number cannot have passed to another.
    fn drop(&mut self) {
        kill_process_group(Pid::from_child(&self.0), Signal::KILL).ok();
        self.0.wait().ok();
    }
}
