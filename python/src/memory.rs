//! Turns want of memory into `MemoryError`, where a failed allocation in Rust would abort.
//!
//! Whatever grows with the data is allocated by Python, which fails cleanly. That leaves the
//! library's working space. Under `ulimit -v` or `-d`, a job is held to half of the room that is left
//! when it starts. The program goes on allocating, so each call checks that the room is still there.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use huff::Options;
use pyo3::PyResult;
use pyo3::exceptions::PyMemoryError;

/// What the calls that are running on other threads may still map.
static CLAIMED: AtomicU64 = AtomicU64::new(0);

/// The address space of a job.
#[derive(Clone, Copy)]
pub struct Allowance {
    /// All that it may map, if the process has a limit.
    total: Option<u64>,
    /// What must be free before each of its calls.
    per_call: u64,
}

impl Allowance {
    /// `most_per_call` is only asked under a limit. It gives `None` if it knows no bound.
    pub fn new(most_per_call: impl FnOnce() -> Option<u64>) -> Self {
        let total = room().map(|room| room.saturating_sub(CLAIMED.load(Relaxed)) / 2);
        let per_call = match total {
            Some(total) => most_per_call().map_or(total, |most| most.min(total)),
            None => ROOM_UNDER_A_LATER_LIMIT,
        };
        Self { total, per_call }
    }

    pub fn impose_on(self, options: Options) -> Options {
        match self.total {
            Some(bytes) => options.address_space(bytes),
            None => options,
        }
    }

    pub fn claim(self) -> PyResult<Claim> {
        let Some(room) = room() else {
            return Ok(Claim(0));
        };
        let claim = Claim(self.per_call);
        let left = room.saturating_sub(CLAIMED.fetch_add(claim.0, Relaxed));
        if left < claim.0.max(LEAST_ROOM) {
            return Err(PyMemoryError::new_err(format!(
                "not enough memory: the process's limit leaves only {} MiB",
                left >> 20
            )));
        }
        Ok(claim)
    }
}

/// A job that started before the limit was set knows no bounds. This is one thread's worst case.
const ROOM_UNDER_A_LATER_LIMIT: u64 = ROOM_TO_ENCODE;
/// The most that a thread maps at any level, with its stack and its heap.
pub const ROOM_TO_ENCODE: u64 = 640 << 20;
pub const ROOM_TO_DECODE: u64 = 256 << 20;
/// Even a refusal allocates a little.
const LEAST_ROOM: u64 = 2 << 20;

/// Keeps other calls from counting on the same room, until it is dropped.
pub struct Claim(u64);

impl Drop for Claim {
    fn drop(&mut self) {
        CLAIMED.fetch_sub(self.0, Relaxed);
    }
}

/// How many more bytes the process may map, if it has a limit.
#[cfg(target_os = "linux")]
pub fn room() -> Option<u64> {
    use std::fs::File;
    use std::io::Read;

    use rustix::param::page_size;
    use rustix::process::{Resource, getrlimit};

    // It reads onto the stack, since the heap may be full.
    let pages_in_use = |field: usize| {
        let mut line = [0; 256];
        let len = File::open("/proc/self/statm").ok()?.read(&mut line).ok()?;
        let mut fields = str::from_utf8(&line[..len]).ok()?.split(' ');
        fields.nth(field)?.parse::<u64>().ok()
    };
    let rooms = [(Resource::As, 0), (Resource::Data, 5)].map(|(resource, field)| {
        let limit = getrlimit(resource).current?;
        Some(limit.saturating_sub(pages_in_use(field).unwrap_or(0) * page_size() as u64))
    });
    rooms.into_iter().flatten().min()
}

#[cfg(not(target_os = "linux"))]
pub fn room() -> Option<u64> {
    None
}
