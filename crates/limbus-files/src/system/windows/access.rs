//! Access control lists that admit only the owner.

use std::ffi::c_void;
use std::fs::File;
use std::os::windows::io::{AsRawHandle, FromRawHandle, OwnedHandle};
use std::path::Path;
use std::ptr::null_mut;
use std::{io, slice};

use windows_sys::Win32::Foundation::{ERROR_SUCCESS, INVALID_HANDLE_VALUE, LocalFree, WIN32_ERROR};
use windows_sys::Win32::Security::Authorization::{
    ConvertSidToStringSidW, ConvertStringSecurityDescriptorToSecurityDescriptorW, GetNamedSecurityInfoW,
    SDDL_REVISION_1, SE_FILE_OBJECT,
};
use windows_sys::Win32::Security::{
    ACCESS_ALLOWED_ACE, ACE_HEADER, DACL_SECURITY_INFORMATION, GetAce, GetTokenInformation, OWNER_SECURITY_INFORMATION,
    PROTECTED_DACL_SECURITY_INFORMATION, PSID, SECURITY_ATTRIBUTES, SetFileSecurityW, TOKEN_QUERY, TOKEN_USER,
    TokenUser,
};
use windows_sys::Win32::Storage::FileSystem::{
    CREATE_NEW, CreateDirectoryW, CreateFileW, FILE_ATTRIBUTE_NORMAL, FILE_SHARE_DELETE, FILE_SHARE_READ,
    FILE_SHARE_WRITE,
};
use windows_sys::Win32::System::Threading::{GetCurrentProcess, OpenProcessToken};

use super::calls::check;
use super::names::wide;

const SYSTEM: &str = "S-1-5-18";
const EVERYONE: &str = "S-1-1-0";
/// The system and the administrators, who like root cannot be kept out, and two that stand for a file's owner.
const TRUSTED: [&str; 4] = [SYSTEM, "S-1-5-32-544", "S-1-3-0", "S-1-3-4"];
const ALLOWING_ENTRY: u8 = 0;
const DENYING_ENTRY: u8 = 1;
/// Room for a `TOKEN_USER` and the longest identifier behind it.
const TOKEN_WORDS: usize = 32;

/// Memory that the system has allocated for us.
struct Local(*mut c_void);

impl Drop for Local {
    fn drop(&mut self) {
        // SAFETY: it is null or came from `LocalAlloc`, and nothing else frees it.
        unsafe { LocalFree(self.0) };
    }
}

/// The list is given as the file is made, so that no one can open it in between.
pub(super) fn create_file(path: &Path, access: u32) -> io::Result<File> {
    let (path, descriptor) = (wide(path)?, admitting(&[&user()?], false)?);
    let sharing = FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE;
    let attributes = attributes(&descriptor);
    // SAFETY: the path ends in a zero, the descriptor outlives the call, and a valid handle is ours to close.
    unsafe {
        match CreateFileW(path.as_ptr(), access, sharing, &attributes, CREATE_NEW, FILE_ATTRIBUTE_NORMAL, null_mut()) {
            INVALID_HANDLE_VALUE => Err(io::Error::last_os_error()),
            handle => Ok(File::from_raw_handle(handle)),
        }
    }
}

pub fn create_private_folder(path: &Path) -> io::Result<()> {
    let (path, descriptor) = (wide(path)?, admitting(&[&user()?], true)?);
    // SAFETY: the path ends in a zero, and the descriptor outlives the call.
    check(unsafe { CreateDirectoryW(path.as_ptr(), &attributes(&descriptor)) })
}

pub fn is_private(path: &Path) -> io::Result<bool> {
    let ((owner, admitted), user) = (owner_and_admitted(path)?, user()?);
    let is_owner = |account: &String| owner.as_ref() == Some(account);
    Ok(admitted.iter().all(|account| *account == user || is_owner(account) || TRUSTED.contains(&account.as_str())))
}

/// The owner stays on the list, so that an administrator's visit does not lock the clerk out.
pub fn make_private(path: &Path) -> io::Result<()> {
    let ((owner, _), user) = (owner_and_admitted(path)?, user()?);
    let accounts: Vec<&str> = owner.iter().filter(|&owner| *owner != user).chain([&user]).map(String::as_str).collect();
    admit_only(path, &accounts)?;
    is_private(path)?
        .then_some(())
        .ok_or_else(|| io::Error::other("this drive keeps no permissions; use one with NTFS"))
}

#[cfg(test)]
pub(in crate::system) fn share_with_everyone(path: &Path) {
    admit_only(path, &[&user().unwrap(), EVERYONE]).unwrap();
}

