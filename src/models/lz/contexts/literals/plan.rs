//! Finds the contexts that suit a section's literals, from a sample, and splits them by those.

use std::ops::Range;

use super::{CLASSES, IS_DELTA, Record, Scheme, Source, Surroundings, base};
use crate::analysis::sample::{size_of_counts, window_starts};
use crate::codec::{Encoding, Work};
use crate::common::Buffer;
use crate::huffman::frequency::ByteCounts;
use crate::matcher::Matches;
use crate::models::lz::Section;
use crate::models::lz::contexts::schedule::Symbols;
use crate::models::lz::contexts::split::Tagged;
use crate::models::lz::contexts::{Plain, cluster};
use crate::simd::{Simd, pass};

/// The work for each literal and each run of them, of which most is the decoder's. It counts that
/// several times over, since huff is read more often than it is written, and is far quicker at it.
const WORK_PER_LITERAL: usize = 8;
const WORK_PER_RUN: usize = 24;

/// A sample is made of windows of so many bytes.
const WINDOW: usize = 512;
/// The first look has so many literals, and tells so many contexts apart.
const FIRST_LOOK: usize = 4096;
const FIRST_CONTEXTS: usize = 16;

impl Record {
    /// The commonest short offset if that is common, or else what most alignments divide.
    fn of(matches: &Matches) -> Self {
        let step = matches.len / 512 + 1;
        let offsets = matches.offsets[..matches.len].iter().step_by(step);
        let (mut counts, sampled) = ([0; 257], offsets.len());
        offsets.for_each(|&it| counts[if it <= 256 { it as usize } else { 0 }] += 1);
        let commonest = (3..=256).max_by_key(|&size| counts[size]);
        Self::new(
            match commonest.filter(|&size| 16 * counts[size] > sampled) {
                None | Some(4 | 8) => 16,
                Some(size) => size,
            },
        )
    }
}

impl Section<'_> {
    /// Hands each literal in `range` to `visit`, with its class.
    #[inline(always)]
    fn for_each(
        &self,
        range: Range<usize>,
        record: Record,
        mut visit: impl FnMut(usize, &Surroundings, u8),
    ) {
        let (ends, offsets) = (&self.matches.ends, &self.matches.offsets);
        let starts = &self.matches.starts[..self.matches.len];
        let first = starts.partition_point(|&it| it as usize <= range.start);
        for next in first..=starts.len() {
            let (start, last_offset) = match next.checked_sub(1) {
                Some(last) => (ends[last] as usize, offsets[last] as usize),
                None => (self.range.start, 1),
            };
            if start >= range.end {
                break;
            }
            let end = starts.get(next).map_or(self.range.end, |&it| it as usize);
            let from = start.max(range.start);
            let mut around = Surroundings::at(self.block, from, last_offset, record);
            for &literal in &self.block[from..end.min(range.end).max(from)] {
                visit(usize::from(around.position > start), &around, literal);
                around.advance(self.block, literal, record);
            }
        }
    }

    /// Fills `sample` with about `wanted` of its `count` literals.
    fn take_sample(&self, wanted: usize, count: usize, record: Record, sample: &mut Sample) {
        sample.iter_mut().for_each(Vec::clear);
        let mut take = |range| {
            self.for_each(range, record, |class, around, byte| {
                sample[class].push(Literal {
                    symbols: [byte, byte.wrapping_sub(around.prediction)],
                    contexts: Source::ALL.map(|source| around.context(source)),
                });
            });
        };
        if 2 * wanted >= count {
            return take(self.range.clone());
        }
        let windows = (self.range.len() / WINDOW * (256 * wanted / count)).div_ceil(256);
        for start in window_starts(self.range.len(), WINDOW, windows.max(1)) {
            take(self.range.start + start..self.range.start + start + WINDOW);
        }
    }
}

#[derive(Clone, Copy)]
struct Literal {
    /// As it is, and as a delta.
    symbols: [u8; 2],
    contexts: [u8; Source::ALL.len()],
}

type Sample = [Vec<Literal>; CLASSES];

#[derive(Default)]
pub struct Space {
    sample: Sample,
    /// For each context, the counts of both forms.
    counts: Vec<[ByteCounts; 2]>,
    chosen: Vec<ByteCounts>,
    tagged: Tagged,
}

/// How a section's literals are to be split.
#[derive(Clone)]
pub struct Plan {
    scheme: Scheme,
    map: Vec<u8>,
}

/// The literals of a section, of which there are `count`.
pub struct OfSection<'a> {
    pub space: &'a mut Space,
    pub section: &'a Section<'a>,
    pub count: usize,
}

impl Symbols for OfSection<'_> {
    type Plan = Plan;

    fn work(&self) -> Work {
        let runs = self.section.matches.len.min(self.count);
        (WORK_PER_LITERAL * self.count + WORK_PER_RUN * runs) as Work
    }

    fn plan(&mut self, plain: Plain, work: Work, cx: &mut Encoding) -> Option<Plan> {
        self.space.plan(self.section, self.count, plain, work, cx)
    }

    fn write(&mut self, plan: &Plan, cx: &mut Encoding, out: &mut Buffer) {
        self.space.write(self.section, self.count, plan, cx, out);
    }
}

