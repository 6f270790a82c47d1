//! What only Linux offers.

use std::fs::{self, File};
use std::io;
use std::os::fd::AsRawFd;
use std::path::Path;
use std::sync::LazyLock;

use rustix::fs::{AtFlags, CWD, Mode, OFlags, XattrFlags};

use super::Access;

/// The file systems that lack unnamed files are mostly NFS, SMB and FUSE, which can report a
/// failed write as late as `close`. Rust discards that result, so such files are synced.
pub const NAMED_FILES_MAY_BE_REMOTE: bool = true;

/// The most that an ordinary user may ask for by default, and one block.
const PIPE_BYTES: usize = 1 << 20;

const ACL_ATTRIBUTE: &str = "system.posix_acl_access";
const LARGEST_ATTRIBUTE_BYTES: usize = 64 << 10;

/// Linking goes through `/proc`. The variable lets tests reach the fallback on any machine.
static CAN_LINK_UNNAMED: LazyLock<bool> = LazyLock::new(|| {
    std::env::var_os("HUFF_TEST_NO_UNNAMED_FILES").is_none() && Path::new("/proc/self").exists()
});

/// A file in `folder` that has no name yet, where the system allows one.
pub fn create_unnamed(folder: &Path, access: Access) -> Option<File> {
    if !*CAN_LINK_UNNAMED {
        return None;
    }
    let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
    let file = rustix::fs::open(folder, flags, Mode::from_raw_mode(access.creation_mode));
    file.ok().map(File::from)
}

/// Names a file from [`create_unnamed`]. It never replaces anything.
pub fn link_unnamed(file: &File, path: &Path) -> io::Result<()> {
    let handle = format!("/proc/self/fd/{}", file.as_raw_fd());
    Ok(rustix::fs::linkat(
        CWD,
        handle,
        CWD,
        path,
        AtFlags::SYMLINK_FOLLOW,
    )?)
}

/// Best effort: the default of 64 KiB costs sixteen task switches a block.
pub fn enlarge_pipe(pipe: &File) {
    let _ = rustix::pipe::fcntl_setpipe_size(pipe, PIPE_BYTES);
}

/// The signals that this process was started to ignore: bit `n - 1` stands for signal `n`.
pub fn ignored_signals() -> Option<u64> {
    let status = fs::read("/proc/self/status").ok()?;
    let status = String::from_utf8_lossy(&status);
    let mask = status
        .lines()
        .find_map(|line| line.strip_prefix("SigIgn:"))?;
    u64::from_str_radix(mask.trim(), 16).ok()
}

pub fn has_acl(file: &File) -> bool {
    rustix::fs::fgetxattr(file, ACL_ATTRIBUTE, &mut [0u8; 0][..]).is_ok()
}

/// Gives `output` the access control list of `input`, or none, in place of any it inherited.
pub fn copy_acl(input: &File, output: &File) -> io::Result<()> {
    if has_acl(input) {
        let mut acl = vec![0; LARGEST_ATTRIBUTE_BYTES];
        let size = rustix::fs::fgetxattr(input, ACL_ATTRIBUTE, &mut acl[..])?;
        rustix::fs::fsetxattr(output, ACL_ATTRIBUTE, &acl[..size], XattrFlags::empty())?;
    } else if has_acl(output) {
        rustix::fs::fremovexattr(output, ACL_ATTRIBUTE)?;
    }
    Ok(())
}