/// Only for this path: the call that would hand the list down also mixes inherited entries in, under Wine.
fn admit_only(path: &Path, accounts: &[&str]) -> io::Result<()> {
    let (descriptor, path) = (admitting(accounts, path.is_dir())?, wide(path)?);
    let parts = DACL_SECURITY_INFORMATION | PROTECTED_DACL_SECURITY_INFORMATION;
    // SAFETY: the path ends in a zero, and the descriptor outlives the call.
    check(unsafe { SetFileSecurityW(path.as_ptr(), parts, descriptor.0) })
}

/// Gives all rights to these accounts and the system, and inherits none. A folder hands the same down.
fn admitting(accounts: &[&str], is_folder: bool) -> io::Result<Local> {
    let handed_down = if is_folder { "OICI" } else { "" };
    let entries = accounts.iter().chain([&SYSTEM]).map(|account| format!("(A;{handed_down};FA;;;{account})"));
    let text: Vec<u16> = format!("D:P{}\0", entries.collect::<String>()).encode_utf16().collect();
    let mut descriptor = Local(null_mut());
    // SAFETY: the text ends in a zero.
    check(unsafe {
        ConvertStringSecurityDescriptorToSecurityDescriptorW(
            text.as_ptr(),
            SDDL_REVISION_1,
            &mut descriptor.0,
            null_mut(),
        )
    })?;
    Ok(descriptor)
}

fn attributes(descriptor: &Local) -> SECURITY_ATTRIBUTES {
    let length = size_of::<SECURITY_ATTRIBUTES>() as u32;
    SECURITY_ATTRIBUTES { nLength: length, lpSecurityDescriptor: descriptor.0, bInheritHandle: 0 }
}

fn owner_and_admitted(path: &Path) -> io::Result<(Option<String>, Vec<String>)> {
    let (path, parts) = (wide(path)?, OWNER_SECURITY_INFORMATION | DACL_SECURITY_INFORMATION);
    let (mut descriptor, mut owner, mut list) = (Local(null_mut()), null_mut(), null_mut());
    // SAFETY: the path ends in a zero. The owner, the list and its entries lie in the descriptor, which is kept to the
    // end, and an entry is read as an allowing one only where its header says so.
    unsafe {
        let (name, whole) = (path.as_ptr(), &raw mut descriptor.0);
        status(GetNamedSecurityInfoW(
            name,
            SE_FILE_OBJECT,
            parts,
            &mut owner,
            null_mut(),
            &mut list,
            null_mut(),
            whole,
        ))?;
        let owner = (!owner.is_null()).then(|| text_of(owner)).transpose()?.filter(|owner| owner != EVERYONE);
        let Some(entries) = list.as_ref().map(|list| list.AceCount) else { return Ok((owner, vec![EVERYONE.into()])) };
        let mut admitted = Vec::new();
        for index in 0..entries {
            let mut entry = null_mut();
            check(GetAce(list, index.into(), &mut entry))?;
            match (*entry.cast::<ACE_HEADER>()).AceType {
                ALLOWING_ENTRY => {
                    admitted.push(text_of((&raw mut (*entry.cast::<ACCESS_ALLOWED_ACE>()).SidStart).cast())?)
                }
                DENYING_ENTRY => {}
                // An entry with a condition could admit anyone.
                _ => admitted.push(EVERYONE.into()),
            }
        }
        Ok((owner, admitted))
    }
}

/// The identifier of the account that runs this program.
fn user() -> io::Result<String> {
    let (mut token, mut answer) = (null_mut(), [0_usize; TOKEN_WORDS]);
    // SAFETY: the token is ours to close. The answer has the stated size and a pointer's alignment, and holds the
    // identifier that it points to.
    unsafe {
        check(OpenProcessToken(GetCurrentProcess(), TOKEN_QUERY, &mut token))?;
        let (token, size, answer) = (OwnedHandle::from_raw_handle(token), size_of_val(&answer), answer.as_mut_ptr());
        check(GetTokenInformation(token.as_raw_handle(), TokenUser, answer.cast(), size as u32, &mut 0))?;
        text_of((*answer.cast::<TOKEN_USER>()).User.Sid)
    }
}

/// # Safety
/// `account` must point to a security identifier.
unsafe fn text_of(account: PSID) -> io::Result<String> {
    let mut text = null_mut();
    // SAFETY: on success the text ends in a zero, and it is freed only after it was copied.
    unsafe {
        check(ConvertSidToStringSidW(account, &mut text))?;
        let _freed = Local(text.cast());
        let length = (0..).take_while(|&at| *text.add(at) != 0).count();
        Ok(String::from_utf16_lossy(slice::from_raw_parts(text, length)))
    }
}

fn status(code: WIN32_ERROR) -> io::Result<()> {
    if code == ERROR_SUCCESS { Ok(()) } else { Err(io::Error::from_raw_os_error(code.cast_signed())) }
}
