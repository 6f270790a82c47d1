//! Writes long runs of zeros as holes.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};
use std::ops::Range;

use super::platform;

/// The unit in which most file systems give out space.
const PAGE: usize = 4096;

/// A shorter hole would cost more in system calls and scattered extents than it saves.
const SHORTEST_HOLE: usize = 8 * PAGE;

static ZEROS: [u8; PAGE] = [0; PAGE];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Zeros {
    Written,
    AsHoles,
}

impl Zeros {
    /// Writes to a regular file. Either way, the file is whole up to its offset afterwards.
    pub fn write_all(self, mut file: &File, bytes: &[u8]) -> io::Result<()> {
        let start = (self == Self::AsHoles && bytes.len() >= SHORTEST_HOLE)
            .then(|| file.stream_position().ok())
            .flatten();
        let Some(start) = start else {
            return file.write_all(bytes);
        };
        let holes = find_holes(bytes, start);
        // A seek over old content would let it show through, and appending ignores the offset.
        if holes.is_empty() || platform::is_appending(file) || file.metadata()?.len() > start {
            return file.write_all(bytes);
        }
        let mut done = 0;
        for hole in holes {
            file.write_all(&bytes[done..hole.start])?;
            done = hole.start;
            if let Ok(end) = file.seek(SeekFrom::Current(hole.len() as i64)) {
                done = hole.end;
                if done == bytes.len() {
                    return extend(file, end);
                }
            }
        }
        file.write_all(&bytes[done..])
    }
}

/// A seek alone does not make a file longer.
fn extend(mut file: &File, end: u64) -> io::Result<()> {
    if file.metadata()?.len() >= end || file.set_len(end).is_ok() {
        return Ok(());
    }
    file.seek(SeekFrom::Current(-1))?;
    file.write_all(&[0])
}

/// The runs of zero pages that are worth a hole, in `bytes` that go to `offset` in a file. Other
/// data costs a look at the start of each page.
fn find_holes(bytes: &[u8], offset: u64) -> Vec<Range<usize>> {
    let to_boundary = (offset.wrapping_neg() % PAGE as u64) as usize;
    let (partial, aligned) = bytes.split_at(to_boundary.min(bytes.len()));
    let (mut runs, mut place) = (Vec::<Range<usize>>::new(), 0);
    for page in std::iter::once(partial).chain(aligned.chunks(PAGE)) {
        let end = place + page.len();
        if *page == ZEROS[..page.len()] {
            match runs.last_mut() {
                Some(run) if run.end == place => run.end = end,
                _ => runs.push(place..end),
            }
        }
        place = end;
    }
    // A run at either end may be part of a longer one.
    let is_at_edge = |run: &Range<usize>| run.start == 0 || run.end == bytes.len();
    runs.retain(|run| run.len() >= if is_at_edge(run) { PAGE } else { SHORTEST_HOLE });
    runs
}
