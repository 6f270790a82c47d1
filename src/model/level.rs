//! All that a level means.

use super::Height::{self, Branch, Trunk};
use super::lz::search::Anchors::{Everywhere as All, Falls, Minima};
use super::lz::search::Parser::Priced;
use super::lz::search::{CAREFUL, EXHAUSTIVE, QUICK, Search, greedy, in_window, leaping};
use super::{PIECE, Part, columns};
use crate::huffman::stream::Style;

pub struct Level {
    /// How much input is taken at a time, which is as far as matches reach.
    pub chunk_size: usize,
    /// The most address space that encoding takes for each byte of that.
    pub need_per_byte: usize,
    /// The share of its size that a model must save for each nanosecond that it spends on a byte.
    pub price_of_time: f32,
    /// Runs and planes may come to this share of their estimates, if the sample met a rough patch in
    /// calm data. Under 1, they get a second try more often.
    least_share: f32,
    /// No taller model bids, since even looking for its kind of data takes time.
    pub tallest: Height,
    pub has_matches: bool,
    /// Whether numbers are searched even if a scan sees no repeats. It takes a search that uses
    /// matches as short as one value.
    pub always_searches: bool,
    /// How matches are found for huff's format, and for DEFLATE's short window.
    pub search: Search,
    pub deflate_search: Search,
    /// How closely the codes follow the streams of matches, and input that no model has changed.
    pub style: Style,
    pub plain_style: Style,
    pub columns: columns::Effort,
}

impl Level {
    pub const DEFAULT: u8 = 3;
    pub const DEFAULT_FOR_GZIP: u8 = 6;

    /// The quickest with matches. A forced method gets at least this.
    pub const QUICK: &Self = &LEVELS[1];
    /// For a slice that stands for a whole. Shorter matches make up for the far ones that it lacks.
    pub const TRIAL: &Self = &Self {
        search: (&[(6, Minima, 16)], leaping(1, 32)),
        ..SECOND
    };

    /// A short input gets a small sample, and a second try takes no time to speak of.
    pub fn least_share_of(&self, part: &Part) -> f32 {
        match part.offset + (part.len() as u64) < PIECE as u64 / 8 {
            true => FOURTH.least_share,
            false => self.least_share,
        }
    }

    /// `number` is from 1 to 9.
    pub fn numbered(number: u8) -> &'static Self {
        &LEVELS[usize::from(number) - 1]
    }
}

const SECOND: Level = Level {
    chunk_size: 2 * PIECE,
    need_per_byte: 8,
    price_of_time: 0.07,
    least_share: 1.0,
    tallest: Branch,
    has_matches: true,
    always_searches: false,
    search: (&[(7, Minima, 16)], leaping(2, 32)),
    deflate_search: (&[(5, Falls, 14)], in_window(4, 2)),
    style: Style::CLOSE,
    plain_style: Style::PLAIN,
    columns: columns::Effort {
        parents: 6,
        window_share: 16,
        window: 2048,
        tries_all: false,
        joins_constants: true,
    },
};

const FOURTH: Level = Level {
    chunk_size: 4 * PIECE,
    need_per_byte: 16,
    price_of_time: 0.03,
    least_share: 0.4,
    tallest: Trunk,
    search: (&[(5, Falls, 16), (8, Falls, 18)], greedy(4)),
    deflate_search: (&[(4, All, 15), (7, All, 15)], in_window(4, 4)),
    columns: columns::Effort {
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
    price_of_time: 0.002,
    always_searches: true,
    search: (&[(5, All, 17), (10, Minima, 18), (24, Minima, 17)], Priced(QUICK)),
    deflate_search: (&[(3, All, 14), (5, All, 16), (8, Falls, 15), (16, Falls, 15)], Priced(QUICK)),
    style: Style::CLOSEST,
    columns: columns::Effort { parents: 32, window_share: 1, window: 65536, tries_all: true, joins_constants: false },
    ..FOURTH
};

#[rustfmt::skip]
const LEVELS: [Level; 9] = [
    Level {
        chunk_size: PIECE,
        price_of_time: 0.08,
        least_share: 0.7,
        has_matches: false,
        // For when matches are forced. Like GNU gzip's -1, it takes those of three bytes and hardly
        // waits for better ones, which is what suits raw numbers.
        deflate_search: (&[(3, All, 18), (5, All, 15)], in_window(3, 1)),
        plain_style: Style::SAMPLED,
        ..SECOND
    },
    SECOND,
    Level {
        need_per_byte: 16,
        price_of_time: 0.05,
        least_share: 0.7,
        tallest: Trunk,
        search: (&[(6, Falls, 17)], leaping(3, 96)),
        deflate_search: (&[(4, Falls, 14), (8, Falls, 14)], in_window(4, 3)),
        ..SECOND
    },
    FOURTH,
    Level {
        price_of_time: 0.02,
        search: (&[(5, All, 16), (9, All, 18)], greedy(6)),
        deflate_search: (&[(4, All, 15), (6, All, 15), (12, All, 15)], in_window(4, 6)),
        ..FOURTH
    },
    Level {
        price_of_time: 0.01,
        always_searches: true,
        search: (&[(5, All, 17), (7, All, 18), (12, All, 18)], greedy(10)),
        deflate_search: (&[(3, All, 13), (5, All, 15), (8, All, 15), (16, All, 14)], in_window(3, 10)),
        ..FOURTH
    },
    SEVENTH,
    Level {
        search: (
            &[
                (4, All, 17), (5, All, 19), (7, All, 21), (10, Falls, 21), (16, Falls, 20),
                (32, Minima, 20), (64, Minima, 19),
            ],
            Priced(CAREFUL),
        ),
        deflate_search: (
            &[(3, All, 15), (4, All, 16), (6, All, 16), (10, Falls, 16), (20, Falls, 15)],
            Priced(CAREFUL),
        ),
        ..SEVENTH
    },
    Level {
        search: (
            &[
                (3, All, 14), (4, All, 18), (5, All, 20), (6, All, 21), (7, All, 22), (8, All, 22),
                (10, All, 22), (12, All, 22), (16, Falls, 21), (20, Falls, 20), (24, Falls, 20),
                (32, Falls, 20), (40, Falls, 20), (48, Falls, 20), (64, Falls, 20), (96, Falls, 20),
                (128, Minima, 19), (192, Minima, 19), (288, Minima, 19),
            ],
            Priced(EXHAUSTIVE),
        ),
        deflate_search: (
            &[
                (3, All, 16), (4, All, 16), (5, All, 16), (6, All, 16), (8, All, 16), (11, All, 16),
                (16, All, 16), (24, Falls, 16), (40, Falls, 16), (80, Falls, 16),
            ],
            Priced(CAREFUL),
        ),
        ..SEVENTH
    },
];
