//! The settings of each level. The container's `Strategy` says which of them applies to a chunk.

use super::{Height, Work};
use crate::analysis::PIECE;
use crate::huffman::stream::Style;
use crate::matcher::Parser::{Lazy, Optimal};
use crate::matcher::Sampling::{Descents, Everywhere, LocalMinima, Thinned};
use crate::matcher::prices::BIT;
use crate::matcher::{LazyParams, OptimalParams, Probe, Search};

pub struct Level {
    /// How much input is taken at a time, which is as far as matches reach.
    pub chunk_size: usize,
    /// The most address space that encoding takes for each byte of that.
    pub need_per_byte: usize,
    /// The bytes that a unit of work has to save.
    price_of_work: f32,
    /// How many times its usual error a forecast may be out, from 1. More keeps models in the race longer.
    pub doubt: f32,
    /// No taller model enters, since even looking for its kind of data takes time.
    pub tallest: Height,
    pub has_matches: bool,
    /// How matches are found for huff's format, and for DEFLATE's short window.
    pub search: Search,
    pub deflate_search: Search,
    /// A plainer search, which very regular data gets as well.
    pub second_search: Option<Search>,
    /// How closely the codes follow the streams of matches, and input that no model has changed.
    pub style: Style,
    pub plain_style: Style,
    pub contexts: ContextEffort,
    pub columns: ColumnEffort,
}

/// How hard to look for contexts that pay.
#[derive(Clone, Copy)]
pub struct ContextEffort {
    /// A section ends after so many matches. Longer ones share their tables, and take more memory.
    pub section_matches: usize,
    /// The shortest section that is looked at.
    pub shortest: usize,
    /// About how many symbols the contexts are clustered by.
    pub sample: usize,
    /// Whether each source is judged by all of those, and not by a quick look.
    pub is_thorough: bool,
}

/// How hard to look for the best coding of a column.
#[derive(Clone, Copy)]
pub struct ColumnEffort {
    /// The most fields in a section, which bounds the memory.
    pub max_fields: usize,
    /// How many earlier columns are tried as its parent.
    pub parents: usize,
    /// They are tried on one value in so many, and at most on so many.
    pub window_share: usize,
    pub window: usize,
    /// Whether each coding is tried, and not only estimated.
    pub tries_all: bool,
    /// Whether values that seem constant become part of slots, which is quicker and a little larger.
    pub joins_constants: bool,
}

impl ColumnEffort {
    /// The same, but with each coding only estimated.
    pub fn by_estimate(self) -> Self {
        Self {
            tries_all: false,
            ..self
        }
    }
}

impl Level {
    pub const DEFAULT: u8 = 3;
    pub const DEFAULT_FOR_GZIP: u8 = 6;

    /// The quickest with matches. A forced method gets at least this.
    pub const QUICK: &Self = &LEVELS[1];

    /// The rule by which models are compared, for a result of `size` bytes from `len`.
    pub fn cost(&self, size: f32, work: Work, len: usize) -> f32 {
        /// People judge small results by their ratio, so below this share of the original the price
        /// falls with the size. A higher share would spend more time on smaller gains there.
        const SMALL_SHARE: f32 = 0.1;
        size + self.price_of_work * work * size / (size + SMALL_SHARE * len as f32)
    }

    /// `number` is from 1 to 9.
    pub fn numbered(number: u8) -> &'static Self {
        &LEVELS[usize::from(number) - 1]
    }
}

/// Where matches are long, the nearest that a short probe finds is seldom the longest.
const LONG: Probe = Probe {
    hashed: 24,
    sampling: Thinned,
    table_bits: 16,
};

const LONG_IN_WINDOW: Probe = Probe {
    hashed: 32,
    table_bits: 13,
    ..LONG
};

const LAZY: LazyParams = LazyParams {
    shortest: 4,
    look_ahead: 4,
    most_further: 3,
    skips_from: u32::MAX,
    repeat_patience: 100,
};

/// In DEFLATE's short window matches are short too, and the next one soon makes up for a few bytes.
/// It has no cheap code for the last offset.
const IN_WINDOW: LazyParams = LazyParams {
    most_further: 4,
    repeat_patience: 0,
    ..LAZY
};

