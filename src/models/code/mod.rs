//! Machine code. A call says how far away its target is, so each call of one function looks
//! different. With the target's position instead, they all look alike, and matches find them.
//!
//! [`bcj`] changes the targets and changes them back, and [`regions`] finds where that pays.

mod bcj;
mod regions;

use crate::analysis::{Hint, Segment};
use crate::codec::{Codec, Decoding, Encoding, Entry, Height, Role, Work};
use crate::common::{Buffer, Cursor, Damage};
use bcj::{Direction, Machine};
use regions::Region;

const BYTES_PER_WORK: usize = 2;

/// More regions than this would be shorter than their descriptions are worth.
const MAX_REGIONS: usize = 4096;

#[derive(Default)]
struct Filtered(Buffer);

pub struct Code;

impl Codec for Code {
    fn enter(&self, segment: &Segment, cx: &mut Encoding) -> Option<Entry> {
        let may_be_code = segment.hint == Hint::Any
            && !segment.autocorrelation().is_text
            && regions::Calls::estimate(cx.simd(), segment.bytes).are_many(segment.len());
        may_be_code.then(|| Entry::open(segment))
    }

    fn role(&self) -> Role {
        Role::Filter
    }

    fn encode(
        &self,
        segment: &Segment,
        entry: Option<&Entry>,
        cx: &mut Encoding,
        out: &mut Buffer,
    ) {
        let mut regions = cx.with(|cx, space| regions::find(cx.simd(), segment.bytes, space));
        if regions.is_empty() {
            if entry.is_some() {
                return;
            }
            regions.push(Region {
                machine: Machine::X86_64,
                range: 0..segment.len(),
            });
        }
        cx.work += (segment.len() / BYTES_PER_WORK) as Work;
        out.push_varint(regions.len() as u64);
        cx.with(|cx, Filtered(filtered)| {
            filtered.set(segment.bytes);
            let mut done = 0;
            for Region { machine, range } in regions {
                out.push(machine as u8);
                out.push_varint((range.start - done) as u64);
                out.push_varint(range.len() as u64);
                done = range.end;
                bcj::apply(cx.simd(), machine, Direction::ToAbsolute, filtered, range);
            }
            cx.child(filtered, Hint::Bytes, out);
        });
    }

    fn decode(
        &self,
        input: &mut Cursor,
        len: usize,
        cx: &mut Decoding,
        out: &mut Buffer,
    ) -> Result<(), Damage> {
        let (regions, start) = (read_regions(input, len)?, out.len());
        cx.child(input, len, out)?;
        for Region { machine, range } in regions {
            let block = &mut out[start..];
            bcj::apply(cx.simd(), machine, Direction::ToRelative, block, range);
        }
        Ok(())
    }

    fn describe(&self, input: &mut Cursor, len: usize, _: &mut Decoding) -> Option<String> {
        let regions = read_regions(input, len).ok()?;
        let machines = Machine::ALL.into_iter();
        let used = machines.filter(|&machine| regions.iter().any(|it| it.machine == machine));
        let names: Vec<_> = used.map(Machine::name).collect();
        (!names.is_empty()).then(|| format!("machine code for {}", names.join(" and ")))
    }

    fn height(&self) -> Height {
        Height::Three
    }

    fn reaches_far(&self) -> bool {
        true
    }
}

fn read_regions(input: &mut Cursor, len: usize) -> Result<Vec<Region>, Damage> {
    let mut done = 0;
    let count = input.size(MAX_REGIONS)?;
    let read = |_| {
        let number = input.byte_up_to(Machine::ALL.len() - 1)?;
        let start = done + input.size(len - done)?;
        done = start + input.size(len - start)?;
        Ok(Region {
            machine: Machine::ALL[number],
            range: start..done,
        })
    };
    (0..count).map(read).collect()
}
