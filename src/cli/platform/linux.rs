//! What only Linux offers.

use std::fs::File;
use std::io;
use std::os::fd::AsRawFd;
use std::path::Path;
use std::sync::LazyLock;

use rustix::fs::{
    AtFlags, CWD, FallocateFlags, Mode, OFlags, StatxAttributes, StatxFlags, XattrFlags,
};
use rustix::io::Errno;
use rustix::process::{Pid, PidfdFlags, PidfdGetfdFlags, pidfd_getfd, pidfd_open};

/// The most that an ordinary user may ask for by default, and one block.
const PIPE_BYTES: usize = 1 << 20;

const ACL_ATTRIBUTE: &str = "system.posix_acl_access";
const LARGEST_ATTRIBUTE_BYTES: usize = 64 << 10;

/// Linking goes through `/proc`. The variable lets tests reach the fallback on any machine.
static CAN_LINK_UNNAMED: LazyLock<bool> = LazyLock::new(|| {
    std::env::var_os("HUFF_TEST_NO_UNNAMED_FILES").is_none() && Path::new("/proc/self").exists()
});

/// A file in `folder` that has no name yet, where the system allows one.
pub fn create_unnamed(folder: &Path, mode: u32) -> Option<File> {
    if !*CAN_LINK_UNNAMED {
        return None;
    }
    let flags = OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC;
    let file = rustix::fs::open(folder, flags, Mode::from_raw_mode(mode));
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

pub fn is_mount_point(file: &File) -> bool {
    let status = rustix::fs::statx(file, "", AtFlags::EMPTY_PATH, StatxFlags::empty());
    status.is_ok_and(|it| it.stx_attributes.contains(StatxAttributes::MOUNT_ROOT))
}

/// Best effort: the default of 64 KiB costs sixteen task switches a block.
pub fn enlarge_pipe(pipe: &File) {
    if rustix::pipe::fcntl_getpipe_size(pipe).is_ok_and(|size| size < PIPE_BYTES) {
        let _ = rustix::pipe::fcntl_setpipe_size(pipe, PIPE_BYTES);
    }
}

/// Fails, with the file unchanged, if the disk is known to have no room for `size` bytes in it.
pub fn reserve_space(file: &File, size: u64) -> io::Result<()> {
    match rustix::fs::fallocate(file, FallocateFlags::KEEP_SIZE, 0, size) {
        Err(error @ (Errno::NOSPC | Errno::DQUOT)) => Err(error.into()),
        _ => Ok(()),
    }
}

/// Puts everything on disk that shares a file system with `file`.
pub fn sync_file_system(file: &File) -> io::Result<()> {
    Ok(rustix::fs::syncfs(file)?)
}

/// A copy of another process's descriptor, where the system allows one.
pub fn borrow_descriptor(process: i32, number: i32) -> Option<File> {
    let process = pidfd_open(Pid::from_raw(process.max(0))?, PidfdFlags::empty()).ok()?;
    let copy = pidfd_getfd(process, number, PidfdGetfdFlags::empty());
    copy.ok().map(File::from)
}

/// A file's access control list, as the system stores it.
pub fn acl_of(file: &File) -> Option<Vec<u8>> {
    read_acl(|buffer| rustix::fs::fgetxattr(file, ACL_ATTRIBUTE, buffer))
}

/// The same by name, which needs no right to open the file.
pub fn acl_at(path: &Path) -> Option<Vec<u8>> {
    read_acl(|buffer| rustix::fs::lgetxattr(path, ACL_ATTRIBUTE, buffer))
}

fn read_acl(read: impl Fn(&mut [u8]) -> Result<usize, Errno>) -> Option<Vec<u8>> {
    read(&mut []).ok()?;
    let mut acl = vec![0; LARGEST_ATTRIBUTE_BYTES];
    let size = read(&mut acl).ok()?;
    Some(acl[..size].to_vec())
}

/// Gives `file` this list, or none, in place of any that it inherited.
pub fn set_acl(file: &File, acl: Option<&[u8]>) -> io::Result<()> {
    match acl {
        Some(acl) => rustix::fs::fsetxattr(file, ACL_ATTRIBUTE, acl, XattrFlags::empty())?,
        None if acl_of(file).is_some() => rustix::fs::fremovexattr(file, ACL_ATTRIBUTE)?,
        None => {}
    }
    Ok(())
}