const QUICK: OptimalParams = OptimalParams {
    outrun_by: 2,
    preceded_by: 3,
    nodes_tried: 2,
    nodes_before: 0,
    tolerance: 0,
    repeats_tried: 1,
    trial_rounds: 1,
};

const CAREFUL: OptimalParams = OptimalParams {
    outrun_by: 4,
    preceded_by: u32::MAX,
    nodes_tried: 3,
    nodes_before: 1,
    tolerance: 2 * BIT,
    repeats_tried: 3,
    trial_rounds: 2,
};

const EXHAUSTIVE: OptimalParams = OptimalParams {
    outrun_by: 32,
    preceded_by: u32::MAX,
    nodes_tried: 24,
    nodes_before: 3,
    tolerance: 10 * BIT,
    repeats_tried: 12,
    trial_rounds: 3,
};

#[rustfmt::skip]
const SECOND: Level = Level {
    chunk_size: 2 * PIECE,
    need_per_byte: 8,
    price_of_work: 0.015,
    doubt: 1.0,
    tallest: Height::Two,
    has_matches: true,
    search: Search {
        probes: &[Probe { hashed: 7, sampling: LocalMinima, table_bits: 16 }],
        parser: Lazy(LazyParams { look_ahead: 2, skips_from: 32, repeat_patience: 0, ..LAZY }),
    },
    deflate_search: Search {
        probes: &[Probe { hashed: 5, sampling: Descents, table_bits: 14 }],
        parser: Lazy(LazyParams { look_ahead: 2, ..IN_WINDOW }),
    },
    second_search: None,
    style: Style::CLOSE,
    plain_style: Style::PLAIN,
    contexts: ContextEffort { section_matches: 64 * 1024, shortest: usize::MAX, sample: 0, is_thorough: false },
    columns: ColumnEffort {
        max_fields: 150_000,
        parents: 6,
        window_share: 16,
        window: 2048,
        tries_all: false,
        joins_constants: true,
    },
};

#[rustfmt::skip]
const FOURTH: Level = Level {
    chunk_size: 4 * PIECE,
    need_per_byte: 28,
    price_of_work: 0.006,
    doubt: 1.5,
    contexts: ContextEffort { section_matches: 64 * 1024, shortest: 32 * 1024, sample: 32 * 1024, is_thorough: false },
    tallest: Height::Four,
    search: Search {
        probes: &[
            Probe { hashed: 5, sampling: Descents, table_bits: 16 },
            Probe { hashed: 8, sampling: Descents, table_bits: 18 },
            LONG,
        ],
        parser: Lazy(LazyParams { look_ahead: 4, ..LAZY }),
    },
    deflate_search: Search {
        probes: &[
            Probe { hashed: 4, sampling: Everywhere, table_bits: 15 },
            Probe { hashed: 7, sampling: Everywhere, table_bits: 15 },
            LONG_IN_WINDOW,
        ],
        parser: Lazy(LazyParams { look_ahead: 4, ..IN_WINDOW }),
    },
    columns: ColumnEffort {
        max_fields: 300_000,
        parents: 12,
        window_share: 8,
        window: 8192,
        tries_all: false,
        joins_constants: false,
    },
    ..SECOND
};

#[rustfmt::skip]
const SEVENTH: Level = Level {
    chunk_size: 8 * PIECE,
    need_per_byte: 24,
    price_of_work: 0.0004,
    doubt: 3.0,
    search: Search {
        probes: &[
            Probe { hashed: 5, sampling: Everywhere, table_bits: 17 },
            Probe { hashed: 10, sampling: LocalMinima, table_bits: 18 },
            Probe { hashed: 24, sampling: LocalMinima, table_bits: 17 },
        ],
        parser: Optimal(QUICK),
    },
    deflate_search: Search {
        probes: &[
            Probe { hashed: 3, sampling: Everywhere, table_bits: 14 },
            Probe { hashed: 5, sampling: Everywhere, table_bits: 16 },
            Probe { hashed: 8, sampling: Descents, table_bits: 15 },
            Probe { hashed: 16, sampling: Descents, table_bits: 15 },
            Probe { hashed: 40, sampling: LocalMinima, table_bits: 14 },
        ],
        parser: Optimal(QUICK),
    },
    style: Style::CLOSEST,
    contexts: ContextEffort { section_matches: 256 * 1024, shortest: 2048, sample: 128 * 1024, is_thorough: true },
    columns: ColumnEffort { max_fields: usize::MAX, parents: 32, window_share: 1, window: 65536, tries_all: true, joins_constants: false },
    ..FOURTH
};

