//! What `ulimit -v` and `ulimit -d` leave.

use std::sync::LazyLock;

use nix::sys::resource::{RLIM_INFINITY, Resource, getrlimit};

use crate::cli::platform::extras;

const MIB: usize = 1 << 20;

/// The program, its libraries and its stack, where the system does not tell.
const ASSUMED_IN_USE: usize = 16 * MIB;

/// The thread that waits for signals does no work, but glibc maps a heap for it like any other.
const WATCHER_SHARE: usize = 130 * MIB;

/// Under this, the watcher's share could be missed by the work of a single thread.
const ROOM_FOR_WATCHER: usize = 512 * MIB;

/// Measured once, since what one file's work leaves mapped serves the next.
static ROOM: LazyLock<Option<usize>> = LazyLock::new(|| {
    let limits = [
        #[cfg(not(any(target_os = "freebsd", target_os = "netbsd", target_os = "openbsd")))]
        (Resource::RLIMIT_AS, "VmSize:"),
        (Resource::RLIMIT_DATA, "VmData:"),
    ];
    let rooms = limits.into_iter().filter_map(|(resource, usage)| {
        let (limit, _) = getrlimit(resource).ok()?;
        let limit = usize::try_from(limit)
            .ok()
            .filter(|_| limit != RLIM_INFINITY)?;
        let kibibytes = extras::process_status(usage).and_then(|it| it.parse::<usize>().ok());
        Some(limit.saturating_sub(kibibytes.map_or(ASSUMED_IN_USE, |count| count << 10)))
    });
    rooms.min()
});

/// How many more bytes the library may map, if there is a limit.
pub fn memory_for_work() -> Option<usize> {
    ROOM.map(|room| match has_room_for_watcher() {
        true => room - WATCHER_SHARE,
        false => room,
    })
}

pub fn has_room_for_watcher() -> bool {
    ROOM.is_none_or(|room| room >= ROOM_FOR_WATCHER)
}
