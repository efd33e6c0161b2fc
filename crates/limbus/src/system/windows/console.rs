//! The console: its Ctrl-C and its closing, and doing without it.

use std::ptr::null_mut;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, OnceLock};
use std::{io, process};

use windows_sys::Win32::Foundation::{FALSE, STATUS_CONTROL_C_EXIT, TRUE};
use windows_sys::Win32::System::Console::{
    CTRL_LOGOFF_EVENT, FreeConsole, GetConsoleMode, GetConsoleProcessList, GetStdHandle, STD_ERROR_HANDLE,
    STD_INPUT_HANDLE, STD_OUTPUT_HANDLE, SetConsoleCtrlHandler, SetStdHandle,
};
use windows_sys::Win32::UI::WindowsAndMessaging::{MB_ICONERROR, MessageBoxW};
use windows_sys::core::BOOL;
use windows_sys::w;

use super::check;

struct Catcher {
    caught: Arc<AtomicUsize>,
    then: fn(),
}

static CATCHER: OnceLock<Catcher> = OnceLock::new();
static ERRORS_UNSEEN: AtomicBool = AtomicBool::new(false);

/// The server's own handler comes later, and so is asked first.
pub(crate) fn catch_signals(_serving: bool, caught: &Arc<AtomicUsize>, then: fn()) -> io::Result<()> {
    CATCHER.get_or_init(|| Catcher { caught: Arc::clone(caught), then });
    // SAFETY: the handler lasts as long as the program.
    check(unsafe { SetConsoleCtrlHandler(Some(handle), TRUE) })
}

/// Runs on a thread of its own. Once the console is closed, it has five seconds.
extern "system" fn handle(event: u32) -> BOOL {
    // Only services hear of a logoff, and it is someone else's.
    if let Some(catcher) = CATCHER.get().filter(|_| event != CTRL_LOGOFF_EVENT) {
        // Ctrl-C is number 0, which would mean none.
        catcher.caught.store(event as usize + 1, SeqCst);
        (catcher.then)();
    }
    FALSE
}

pub(crate) fn end_by(_signal: usize) {
    process::exit(STATUS_CONTROL_C_EXIT)
}

/// A double click gives the program a console to itself, which is closed here. A shell's is kept.
pub(crate) fn leave_own_console() {
    let mut users = [0; 2];
    // SAFETY: the list has the stated length. The console's handles are forgotten before they are closed, or the log
    // would go into whatever file gets their numbers next.
    unsafe {
        if GetConsoleProcessList(users.as_mut_ptr(), users.len() as u32) != 1 {
            return;
        }
        for stream in [STD_INPUT_HANDLE, STD_OUTPUT_HANDLE, STD_ERROR_HANDLE] {
            if GetConsoleMode(GetStdHandle(stream), &mut 0) != 0 {
                SetStdHandle(stream, null_mut());
                ERRORS_UNSEEN.fetch_or(stream == STD_ERROR_HANDLE, SeqCst);
            }
        }
        FreeConsole();
    }
}

/// In a dialog, if standard error went with the console.
pub(crate) fn show_without_console(error: &str) {
    if ERRORS_UNSEEN.load(SeqCst) {
        let text: Vec<u16> = error.encode_utf16().chain([0]).collect();
        // SAFETY: both texts end in a zero.
        unsafe { MessageBoxW(null_mut(), text.as_ptr(), w!("Limbus"), MB_ICONERROR) };
    }
}
