//! What macOS does in its own way, after acl(3), copyfile(3) and select(2).

use std::ffi::{CStr, CString, c_char, c_int, c_void};
use std::fs::File;
use std::os::fd::AsRawFd;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::ptr::null_mut;
use std::time::Duration;
use std::{io, mem};

const ACL_TYPE_EXTENDED: c_int = 0x100;

unsafe extern "C" {
    fn acl_get_fd_np(file: c_int, kind: c_int) -> *mut c_void;
    fn acl_get_link_np(path: *const c_char, kind: c_int) -> *mut c_void;
    fn acl_set_fd_np(file: c_int, acl: *mut c_void, kind: c_int) -> c_int;
    fn acl_init(entries: c_int) -> *mut c_void;
    fn acl_from_text(text: *const c_char) -> *mut c_void;
    fn acl_to_text(acl: *mut c_void, length: *mut isize) -> *mut c_char;
    fn acl_free(object: *mut c_void) -> c_int;
}

/// A list or a text that one of those calls has allocated, or null if it failed.
struct Allocated(*mut c_void);

impl Allocated {
    /// `None` unless this is a list with entries, which follow a heading.
    fn to_text(&self) -> Option<Vec<u8>> {
        // SAFETY: the list is valid unless it is null, and the length is optional.
        let text = (!self.0.is_null()).then(|| unsafe { acl_to_text(self.0, null_mut()) });
        let text = Self(text.filter(|it| !it.is_null())?.cast());
        // SAFETY: the text ends in a zero, and is copied before it is freed.
        let text = unsafe { CStr::from_ptr(text.0.cast()) }.to_bytes().to_vec();
        text.trim_ascii_end().contains(&b'\n').then_some(text)
    }
}

impl Drop for Allocated {
    fn drop(&mut self) {
        if !self.0.is_null() {
            // SAFETY: nothing else frees it.
            unsafe { acl_free(self.0) };
        }
    }
}

fn checked(status: c_int) -> io::Result<c_int> {
    match status {
        ..0 => Err(io::Error::last_os_error()),
        _ => Ok(status),
    }
}

pub fn acl_of(file: &File) -> Option<Vec<u8>> {
    // SAFETY: the descriptor is open.
    Allocated(unsafe { acl_get_fd_np(file.as_raw_fd(), ACL_TYPE_EXTENDED) }).to_text()
}

pub fn acl_at(path: &Path) -> Option<Vec<u8>> {
    let path = CString::new(path.as_os_str().as_bytes()).ok()?;
    // SAFETY: the path ends in a zero.
    Allocated(unsafe { acl_get_link_np(path.as_ptr(), ACL_TYPE_EXTENDED) }).to_text()
}

pub fn set_acl(file: &File, acl: Option<&[u8]>) -> io::Result<()> {
    let text = acl.map(CString::new).transpose()?;
    let acl = Allocated(match &text {
        // An output with such a list could neither get its name nor be taken back.
        Some(text) if text.to_string_lossy().lines().any(denies_removal) => {
            return Err(io::ErrorKind::PermissionDenied.into());
        }
        // SAFETY: the text ends in a zero.
        Some(text) => unsafe { acl_from_text(text.as_ptr()) },
        None if acl_of(file).is_none() => return Ok(()),
        // SAFETY: it only allocates.
        None => unsafe { acl_init(0) },
    });
    if acl.0.is_null() {
        return Err(io::Error::last_os_error());
    }
    // SAFETY: the descriptor is open, and the list is valid.
    checked(unsafe { acl_set_fd_np(file.as_raw_fd(), acl.0, ACL_TYPE_EXTENDED) }).map(drop)
}

fn denies_removal(entry: &str) -> bool {
    entry.contains(":deny") && entry.contains("delete")
}

/// They hold the resource fork, the Finder's tags and the mark of a download.
pub fn copy_extended_attributes(input: &File, output: &File) -> io::Result<()> {
    let (from, to) = (input.as_raw_fd(), output.as_raw_fd());
    // SAFETY: both descriptors are open, and the state is optional.
    checked(unsafe { libc::fcopyfile(from, to, null_mut(), libc::COPYFILE_XATTR) }).map(drop)
}

/// `poll` knows no devices here, and never tells that a named FIFO was closed.
pub fn wait_until_readable(file: &File, timeout: Duration) -> io::Result<bool> {
    let number = file.as_raw_fd();
    if number as usize >= libc::FD_SETSIZE {
        return Ok(true);
    }
    let mut time = libc::timeval {
        tv_sec: timeout.as_secs() as _,
        tv_usec: timeout.subsec_micros() as _,
    };
    // SAFETY: a set of zeros is empty, the number fits in it, and the other sets are optional.
    let ready = unsafe {
        let mut set = mem::zeroed();
        libc::FD_SET(number, &mut set);
        libc::select(number + 1, &mut set, null_mut(), null_mut(), &mut time)
    };
    checked(ready).map(|count| count > 0)
}
