//! Decides when a live input has been quiet for long enough to flush.

use std::fs::File;
use std::io;
use std::time::{Duration, Instant};

use super::platform::{self, Direction};

/// A steady trickle is never quiet, so it is flushed once its waits add up to this many timeouts.
const TRICKLE_TIMEOUTS: u32 = 10;

/// An input that brings this much within those waits is no trickle, and keeps its full blocks.
const BULK_BYTES: usize = 256 << 10;

pub struct FlushTimer {
    timeout: Duration,
    has_unflushed_data: bool,
    recent_bytes: usize,
    recent_waits: Duration,
}

impl FlushTimer {
    pub fn new(timeout: Duration) -> Self {
        Self {
            timeout,
            has_unflushed_data: false,
            recent_bytes: 0,
            recent_waits: Duration::ZERO,
        }
    }

    /// Waits for more of `input`, and says whether to flush instead of reading on.
    pub fn expires(&mut self, input: &File) -> io::Result<bool> {
        if !self.has_unflushed_data {
            return Ok(false);
        }
        let patience = (self.timeout * TRICKLE_TIMEOUTS).saturating_sub(self.recent_waits);
        let start = Instant::now();
        if platform::wait_until_ready(input, Direction::Read, Some(patience.min(self.timeout)))? {
            self.recent_waits += start.elapsed();
            return Ok(false);
        }
        *self = Self::new(self.timeout);
        Ok(true)
    }

    pub fn record_read(&mut self, bytes: usize) {
        self.recent_bytes += bytes;
        if self.recent_bytes >= BULK_BYTES {
            *self = Self::new(self.timeout);
        }
        self.has_unflushed_data = bytes > 0;
    }
}
