//! What `ulimit -v` and `ulimit -d` leave.

use std::sync::LazyLock;

use rustix::process::{Resource, getrlimit};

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
        #[cfg(not(target_os = "openbsd"))]
        (Resource::As, "VmSize:"),
        (Resource::Data, "VmData:"),
    ];
    let rooms = limits.into_iter().filter_map(|(resource, usage)| {
        let limit = usize::try_from(getrlimit(resource).current?).ok()?;
        Some(limit.saturating_sub(in_use(usage).unwrap_or(ASSUMED_IN_USE)))
    });
    rooms.min()
});

/// The bytes that Linux lists under `name` for this process.
fn in_use(name: &str) -> Option<usize> {
    let status = std::fs::read("/proc/self/status").ok()?;
    let status = String::from_utf8_lossy(&status);
    let value = status.lines().find_map(|line| line.strip_prefix(name))?;
    Some(value.split_whitespace().next()?.parse::<usize>().ok()? << 10)
}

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
