//! A sample of a block's records, and what any field of them would cost.

use super::Search;
use crate::analysis::sample::{bits_as_runs, size_of_counts, window_starts};
use crate::huffman::frequency;
use crate::models::planes::Workspace;
use crate::models::planes::layout::{Field, RecordLayout};
use crate::models::planes::scale::EXCEPTION;
use crate::models::planes::split::{Records, Room, Splitter};
use crate::simd::{Simd, equal_bytes, pass};

/// A window has records for differences to start from, those that are counted, and some into
/// which a field and its neighbour can run on from the last of those.
const LEAD: usize = 2;
const COUNTED: usize = 16;
const WINDOW: usize = LEAD + COUNTED + 2;

/// Costs are in bits for each record.
pub struct RecordSample<'a> {
    simd: Simd,
    space: &'a mut Workspace,
    pub width: usize,
    pub windows: usize,
    /// The records of the block.
    records: usize,
}

impl<'a> RecordSample<'a> {
    /// Samples up to `windows` positions, if the block has room for one.
    pub fn new(search: &'a mut Search, width: usize, windows: usize) -> Option<Self> {
        let (simd, space, block) = (search.simd, &mut *search.space, search.block);
        let records = block.len() / width;
        let windows = windows.min(records / WINDOW);
        if windows == 0 {
            return None;
        }
        space.sample.clear();
        for start in window_starts(records, WINDOW, windows) {
            space
                .sample
                .extend(&block[start * width..][..WINDOW * width]);
        }
        Some(Self {
            simd,
            space,
            width,
            windows,
            records,
        })
    }

    /// Up to `count` values of a field, from all over the sample.
    pub fn values(&self, offset: usize, field: Field, count: usize) -> Vec<u64> {
        let count = count.min(self.windows * COUNTED);
        let (step, mut window, mut position) = ((self.windows / count).max(1), 0, 0);
        Vec::from_iter((0..count).map(|_| {
            // Any odd stride visits every counted record, and this one avoids neighbours at first.
            let record = window * WINDOW + LEAD + position * 7 % COUNTED;
            window += step;
            if window >= self.windows {
                (window, position) = (0, position + 1);
            }
            let bytes = self.space.sample[record * self.width + offset..][..field.size].iter();
            let append = |value: u64, &byte: &u8| value << 8 | u64::from(byte);
            match field.big_endian {
                true => bytes.fold(0, append),
                false => bytes.rev().fold(0, append),
            }
        }))
    }

    /// The cost of a byte, if all of the sample had one code.
    pub fn cost_as_bytes(&self) -> f32 {
        let sample = &self.space.sample;
        let bytes = (self.records * self.width) as f32;
        let counts = frequency::count_bytes(self.simd, sample);
        (8.0 * size_of_counts(self.simd, &counts, bytes / sample.len() as f32) / bytes).min(8.0)
    }

    /// The cost of `field` at `offset` in the record.
    pub fn cost(&mut self, offset: usize, field: &Field) -> f32 {
        let exceptions = self.split(offset, field);
        let stride = self.windows * WINDOW;
        let planes = self.space.planes.spare(field.planes() * stride);
        let (simd, records) = (self.simd, self.records);
        let cost = pass!(CostPlanes, simd, || {
            let mut cost = 0.0;
            for plane in planes.chunks_exact(stride) {
                cost += cost_of_plane(simd, plane.as_chunks().0, records);
            }
            cost
        });
        let corrections = planes.get(field.size * stride..).unwrap_or_default();
        let positions = memchr::memchr_iter(EXCEPTION, corrections);
        let exceptions = exceptions.chunks_exact(field.size).zip(positions);
        let counted = exceptions
            .filter(|(_, position)| (LEAD..LEAD + COUNTED).contains(&(position % WINDOW)));
        // Exceptions that are all alike, such as the NaNs of a gap, cost nothing more.
        let mut last = &[][..];
        let surprises = counted.filter(|&(value, _)| std::mem::replace(&mut last, value) != value);
        cost + (8 * field.size * surprises.count()) as f32 / (self.windows * COUNTED) as f32
    }

    /// The cost of `field`, which takes off the `neighbour` that ends at `offset`.
    pub fn cost_after(&mut self, neighbour: &Field, offset: usize, field: &Field) -> f32 {
        self.split(offset - neighbour.size, neighbour);
        self.cost(offset, field)
    }

    /// The cost of the same bytes in `layout`, whose width divides that of the sample.
    pub fn cost_of_narrower(&mut self, layout: &RecordLayout) -> f32 {
        let times = self.width / layout.width();
        let mut narrow = RecordSample {
            simd: self.simd,
            space: self.space,
            width: layout.width(),
            windows: times * self.windows,
            records: times * self.records,
        };
        let (mut offset, mut cost) = (layout.head, 0.0);
        for (index, field) in layout.fields.iter().enumerate() {
            let position = offset % narrow.width;
            cost += if field.prediction().is_some_and(|it| it.less_neighbour) {
                let before = (offset - field.size) % narrow.width;
                narrow.cost_after(&layout.fields[index - 1], before + field.size, field)
            } else {
                narrow.cost(position, field)
            };
            offset += field.size;
        }
        times as f32 * cost
    }

    /// Leaves the field's planes in the workspace, and returns its exceptions.
    fn split(&mut self, offset: usize, field: &Field) -> Vec<u8> {
        let stride = self.windows * WINDOW;
        let records = Records {
            bytes: &self.space.sample[offset..],
            width: self.width,
            count: stride - (WINDOW - LEAD - COUNTED),
        };
        let bytes = self.space.planes.scratch(field.planes() * stride);
        let (mut splitter, planes) = (Splitter::new(*field), Room { bytes, stride });
        splitter.split(self.simd, records, &mut self.space.columns, planes);
        splitter.exceptions
    }
}

/// The cost of a plane of `records` bytes, of which `windows` is a sample.
#[inline(always)]
fn cost_of_plane(simd: Simd, windows: &[[u8; WINDOW]], records: usize) -> f32 {
    let (mut changes, mut varying) = (0, 0);
    for window in windows {
        let (bytes, before) = (counted(window, LEAD), counted(window, LEAD - 1));
        // The first byte follows one whose second difference is not yet sound.
        changes += (!equal_bytes(bytes, before) as u16 >> 1).count_ones();
        varying |= bytes[0] ^ windows[0][LEAD];
    }
    if (changes, varying) == (0, 0) {
        return 0.0;
    }
    let changes = changes.max(1) as f32 / (windows.len() * (COUNTED - 1)) as f32;
    let as_runs = bits_as_runs(changes);
    // A code takes a bit a byte at the least.
    if as_runs < 1.0 {
        return as_runs;
    }
    // Each increment waits for the last one to the same counter, so neighbours get their own.
    let mut tables = [[0u16; 256]; 4];
    for window in windows {
        for (position, &byte) in counted(window, LEAD).iter().enumerate() {
            tables[position % 4][usize::from(byte)] += 1;
        }
    }
    let mut counts = [0; 256];
    for (byte, count) in counts.iter_mut().enumerate() {
        *count = (tables[0][byte] + tables[1][byte] + tables[2][byte] + tables[3][byte]).into();
    }
    let scale = records as f32 / (windows.len() * COUNTED) as f32;
    let size = size_of_counts(simd, &counts, scale);
    (8.0 * size / records as f32).min(8.0).min(as_runs)
}

#[inline(always)]
fn counted(window: &[u8; WINDOW], start: usize) -> &[u8; COUNTED] {
    &window[start..].as_chunks().0[0]
}
