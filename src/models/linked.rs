//! Blocks of a stream that is flushed. Their matches reach into the earlier blocks of their group.

use super::Model;
use super::lz;
use crate::analysis::Segment;
use crate::chooser::parts;
use crate::codec::{Codec, Decoding, Encoding, Entry, Height};
use crate::common::{Buffer, Cursor, Damage};
use crate::matcher::Searcher;

/// The group's bytes so far.
#[derive(Default)]
struct Past(Buffer);

#[derive(Default)]
struct Space {
    past: Buffer,
    searcher: Searcher,
    rival: Buffer,
}

#[derive(Clone, Copy)]
pub enum Linked {
    /// Suits another model better, and only adds to the group.
    Parts,
    Matches,
}

/// Appends a payload that is no longer than `bytes`, and returns its model.
pub fn encode(
    may_choose: bool,
    continues: bool,
    bytes: &[u8],
    offset: u64,
    cx: &mut Encoding,
    out: &mut Buffer,
) -> Model {
    cx.with(|cx, space: &mut Space| {
        let (past, rival) = (&mut space.past, &mut space.rival);
        if !continues {
            past.clear();
        }
        let (start, history, mut model) = (out.len(), past.len(), Model::LinkedLz);
        past.extend(bytes);
        lz::encode_after(past, history, &mut space.searcher, cx, out);
        let sees_more = |model| ![Model::Lz, Model::Bytes].map(Into::into).contains(model);
        let may_have_rival = may_choose && bytes.len() > lz::LONGEST_IN_LINE;
        if may_have_rival && cx.entrants(bytes).iter().any(sees_more) {
            rival.clear();
            parts::encode(None, bytes, offset, cx, rival);
            if rival.len() < out.len() - start {
                out.truncate(start);
                out.extend(rival);
                model = Model::Linked;
            }
        }
        if out.len() - start >= bytes.len() {
            out.truncate(start);
            out.extend(bytes);
        }
        model
    })
}

impl Codec for Linked {
    /// Only [`encode`] knows the group. Both layouts allow the bytes themselves.
    fn encode(&self, segment: &Segment, _: Option<&Entry>, _: &mut Encoding, out: &mut Buffer) {
        out.extend(segment.bytes);
    }

    fn decode(
        &self,
        input: &mut Cursor,
        len: usize,
        cx: &mut Decoding,
        out: &mut Buffer,
    ) -> Result<(), Damage> {
        cx.with(|cx, Past(past)| {
            if !cx.continues {
                past.clear();
            }
            let history = past.len();
            match self {
                _ if input.rest().len() == len => past.extend(input.take(len)?),
                Self::Parts => parts::decode(input, len, cx, past)?,
                Self::Matches => lz::decode_after(input, len, cx, past)?,
            }
            out.extend(&past[history..]);
            Ok(())
        })
    }

    fn height(&self) -> Height {
        Height::Five
    }

    /// A whole group, in a buffer that has doubled to hold it.
    fn memory(&self, _: usize) -> usize {
        3 * crate::analysis::PIECE
    }
}
