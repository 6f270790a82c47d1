//! How hard each level looks for matches.

use super::anchors::Anchors::{self, Everywhere, Falls, Minima};
use super::greedy::Rule;
use super::prices::{BIT, Price};

/// One hash table, and where it is asked.
#[derive(Clone, Copy, Debug)]
pub struct Probe {
    /// The bytes that two places must share to find each other.
    pub hashed: u32,
    pub anchors: Anchors,
    /// The table has 2 to this power entries, of four bytes each.
    pub table_bits: u32,
}

impl Probe {
    pub fn table_size(self) -> usize {
        1 << self.table_bits
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Parser {
    /// All probes must have the same anchors.
    Greedy(Rule),
    Priced(Thoroughness),
}

/// How much of the graph of matches the priced parser explores.
#[derive(Clone, Copy, Debug)]
pub struct Thoroughness {
    /// A candidate is dropped if one that starts no later reaches this much further.
    pub outrun_by: u32,
    /// It is also dropped if one that starts this much sooner reaches as far.
    pub preceded_by: u32,
    /// The nodes that each candidate is tried after, beyond the cheapest one before its start.
    pub nodes_tried: usize,
    /// How many of those come before its start.
    pub nodes_before: usize,
    /// A node is kept if it costs less than this much over going on with literals. It may yet pay
    /// through its offset.
    pub tolerance: Price,
    /// How many of its recent offsets each node tries again.
    pub recents_tried: usize,
    /// How often the first stretch is parsed just to learn prices.
    pub trial_rounds: usize,
}

const QUICK: Thoroughness = Thoroughness {
    outrun_by: 2,
    preceded_by: 3,
    nodes_tried: 2,
    nodes_before: 0,
    tolerance: 0,
    recents_tried: 1,
    trial_rounds: 1,
};

const CAREFUL: Thoroughness = Thoroughness {
    outrun_by: 4,
    preceded_by: u32::MAX,
    nodes_tried: 3,
    nodes_before: 1,
    tolerance: 2 * BIT,
    recents_tried: 3,
    trial_rounds: 2,
};

const EXHAUSTIVE: Thoroughness = Thoroughness {
    outrun_by: 32,
    preceded_by: u32::MAX,
    nodes_tried: 24,
    nodes_before: 3,
    tolerance: 10 * BIT,
    recents_tried: 12,
    trial_rounds: 3,
};

const fn rule(look_ahead: usize) -> Rule {
    Rule {
        shortest: 4,
        look_ahead,
        most_further: 6,
    }
}

const fn greedy(look_ahead: usize) -> Parser {
    Parser::Greedy(rule(look_ahead))
}

/// In a short window matches are short too, and the next one soon makes up for a few bytes.
const fn in_window(shortest: u32, look_ahead: usize) -> Parser {
    Parser::Greedy(Rule {
        shortest,
        most_further: 4,
        ..rule(look_ahead)
    })
}

/// Each probe's hashed bytes, anchors and table bits, from the shortest to the longest.
type Probes = &'static [(u32, Anchors, u32)];

/// For levels 2 to 9 of huff's own format.
#[rustfmt::skip]
const HUFF: [(Probes, Parser); 8] = [
    (&[(7, Minima, 16)], greedy(1)),
    (&[(6, Falls, 17)], greedy(3)),
    (&[(5, Falls, 16), (8, Falls, 18)], greedy(4)),
    (&[(5, Everywhere, 16), (9, Everywhere, 18)], greedy(6)),
    (&[(4, Everywhere, 16), (7, Everywhere, 18), (12, Everywhere, 18)], greedy(10)),
    (&[(5, Everywhere, 17), (10, Minima, 18), (24, Minima, 17)], Parser::Priced(QUICK)),
    (
        &[
            (4, Everywhere, 17), (5, Everywhere, 19), (7, Everywhere, 21), (10, Falls, 21),
            (16, Falls, 20), (32, Minima, 20), (64, Minima, 19),
        ],
        Parser::Priced(CAREFUL),
    ),
    (
        &[
            (3, Everywhere, 14), (4, Everywhere, 18), (5, Everywhere, 20), (6, Everywhere, 21),
            (7, Everywhere, 22), (8, Everywhere, 22), (10, Everywhere, 22), (12, Everywhere, 22),
            (16, Falls, 21), (20, Falls, 20), (24, Falls, 20), (32, Falls, 20), (40, Falls, 20),
            (48, Falls, 20), (64, Falls, 20), (96, Falls, 20), (128, Minima, 19), (192, Minima, 19),
            (288, Minima, 19),
        ],
        Parser::Priced(EXHAUSTIVE),
    ),
];

/// For levels 2 to 9 of DEFLATE, whose short window needs only small tables.
#[rustfmt::skip]
const DEFLATE: [(Probes, Parser); 8] = [
    (&[(5, Falls, 14)], in_window(4, 2)),
    (&[(4, Falls, 14), (8, Falls, 14)], in_window(4, 3)),
    (&[(4, Everywhere, 15), (7, Everywhere, 15)], in_window(4, 4)),
    (&[(4, Everywhere, 15), (6, Everywhere, 15), (12, Everywhere, 15)], in_window(4, 6)),
    (&[(3, Everywhere, 13), (5, Everywhere, 15), (8, Everywhere, 15), (16, Everywhere, 14)], in_window(3, 10)),
    (&[(3, Everywhere, 14), (5, Everywhere, 16), (8, Falls, 15), (16, Falls, 15)], Parser::Priced(QUICK)),
    (
        &[(3, Everywhere, 15), (4, Everywhere, 16), (6, Everywhere, 16), (10, Falls, 16), (20, Falls, 15)],
        Parser::Priced(CAREFUL),
    ),
    (
        &[
            (3, Everywhere, 16), (4, Everywhere, 16), (5, Everywhere, 16), (6, Everywhere, 16),
            (8, Everywhere, 16), (11, Everywhere, 16), (16, Everywhere, 16), (24, Falls, 16),
            (40, Falls, 16), (80, Falls, 16),
        ],
        Parser::Priced(CAREFUL),
    ),
];

/// In an input up to each of these sizes, offsets are cheap and repeats are few. So the first probe
/// hashes no more than so many bytes, and every probe is asked at these anchors at least.
const SHORT_INPUTS: [(usize, u32, Anchors); 3] = [
    (16 * 1024, 4, Everywhere),
    (256 * 1024, 6, Falls),
    (usize::MAX, u32::MAX, Minima),
];

/// How hard to look for matches.
#[derive(Clone, Copy, Debug)]
pub struct Effort {
    probes: Probes,
    pub(super) parser: Parser,
    /// The largest offset.
    pub(super) window: u32,
    input_size: usize,
}

impl Effort {
    /// For huff's own format. Level 1 counts as 2.
    pub fn for_level(level: u8) -> Self {
        Self::from_table(&HUFF, level, u32::MAX)
    }

    /// For DEFLATE, whose offsets reach `window`.
    pub fn for_deflate(level: u8, window: usize) -> Self {
        Self::from_table(&DEFLATE, level, window as u32)
    }

    fn from_table(table: &[(Probes, Parser); 8], level: u8, window: u32) -> Self {
        let (probes, parser) = table[usize::from(level.clamp(2, 9) - 2)];
        Self {
            probes,
            parser,
            window,
            input_size: usize::MAX,
        }
    }

    pub(super) fn for_size(self, input_size: usize) -> Self {
        Self { input_size, ..self }
    }

    /// Whether the search takes so long that closer codes are cheap beside it.
    pub fn is_priced(&self) -> bool {
        matches!(self.parser, Parser::Priced(_))
    }

    /// How many places are searched at a time. The greedy passes stay in the first-level cache. The
    /// priced parser loses a little at each cut, and updates its prices there.
    pub(super) fn stretch(&self) -> u32 {
        if self.is_priced() { 8 * 1024 } else { 4096 }
    }

    pub(super) fn probes(&self) -> impl ExactSizeIterator<Item = Probe> + use<> {
        // Clearing a large table would take longer than searching a small input.
        let most_bits = self.input_size.max(256).ilog2() + 1;
        let row = SHORT_INPUTS.partition_point(|&(size, ..)| size < self.input_size);
        let (_, most_hashed, fewest_anchors) = SHORT_INPUTS[row];
        let probes = self.probes.iter().enumerate();
        probes.map(move |(index, &(hashed, anchors, table_bits))| Probe {
            hashed: if index == 0 {
                hashed.min(most_hashed)
            } else {
                hashed
            },
            anchors: anchors.max(fewest_anchors),
            table_bits: table_bits.min(most_bits),
        })
    }
}
