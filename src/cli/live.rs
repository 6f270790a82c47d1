//! Decides when a live input has been quiet for long enough to flush.

use std::time::Duration;

/// A steady trickle is never quiet, so it is flushed once its waits add up to this many timeouts.
const TRICKLE_TIMEOUTS: u32 = 10;

/// An input that brings this much within those waits is no trickle, and keeps its full blocks.
const BULK_BYTES: usize = 256 << 10;

#[derive(Default)]
pub struct FlushTimer {
    timeout: Duration,
    has_unflushed_data: bool,
    recent_bytes: usize,
    recent_waits: Duration,
    quiet_for: Duration,
}

impl FlushTimer {
    pub fn new(timeout: Duration) -> Self {
        Self {
            timeout,
            ..Self::default()
        }
    }

    /// How much longer to wait for input before flushing, if there is anything to flush.
    pub fn time_left(&self) -> Option<Duration> {
        let as_trickle = (self.timeout * TRICKLE_TIMEOUTS).saturating_sub(self.recent_waits);
        let as_quiet = self.timeout.saturating_sub(self.quiet_for);
        self.has_unflushed_data.then(|| as_trickle.min(as_quiet))
    }

    pub fn record_wait(&mut self, time: Duration) {
        if self.has_unflushed_data {
            self.recent_waits += time;
            self.quiet_for += time;
        }
    }

    pub fn record_read(&mut self, bytes: usize) {
        self.recent_bytes += bytes;
        if self.recent_bytes >= BULK_BYTES {
            self.restart();
        }
        (self.has_unflushed_data, self.quiet_for) = (bytes > 0, Duration::ZERO);
    }

    pub fn restart(&mut self) {
        *self = Self::new(self.timeout);
    }
}