impl Space {
    fn plan(
        &mut self,
        section: &Section,
        count: usize,
        plain: Plain,
        work: Work,
        cx: &Encoding,
    ) -> Option<Plan> {
        let (simd, effort) = (cx.simd(), cx.level.contexts);
        let record = Record::of(section.matches);
        let (wanted, contexts) = match effort.is_thorough {
            true => (effort.sample, 256),
            false => (FIRST_LOOK, FIRST_CONTEXTS),
        };
        section.take_sample(wanted, count, record, &mut self.sample);
        let (size, scale) = self.plain_size(simd, count);
        // A quick look tries only the first three sources, since the others mix those.
        let tried = if effort.is_thorough { usize::MAX } else { 3 };
        let best = [0, 1].map(|class| {
            let mut best = (f32::INFINITY, Source::ALL[0]);
            for source in Source::ALL.into_iter().take(tried) {
                self.count(class, source, contexts);
                let forms = self.counts.iter().map(|it| cheaper_form(simd, it, scale));
                let bits = forms.map(|(bits, _)| bits).sum();
                best = if bits < best.0 { (bits, source) } else { best };
            }
            best
        });
        if !plain.may_be_beaten(size - scale * (best[0].0 + best[1].0) / 8.0, work, cx) {
            return None;
        }
        if !effort.is_thorough {
            section.take_sample(effort.sample, count, record, &mut self.sample);
        }
        let (size, scale) = self.plain_size(simd, count);
        let (sources, mut forms) = (best.map(|it| it.1), Vec::new());
        self.chosen.clear();
        for (class, source) in sources.into_iter().enumerate() {
            self.count(class, source, 256);
            for counts in &self.counts {
                let is_delta = cheaper_form(simd, counts, scale).1;
                self.chosen.push(counts[usize::from(is_delta)]);
                forms.push(u8::from(is_delta) * IS_DELTA);
            }
        }
        let clusters = cluster::of(simd, &self.chosen, scale);
        plain.is_beaten(size - clusters.size, work, cx).then(|| {
            let map = clusters
                .map
                .iter()
                .zip(forms)
                .map(|(stream, form)| stream | form);
            let (scheme, map) = (Scheme { sources, record }, map.collect());
            Plan { scheme, map }
        })
    }

    /// What `count` literals like those of the sample take with one code, and how many each stands for.
    fn plain_size(&self, simd: Simd, count: usize) -> (f32, f32) {
        let mut counts = [0; 256];
        (self.sample.iter().flatten()).for_each(|it| counts[usize::from(it.symbols[0])] += 1);
        let scale = count as f32 / (self.sample[0].len() + self.sample[1].len()).max(1) as f32;
        (size_of_counts(simd, &counts, scale), scale)
    }

    /// With fewer than 256 `contexts`, several share their counts.
    fn count(&mut self, class: usize, source: Source, contexts: usize) {
        self.counts.clear();
        self.counts.resize(contexts, [[0; 256]; 2]);
        let mask = if contexts < 256 { 0xff } else { 0 };
        for literal in &self.sample[class] {
            let context = usize::from(literal.contexts[source as usize]);
            let counts = &mut self.counts[(context ^ (context >> 4 & mask)) & (contexts - 1)];
            counts[0][usize::from(literal.symbols[0])] += 1;
            counts[1][usize::from(literal.symbols[1])] += 1;
        }
    }

    fn write(
        &mut self,
        section: &Section,
        count: usize,
        plan: &Plan,
        cx: &mut Encoding,
        out: &mut Buffer,
    ) {
        let Scheme { sources, record } = plan.scheme;
        out.extend(&[sources[0] as u8, sources[1] as u8, (record.size - 1) as u8]);
        let [symbols, entries] = self.tagged.reset(count);
        let mut slots = symbols.iter_mut().zip(entries);
        let (maps, _) = plan.map.as_chunks::<256>();
        pass!(TagLiterals, cx.simd(), || section.for_each(
            section.range.clone(),
            record,
            #[inline(always)]
            |class, around, byte| {
                let entry = maps[class][usize::from(around.context(sources[class]))];
                if let Some(slots) = slots.next() {
                    (*slots.0, *slots.1) = (byte.wrapping_sub(base(entry, around)), entry);
                }
            }
        ));
        self.tagged.write(&plan.map, cx, out);
    }
}

/// The bits of the cheaper form, and whether that is the delta.
fn cheaper_form(simd: Simd, counts: &[ByteCounts; 2], scale: f32) -> (f32, bool) {
    if counts[0] == [0; 256] {
        return (0.0, false);
    }
    let [plain, delta] = [0, 1].map(|form| cluster::bits_with_table(simd, &counts[form], scale));
    (plain.min(delta), delta < plain)
}
