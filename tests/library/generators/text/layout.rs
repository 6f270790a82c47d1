//! How records become a file: what parts them, how they are saved, and where they stop.

use fastrand::Rng;

use super::{Dice, Records};

const LINE_ENDS: [&str; 7] = ["\n", "\n", "\n", "\n", "\r\n", "\r\n", "\r"];
const FILLERS: [&str; 8] = ["\n", "\n", "\n", "\r\n", " ", "\0", "-", "\t"];
const TITLES: [&str; 5] = ["", "", "", "\u{feff}", "Orders, \"by time\"\n\n"];

#[derive(Clone, Copy)]
enum Stop {
    AfterLineEnd,
    BeforeLineEnd,
    /// After so many of the gap's fillers.
    InGap(usize),
    /// So many bytes early, even within a character.
    Cut(usize),
}

#[derive(Clone, Copy)]
enum Encoding {
    Utf8,
    Latin1,
    /// With the order of its bytes, and how rare a lone surrogate is.
    Utf16(fn(u16) -> [u8; 2], u32),
}

pub struct Layout {
    len: usize,
    title: &'static str,
    line_end: &'static str,
    other_line_end_rarity: u32,
    /// A gap takes the place of a line end, as between pages.
    filler: &'static str,
    gap_len: usize,
    gap_rarity: u32,
    encoding: Encoding,
    stop: Stop,
}

impl Layout {
    pub fn new(dice: &mut Dice, most_len: usize) -> Self {
        let (gap_len, stop_len) = ([dice.length(), dice.edge()], dice.length());
        let gap_len = dice.pick(&gap_len);
        let most_of_gap = gap_len.saturating_sub(dice.edge());
        Self {
            len: (most_len * (1 + dice.below(256)) / 256) >> dice.pick(&[0, 0, 2, 5]),
            title: dice.pick(&TITLES),
            line_end: dice.pick(&LINE_ENDS),
            other_line_end_rarity: dice.rarity().saturating_mul(8),
            filler: dice.pick(&FILLERS),
            gap_len,
            gap_rarity: dice.rarity(),
            encoding: match dice.below(8) {
                0 => Encoding::Utf16(
                    dice.pick(&[u16::to_le_bytes, u16::to_be_bytes]),
                    dice.rarity().saturating_mul(8),
                ),
                1 | 2 => Encoding::Latin1,
                _ => Encoding::Utf8,
            },
            stop: dice.pick(&[
                Stop::AfterLineEnd,
                Stop::BeforeLineEnd,
                Stop::InGap(stop_len),
                Stop::InGap(most_of_gap),
                Stop::Cut(stop_len),
            ]),
        }
    }

    pub fn write(&self, mut records: Records, rng: &mut Rng) -> Vec<u8> {
        let mut text = self.title.to_owned();
        loop {
            text += &records(rng).replace('\n', self.line_end);
            if text.len() >= self.len {
                break;
            }
            if rng.u32(..self.gap_rarity) == 0 {
                text += &self.filler.repeat(self.gap_len);
            } else if rng.u32(..self.other_line_end_rarity) == 0 {
                text += LINE_ENDS[rng.usize(..LINE_ENDS.len())];
            } else {
                text += self.line_end;
            }
        }
        match self.stop {
            Stop::AfterLineEnd => text += self.line_end,
            Stop::InGap(len) => text += &self.filler.repeat(len),
            Stop::BeforeLineEnd | Stop::Cut(_) => {}
        }
        let mut bytes = match self.encoding {
            Encoding::Utf8 => text.into_bytes(),
            Encoding::Latin1 => text.chars().map(|it| it as u8).collect(),
            Encoding::Utf16(in_order, lone_rarity) => {
                let spoil = |unit| {
                    if rng.u32(..lone_rarity) == 0 {
                        rng.u16(0xd800..0xe000)
                    } else {
                        unit
                    }
                };
                text.encode_utf16().map(spoil).flat_map(in_order).collect()
            }
        };
        if let Stop::Cut(len) = self.stop {
            bytes.truncate(bytes.len().saturating_sub(len));
        }
        bytes
    }
}
