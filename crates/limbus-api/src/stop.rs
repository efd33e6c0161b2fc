//! The system's requests to stop. While they are listened for, none ends the program by itself.

pub(crate) use native::Requests;

#[cfg(unix)]
mod native {
    use tokio::signal::unix::{Signal, SignalKind, signal};

    pub(crate) struct Requests(Signal, Signal);

    impl Requests {
        pub(crate) fn listen() -> std::io::Result<Self> {
            Ok(Self(signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?))
        }

        pub(crate) async fn first(&mut self) {
            tokio::select! {
                _ = self.0.recv() => {}
                _ = self.1.recv() => {}
            }
        }
    }
}

#[cfg(windows)]
mod native {
    use tokio::signal::windows::{
        CtrlBreak, CtrlC, CtrlClose, CtrlShutdown, ctrl_break, ctrl_c, ctrl_close, ctrl_shutdown,
    };

    pub(crate) struct Requests(CtrlC, CtrlBreak, CtrlClose, CtrlShutdown);

    impl Requests {
        pub(crate) fn listen() -> std::io::Result<Self> {
            Ok(Self(ctrl_c()?, ctrl_break()?, ctrl_close()?, ctrl_shutdown()?))
        }

        pub(crate) async fn first(&mut self) {
            tokio::select! {
                _ = self.0.recv() => {}
                _ = self.1.recv() => {}
                _ = self.2.recv() => {}
                _ = self.3.recv() => {}
            }
        }
    }
}
