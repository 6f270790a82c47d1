//! Writes long runs of zeros as holes.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};
use std::ops::Range;

/// The unit in which most file systems give out space.
const PAGE: usize = 4096;

/// A shorter hole would cost more in system calls and scattered extents than it saves.
pub const SHORTEST_HOLE: usize = 8 * PAGE;

static ZEROS: [u8; PAGE] = [0; PAGE];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Zeros {
    Written,
    AsHoles,
}

/// Writes to a regular file, which is whole up to its offset after each write. The holes do not
/// depend on how the bytes are divided among the writes.
pub struct SparseWriter {
    zeros: Zeros,
    /// The hole at the end of the file. It is filled in if it turns out to be short.
    open_hole: Range<u64>,
}

impl SparseWriter {
    pub fn new(zeros: Zeros) -> Self {
        let open_hole = 0..0;
        Self { zeros, open_hole }
    }

    pub fn write_all(&mut self, mut file: &File, bytes: &[u8]) -> io::Result<()> {
        let start = (self.zeros == Zeros::AsHoles && !bytes.is_empty())
            .then(|| file.stream_position().ok())
            .flatten();
        let Some(start) = start else {
            return file.write_all(bytes);
        };
        // If the offset has moved, another process writes here too.
        let open_hole = Some(std::mem::take(&mut self.open_hole)).filter(|it| it.end == start);
        let skipped = open_hole.map_or(0, |hole| hole.end - hole.start);
        let holes = find_holes(bytes, start, skipped);
        let goes_on = holes.first().is_some_and(|hole| hole.start == 0);
        if !goes_on && (1..SHORTEST_HOLE as u64).contains(&skipped) {
            file.seek(SeekFrom::Start(start - skipped))?;
            file.write_all(&vec![0; skipped as usize])?;
        }
        if holes.is_empty() || !super::platform::may_leave_holes(file) {
            return file.write_all(bytes);
        }
        // A seek over old content would let it show through.
        let old = file.metadata()?.len().saturating_sub(start);
        if old > 0 {
            let (covering, rest) = bytes.split_at(old.min(bytes.len() as u64) as usize);
            file.write_all(covering)?;
            return self.write_all(file, rest);
        }
        let mut done = 0;
        for hole in holes {
            file.write_all(&bytes[done..hole.start])?;
            done = hole.start;
            if let Ok(end) = file.seek(SeekFrom::Current(hole.len() as i64)) {
                done = hole.end;
                if done == bytes.len() {
                    let earlier = if hole.start == 0 { skipped } else { 0 };
                    self.open_hole = end - hole.len() as u64 - earlier..end;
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

/// The runs of zero pages that are worth a hole, in `bytes` that go to `offset` in a file,
/// after `skipped` zeros. Other data costs a look at the start of each page.
fn find_holes(bytes: &[u8], offset: u64, skipped: u64) -> Vec<Range<usize>> {
    let to_boundary = (offset.wrapping_neg() % PAGE as u64) as usize;
    let (partial, aligned) = bytes.split_at(to_boundary.min(bytes.len()));
    let (mut runs, mut place) = (Vec::<Range<usize>>::new(), 0);
    for page in std::iter::once(partial).chain(aligned.chunks(PAGE)) {
        let end = place + page.len();
        let has_earlier_data = end <= to_boundary && skipped == 0;
        if !page.is_empty() && !has_earlier_data && *page == ZEROS[..page.len()] {
            match runs.last_mut() {
                Some(run) if run.end == place => run.end = end,
                _ => runs.push(place..end),
            }
        }
        place = end;
    }
    // A run at the end may be the start of a longer one.
    runs.retain(|run| {
        let earlier = if run.start == 0 { skipped } else { 0 };
        run.end == bytes.len() || earlier + run.len() as u64 >= SHORTEST_HOLE as u64
    });
    runs
}

#[cfg(all(test, unix))]
mod tests {
    use std::io::Read;
    use std::os::unix::fs::MetadataExt;

    use super::*;

    #[test]
    fn the_holes_do_not_depend_on_the_size_of_the_writes() {
        let runs = [40_000, 100, 5000, 30_000, 32_768, 36_864, 70_000, 9000];
        let bytes = runs.map(|run| vec![0; run]).join(&b"data"[..]);
        let blocks = [usize::MAX, 1, 1000, PAGE, 5000, 33_000].map(|size| {
            let mut file = tempfile::tempfile().unwrap();
            let (mut writer, mut written) = (SparseWriter::new(Zeros::AsHoles), Vec::new());
            for piece in bytes.chunks(size) {
                writer.write_all(&file, piece).unwrap();
            }
            file.rewind().unwrap();
            file.read_to_end(&mut written).unwrap();
            assert!(written == bytes, "{size}");
            file.metadata().unwrap().blocks()
        });
        assert_eq!(blocks, [blocks[0]; 6]);
    }
}