#[rustfmt::skip]
const LEVELS: [Level; 9] = [
    Level {
        chunk_size: PIECE,
        price_of_work: 0.02,
        has_matches: false,
        // For when matches are forced. Like GNU gzip's -1, it takes those of three bytes and hardly
        // waits for better ones, which is what suits raw numbers.
        deflate_search: Search {
            probes: &[
                Probe { hashed: 3, sampling: Everywhere, table_bits: 18 },
                Probe { hashed: 5, sampling: Everywhere, table_bits: 15 },
            ],
            parser: Lazy(LazyParams { shortest: 3, look_ahead: 1, ..IN_WINDOW }),
        },
        plain_style: Style::SAMPLED,
        ..SECOND
    },
    SECOND,
    Level {
        chunk_size: 4 * PIECE,
        need_per_byte: 18,
        price_of_work: 0.01,
        contexts: ContextEffort { section_matches: 64 * 1024, shortest: 128 * 1024, sample: 16 * 1024, is_thorough: false },
        tallest: Height::Four,
        search: Search {
            probes: &[Probe { hashed: 6, sampling: Descents, table_bits: 17 }, LONG],
            parser: Lazy(LazyParams { look_ahead: 4, repeat_patience: 2, ..LAZY }),
        },
        deflate_search: Search {
            probes: &[
                Probe { hashed: 4, sampling: Descents, table_bits: 14 },
                Probe { hashed: 8, sampling: Descents, table_bits: 14 },
            ],
            parser: Lazy(LazyParams { look_ahead: 3, ..IN_WINDOW }),
        },
        ..SECOND
    },
    FOURTH,
    Level {
        price_of_work: 0.004,
        search: Search {
            probes: &[
                Probe { hashed: 5, sampling: Everywhere, table_bits: 16 },
                Probe { hashed: 9, sampling: Everywhere, table_bits: 18 },
                LONG,
            ],
            parser: Lazy(LazyParams { look_ahead: 6, ..LAZY }),
        },
        deflate_search: Search {
            probes: &[
                Probe { hashed: 4, sampling: Everywhere, table_bits: 15 },
                Probe { hashed: 6, sampling: Everywhere, table_bits: 15 },
                Probe { hashed: 12, sampling: Everywhere, table_bits: 15 },
                LONG_IN_WINDOW,
            ],
            parser: Lazy(LazyParams { look_ahead: 6, ..IN_WINDOW }),
        },
        ..FOURTH
    },
    Level {
        price_of_work: 0.002,
        doubt: 3.0,
        search: Search {
            probes: &[
                Probe { hashed: 5, sampling: Everywhere, table_bits: 17 },
                Probe { hashed: 7, sampling: Everywhere, table_bits: 18 },
                Probe { hashed: 12, sampling: Everywhere, table_bits: 18 },
                LONG,
            ],
            parser: Lazy(LazyParams { look_ahead: 10, ..LAZY }),
        },
        deflate_search: Search {
            probes: &[
                Probe { hashed: 3, sampling: Everywhere, table_bits: 13 },
                Probe { hashed: 5, sampling: Everywhere, table_bits: 15 },
                Probe { hashed: 8, sampling: Everywhere, table_bits: 15 },
                Probe { hashed: 16, sampling: Everywhere, table_bits: 14 },
                LONG_IN_WINDOW,
            ],
            parser: Lazy(LazyParams { shortest: 3, look_ahead: 10, ..IN_WINDOW }),
        },
        ..FOURTH
    },
    SEVENTH,
    Level {
        need_per_byte: 30,
        second_search: Some(SEVENTH.search),
        search: Search {
            probes: &[
                Probe { hashed: 4, sampling: Everywhere, table_bits: 17 },
                Probe { hashed: 5, sampling: Everywhere, table_bits: 19 },
                Probe { hashed: 7, sampling: Everywhere, table_bits: 21 },
                Probe { hashed: 10, sampling: Descents, table_bits: 21 },
                Probe { hashed: 16, sampling: Descents, table_bits: 20 },
                Probe { hashed: 32, sampling: LocalMinima, table_bits: 20 },
                Probe { hashed: 64, sampling: LocalMinima, table_bits: 19 },
            ],
            parser: Optimal(CAREFUL),
        },
        deflate_search: Search {
            probes: &[
                Probe { hashed: 3, sampling: Everywhere, table_bits: 15 },
                Probe { hashed: 4, sampling: Everywhere, table_bits: 16 },
                Probe { hashed: 6, sampling: Everywhere, table_bits: 16 },
                Probe { hashed: 10, sampling: Descents, table_bits: 16 },
                Probe { hashed: 20, sampling: Descents, table_bits: 15 },
                Probe { hashed: 40, sampling: Descents, table_bits: 15 },
            ],
            parser: Optimal(CAREFUL),
        },
        ..SEVENTH
    },
    Level {
        need_per_byte: 44,
        second_search: Some(SEVENTH.search),
        style: Style::SMALLEST,
        search: Search {
            probes: &[
                Probe { hashed: 3, sampling: Everywhere, table_bits: 14 },
                Probe { hashed: 4, sampling: Everywhere, table_bits: 18 },
                Probe { hashed: 5, sampling: Everywhere, table_bits: 20 },
                Probe { hashed: 6, sampling: Everywhere, table_bits: 21 },
                Probe { hashed: 7, sampling: Everywhere, table_bits: 22 },
                Probe { hashed: 8, sampling: Everywhere, table_bits: 22 },
                Probe { hashed: 10, sampling: Everywhere, table_bits: 22 },
                Probe { hashed: 12, sampling: Everywhere, table_bits: 22 },
                Probe { hashed: 16, sampling: Descents, table_bits: 21 },
                Probe { hashed: 20, sampling: Descents, table_bits: 20 },
                Probe { hashed: 24, sampling: Descents, table_bits: 20 },
                Probe { hashed: 32, sampling: Descents, table_bits: 20 },
                Probe { hashed: 40, sampling: Descents, table_bits: 20 },
                Probe { hashed: 48, sampling: Descents, table_bits: 20 },
                Probe { hashed: 64, sampling: Descents, table_bits: 20 },
                Probe { hashed: 96, sampling: Descents, table_bits: 20 },
                Probe { hashed: 128, sampling: LocalMinima, table_bits: 19 },
                Probe { hashed: 192, sampling: LocalMinima, table_bits: 19 },
                Probe { hashed: 288, sampling: LocalMinima, table_bits: 19 },
            ],
            parser: Optimal(EXHAUSTIVE),
        },
        deflate_search: Search {
            probes: &[
                Probe { hashed: 3, sampling: Everywhere, table_bits: 16 },
                Probe { hashed: 4, sampling: Everywhere, table_bits: 16 },
                Probe { hashed: 5, sampling: Everywhere, table_bits: 16 },
                Probe { hashed: 6, sampling: Everywhere, table_bits: 16 },
                Probe { hashed: 8, sampling: Everywhere, table_bits: 16 },
                Probe { hashed: 11, sampling: Everywhere, table_bits: 16 },
                Probe { hashed: 16, sampling: Everywhere, table_bits: 16 },
                Probe { hashed: 24, sampling: Descents, table_bits: 16 },
                Probe { hashed: 40, sampling: Descents, table_bits: 16 },
                Probe { hashed: 80, sampling: Descents, table_bits: 16 },
            ],
            parser: Optimal(CAREFUL),
        },
        ..SEVENTH
    },
];
