//! Tokens and offset codes by context. Records repeat their order of lengths, and a short match is
//! seldom from far away.

use super::Plain;
use super::cluster::{self, bits_with_table};
use super::schedule::Symbols;
use super::split::{Streams, Tagged};
use crate::analysis::sample::size_of_counts;
use crate::codec::{Encoding, Work};
use crate::common::{Buffer, Cursor, Damage};
use crate::huffman::frequency::{self, ByteCounts};
use crate::huffman::stream::StreamCoder;
use crate::simd::Simd;

/// The work for each symbol, counted as for literals.
const WORK_PER_SYMBOL: usize = 14;
/// The first look has so many symbols, and tells so many contexts apart.
const FIRST_LOOK: usize = 2048;
const FIRST_CONTEXTS: usize = 32;

/// What the context of a token or a code is. The values are those of the format.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Source {
    None,
    /// The latest token, which for a code is that of its own match.
    Token,
    /// The latest offset code.
    Code,
    /// The classes of both.
    Both,
}

impl Source {
    /// From the lowest two.
    pub fn from_bits(bits: u8) -> Self {
        [Self::None, Self::Token, Self::Code, Self::Both][usize::from(bits % 4)]
    }

    #[inline(always)]
    fn context(self, token: u8, code: u8) -> u8 {
        match self {
            Self::None => 0,
            Self::Token => token,
            Self::Code => code,
            Self::Both => {
                (token >> 5).min(3) << 6
                    | (token % 32).min(15) << 2
                    | CODE_CLASSES[usize::from(code.min(16))]
            }
        }
    }
}

/// The last offset, the one before, an older one, and a new one.
const CODE_CLASSES: [u8; 17] = [0, 1, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 3];

/// A section's tokens, and its offset codes.
pub type Sequences<'a> = [&'a [u8]; 2];

/// The context of the symbol at `index` of `sequences[kind]`.
#[inline(always)]
fn context_at([tokens, codes]: Sequences, kind: usize, index: usize, source: Source) -> u8 {
    let before =
        |symbols: &[u8], end: usize| symbols.get(end.wrapping_sub(1)).copied().unwrap_or(0);
    source.context(before(tokens, index + kind), before(codes, index))
}

#[derive(Default)]
pub struct Space {
    counts: Vec<ByteCounts>,
    tagged: Tagged,
}

/// How tokens or codes are to be split.
#[derive(Clone)]
pub struct Plan {
    pub source: Source,
    map: Vec<u8>,
}

/// The tokens or the codes of a section.
pub struct Kind<'a> {
    pub space: &'a mut Space,
    pub sequences: Sequences<'a>,
    pub index: usize,
}

impl Symbols for Kind<'_> {
    type Plan = Plan;

    fn work(&self) -> Work {
        (WORK_PER_SYMBOL * self.sequences[self.index].len()) as Work
    }

    fn plan(&mut self, plain: Plain, work: Work, cx: &mut Encoding) -> Option<Plan> {
        let (simd, effort) = (cx.simd(), cx.level.contexts);
        let (wanted, told_apart) = match effort.is_thorough {
            true => (effort.sample, 256),
            false => (FIRST_LOOK, FIRST_CONTEXTS),
        };
        let rated = [Source::Token, Source::Code, Source::Both].map(|source| {
            let scale = self.count(source, wanted, told_apart);
            let used = self.space.counts.iter().filter(|it| **it != [0; 256]);
            let bits: f32 = used.map(|it| bits_with_table(simd, it, scale)).sum();
            (self.plain_size(simd, scale) - scale * bits / 8.0, source)
        });
        let (saving, source) =
            (rated.into_iter()).fold(rated[0], |a, b| if b.0 > a.0 { b } else { a });
        if !plain.may_be_beaten(saving, work, cx) {
            return None;
        }
        let scale = self.count(source, effort.sample, 256);
        let cluster::Clusters { map, size } = cluster::of(simd, &self.space.counts, scale);
        let saving = self.plain_size(simd, scale) - size;
        (plain.is_beaten(saving, work, cx)).then_some(Plan { source, map })
    }

    fn write(&mut self, plan: &Plan, cx: &mut Encoding, out: &mut Buffer) {
        let (sequences, kind) = (self.sequences, self.index);
        let [symbols, entries] = self.space.tagged.reset(sequences[kind].len());
        symbols.copy_from_slice(sequences[kind]);
        for (index, entry) in entries.iter_mut().enumerate() {
            *entry = plan.map[usize::from(context_at(sequences, kind, index, plan.source))];
        }
        self.space.tagged.write(&plan.map, cx, out);
    }
}

impl Kind<'_> {
    /// Counts about `wanted` symbols by context, and returns how many each stands for.
    fn count(&mut self, source: Source, wanted: usize, told_apart: usize) -> f32 {
        let (own, counts) = (self.sequences[self.index], &mut self.space.counts);
        let step = (own.len() / wanted) | 1;
        counts.clear();
        counts.resize(told_apart, [0; 256]);
        let mask = if told_apart < 256 { 0xff } else { 0 };
        for (index, &symbol) in own.iter().enumerate().step_by(step) {
            let context = context_at(self.sequences, self.index, index, source);
            let context = usize::from(context ^ (context >> 3 & mask)) & (told_apart - 1);
            counts[context][usize::from(symbol)] += 1;
        }
        step as f32
    }

    fn plain_size(&self, simd: Simd, scale: f32) -> f32 {
        let all = (self.space.counts.iter()).fold([0; 256], |all, it| frequency::sum(&all, it));
        size_of_counts(simd, &all, scale)
    }
}

/// Decodes `count` tokens and codes into `out`, of which at least one kind is split.
pub fn read(
    input: &mut Cursor,
    sources: [Source; 2],
    count: usize,
    coder: &mut StreamCoder,
    [token_space, code_space]: &mut [Buffer; 2],
    [tokens, codes]: [&mut Buffer; 2],
) -> Result<(), Damage> {
    let mut read = |source, space, out: &mut Buffer| match source {
        Source::None => coder.decode(input, count, out).map(|()| None),
        _ => {
            out.lengthen(count);
            Streams::<256>::read(input, count, coder, space).map(Some)
        }
    };
    let mut splits = [
        read(sources[0], token_space, tokens)?,
        read(sources[1], code_space, codes)?,
    ];
    let mut latest = [0; 2];
    for (token, code) in tokens.iter_mut().zip(codes.iter_mut()) {
        for (kind, symbol) in [token, code].into_iter().enumerate() {
            if let Some(streams) = &mut splits[kind] {
                let context = sources[kind].context(latest[0], latest[1]);
                *symbol = streams.next(streams.map[usize::from(context)]);
            }
            latest[kind] = *symbol;
        }
    }
    splits.iter().flatten().try_for_each(Streams::finish)
}
