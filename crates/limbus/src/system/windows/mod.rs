//! Windows. `unix.rs` says what each function is for.

mod console;

use std::os::windows::io::{AsRawHandle, FromRawHandle, OwnedHandle};
use std::{io, process};

pub(crate) use console::{catch_signals, end_by, leave_own_console, show_without_console};
use windows_sys::Win32::Foundation::INVALID_HANDLE_VALUE;
use windows_sys::Win32::System::Diagnostics::Debug::{SEM_FAILCRITICALERRORS, SEM_NOGPFAULTERRORBOX, SetErrorMode};
use windows_sys::Win32::System::Diagnostics::ToolHelp::{
    CreateToolhelp32Snapshot, PROCESSENTRY32W, Process32FirstW, Process32NextW, TH32CS_SNAPPROCESS,
};
use windows_sys::Win32::System::ProcessStatus::{K32GetProcessMemoryInfo, PROCESS_MEMORY_COUNTERS};
use windows_sys::Win32::System::Threading::{GetCurrentProcess, GetProcessHandleCount};
use windows_sys::core::BOOL;

use super::Holdings;

/// Keeps Windows Error Reporting away, and a drive without a disk from opening a dialog.
pub(crate) fn forbid_crash_dumps() {
    // SAFETY: it only sets flags.
    unsafe { SetErrorMode(SEM_NOGPFAULTERRORBOX | SEM_FAILCRITICALERRORS) };
}

pub(crate) fn holdings() -> anyhow::Result<Holdings> {
    let (mut memory, mut handles) = (PROCESS_MEMORY_COUNTERS::default(), 0);
    // SAFETY: the counters have the stated size.
    unsafe {
        check(K32GetProcessMemoryInfo(GetCurrentProcess(), &mut memory, size_of::<PROCESS_MEMORY_COUNTERS>() as u32))?;
        check(GetProcessHandleCount(GetCurrentProcess(), &mut handles))?;
    }
    let [memory_kb, peak_memory_kb] =
        [memory.WorkingSetSize, memory.PeakWorkingSetSize].map(|bytes| bytes as u64 >> 10);
    Ok(Holdings { memory_kb, peak_memory_kb, threads: threads()?.into(), handles: handles.into() })
}

fn threads() -> io::Result<u32> {
    let mut entry = PROCESSENTRY32W { dwSize: size_of::<PROCESSENTRY32W>() as u32, ..Default::default() };
    // SAFETY: a valid handle is ours to close, and the entry states its size.
    unsafe {
        let processes = CreateToolhelp32Snapshot(TH32CS_SNAPPROCESS, 0);
        check((processes != INVALID_HANDLE_VALUE).into())?;
        let processes = OwnedHandle::from_raw_handle(processes);
        check(Process32FirstW(processes.as_raw_handle(), &mut entry))?;
        while entry.th32ProcessID != process::id() {
            check(Process32NextW(processes.as_raw_handle(), &mut entry))?;
        }
    }
    Ok(entry.cntThreads)
}

fn check(succeeded: BOOL) -> io::Result<()> {
    if succeeded == 0 { Err(io::Error::last_os_error()) } else { Ok(()) }
}
