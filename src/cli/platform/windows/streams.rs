//! Pipes, consoles and other handles that are already open.

use std::ffi::c_void;
use std::fs::File;
use std::io::{self, ErrorKind, Read, Write};
use std::os::windows::io::{AsHandle, AsRawHandle};
use std::ptr::{null, null_mut};
use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use windows_sys::Win32::Foundation::*;
use windows_sys::Win32::Storage::FileSystem::*;
use windows_sys::Win32::System::Console::*;
use windows_sys::Win32::System::IO::CancelIoEx;
use windows_sys::Win32::System::Pipes::PeekNamedPipe;
use windows_sys::Win32::System::Threading::{CreateTimerQueueTimer, DeleteTimerQueueTimer};

use super::signals::HAS_READ_STREAM;
use super::{checked, has_code};
use crate::cli::platform::Direction;

/// Old consoles refuse long writes.
const CONSOLE_PIECE: usize = 8 << 10;

/// stdin or stdout as a file, free of the standard library's buffers.
pub fn duplicate(stream: impl AsHandle, direction: Direction) -> io::Result<File> {
    let file = stream.as_handle().try_clone_to_owned().map(File::from).ok();
    file.filter(|file| handle_type(file) != FILE_TYPE_UNKNOWN)
        .ok_or_else(|| direction.refusal())
}

pub(super) fn handle_type(file: &File) -> u32 {
    // SAFETY: it only asks about a handle.
    unsafe { GetFileType(file.as_raw_handle()) }
}

/// Fails once the pipe is empty and its writer has left.
fn peek(pipe: &File) -> io::Result<u32> {
    let (handle, mut count) = (pipe.as_raw_handle(), 0);
    // SAFETY: the handle is open, and the call writes only the count.
    let status =
        unsafe { PeekNamedPipe(handle, null_mut(), 0, null_mut(), &mut count, null_mut()) };
    checked(status).map(|()| count)
}

pub fn unread_bytes(pipe: &File) -> u64 {
    peek(pipe).unwrap_or(0).into()
}

/// A read of no bytes waits for a pipe's data, and loses nothing when a timer calls it off. Other
/// handles cannot be waited for.
pub fn wait_until_readable(mut file: &File, timeout: Duration) -> io::Result<bool> {
    unsafe extern "system" fn cancel(pipe: *mut c_void, _: u8) {
        // SAFETY: the pipe is open for as long as the timer lives.
        unsafe { CancelIoEx(pipe, null()) };
    }
    HAS_READ_STREAM.store(true, SeqCst);
    if handle_type(file) != FILE_TYPE_PIPE || !matches!(peek(file), Ok(0)) {
        return Ok(true);
    }
    let (pipe, mut timer) = (file.as_raw_handle(), null_mut());
    let due = timeout.as_micros().div_ceil(1000) as u32;
    // It repeats, since it may come before the read.
    // SAFETY: the timer is deleted below, which waits for any call that it has begun.
    checked(unsafe {
        CreateTimerQueueTimer(&mut timer, null_mut(), Some(cancel), pipe, due, 10, 0)
    })?;
    let result = file.read(&mut []);
    // SAFETY: the timer exists, and this is not its own thread.
    unsafe { DeleteTimerQueueTimer(null_mut(), timer, INVALID_HANDLE_VALUE) };
    Ok(!result.is_err_and(|error| has_code(&error, &[ERROR_OPERATION_ABORTED])))
}

/// A write of no bytes to a pipe ends a read with none, although more may follow.
pub fn read(mut file: &File, buffer: &mut [u8]) -> io::Result<usize> {
    match file.read(buffer)? {
        0 if !buffer.is_empty() && handle_type(file) == FILE_TYPE_PIPE && peek(file).is_ok() => {
            Err(ErrorKind::Interrupted.into())
        }
        count => Ok(count),
    }
}

/// A console would take the bytes for its code page, so it gets them as UTF-16.
pub fn write(mut file: &File, bytes: &[u8]) -> io::Result<usize> {
    /// The start of a letter whose rest is yet to come.
    static UNFINISHED: Mutex<Vec<u8>> = Mutex::new(Vec::new());
    if handle_type(file) != FILE_TYPE_CHAR || turn_on_escapes(file).is_none() {
        return file.write(bytes);
    }
    let bytes = &bytes[..bytes.len().min(CONSOLE_PIECE)];
    let mut text = UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner);
    text.extend(bytes);
    let end = text.utf8_chunks().last().map_or(&[][..], |it| it.invalid());
    let may_go_on = str::from_utf8(end).is_err_and(|it| it.error_len().is_none());
    let whole = text.len() - if may_go_on { end.len() } else { 0 };
    let units = Vec::from_iter(String::from_utf8_lossy(&text[..whole]).encode_utf16());
    text.drain(..whole);
    let (console, mut rest, mut count) = (file.as_raw_handle(), &units[..], 0);
    while !rest.is_empty() {
        // SAFETY: the handle is open, and the text has that length.
        checked(unsafe {
            WriteConsoleW(
                console,
                rest.as_ptr(),
                rest.len() as u32,
                &mut count,
                null(),
            )
        })?;
        rest = &rest[count as usize..];
    }
    Ok(bytes.len())
}

/// Says whether the console obeys escape codes now. `None` if this is no console.
pub fn turn_on_escapes(console: &impl AsRawHandle) -> Option<bool> {
    let (handle, mut mode) = (console.as_raw_handle(), 0);
    let wanted = ENABLE_PROCESSED_OUTPUT | ENABLE_VIRTUAL_TERMINAL_PROCESSING;
    // SAFETY: both take any handle, and the first writes only the mode.
    unsafe {
        (GetConsoleMode(handle, &mut mode) != 0).then(|| SetConsoleMode(handle, mode | wanted) != 0)
    }
}

pub fn is_in_foreground() -> bool {
    true
}

/// NTFS fills in what a seek skips.
pub fn may_leave_holes(_: &File) -> bool {
    false
}

/// A write reports its own errors here.
pub fn check_close(_: &File) -> io::Result<()> {
    Ok(())
}
