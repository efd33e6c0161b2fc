//! Single calls that the standard library does not make.

use std::fs::File;
use std::io;
use std::os::windows::io::AsRawHandle;
use std::path::Path;

use windows_sys::Win32::Globalization::{GetUserPreferredUILanguages, MUI_LANGUAGE_NAME};
use windows_sys::Win32::Storage::FileSystem::{
    FILE_DISPOSITION_INFO, FileDispositionInfo, MOVEFILE_REPLACE_EXISTING, MOVEFILE_WRITE_THROUGH, MoveFileExW,
    SetFileInformationByHandle,
};
use windows_sys::Win32::System::WindowsProgramming::GetUserNameW;
use windows_sys::core::BOOL;

use super::names::wide;

/// More than an account's name or a list of languages takes.
const TEXT_UNITS: u32 = 512;

pub(super) fn check(succeeded: BOOL) -> io::Result<()> {
    if succeeded == 0 { Err(io::Error::last_os_error()) } else { Ok(()) }
}

pub(super) fn move_durably(from: &Path, to: &Path, replace: bool) -> io::Result<()> {
    let (from, to) = (wide(from)?, wide(to)?);
    let flags = MOVEFILE_WRITE_THROUGH | if replace { MOVEFILE_REPLACE_EXISTING } else { 0 };
    // SAFETY: both paths end in a zero.
    check(unsafe { MoveFileExW(from.as_ptr(), to.as_ptr(), flags) })
}

pub(super) fn delete_on_close(file: &File, delete: bool) -> io::Result<()> {
    let wish = FILE_DISPOSITION_INFO { DeleteFile: delete };
    let (handle, size) = (file.as_raw_handle(), size_of_val(&wish) as u32);
    // SAFETY: the file is open, and the structure is the one that its class names.
    check(unsafe { SetFileInformationByHandle(handle, FileDispositionInfo, (&raw const wish).cast(), size) })
}

pub fn account_name() -> Option<String> {
    // SAFETY: the buffer has the stated length.
    first_text(|buffer, length| unsafe { GetUserNameW(buffer, length) })
}

pub fn locale() -> Option<String> {
    // SAFETY: the buffer has the stated length.
    first_text(|buffer, length| unsafe { GetUserPreferredUILanguages(MUI_LANGUAGE_NAME, &mut 0, buffer, length) })
}

fn first_text(fill: impl FnOnce(*mut u16, &mut u32) -> BOOL) -> Option<String> {
    let (mut buffer, mut length) = ([0; TEXT_UNITS as usize], TEXT_UNITS);
    check(fill(buffer.as_mut_ptr(), &mut length)).ok()?;
    buffer.split(|&unit| unit == 0).next().map(String::from_utf16_lossy)
}
