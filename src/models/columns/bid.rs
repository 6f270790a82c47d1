//! Whether text is worth splitting. How small its columns get shows only once they are long, so the
//! bid rests on how regular the text is: on how well each slot of a sample tells the next.

use super::split::{self, Fields, Syntax};
use super::value::{LINE_END, MARGIN};
use super::{Space, with_margins};
use crate::analysis::sample::middle;
use crate::analysis::{Hint, Segment};
use crate::codec::{Basis, Bid, Encoding};
use crate::models::Model;

/// A shorter part does not repay the descriptions of its columns.
const SHORTEST: usize = 16 * 1024;

/// The sample is one byte in so many, and at least so many bytes.
const SAMPLE_SHARE: usize = 48;
const LEAST_SAMPLE: usize = 8 * 1024;
/// Irregular text is slow to split, so a sample of it ends after so many fields.
const MAX_WORDS: usize = 2048;

/// Roughly what columns leave of the coded size of text that is all regular, and of other text.
const REGULAR_SHARE: f32 = 0.33;
const IRREGULAR_SHARE: f32 = 0.66;
/// Text is no longer regular at all if this share of its slots are surprises.
const MAX_SURPRISES: f32 = 0.65;
/// With more than this, the sample may have met a rough patch, and another is taken.
const ROUGH: f32 = 0.25;
const HOPELESS: f32 = 0.8;

/// A longer value is no number.
const LONGEST_NUMBER: usize = 32;

/// Outside a table, a field also has to say which slot it has.
const BITS_PER_WORD: f32 = 2.0;

const TIME_PER_BYTE: f32 = 1.0;
const TIME_PER_FIELD: f32 = 16.0;
const TIME_PER_WORD: f32 = 28.0;
const TIME_PER_SURPRISE: f32 = 80.0;

pub fn bid(segment: &Segment, cx: &mut Encoding) -> Option<Bid> {
    if segment.hint != Hint::Any || segment.len() < SHORTEST {
        return None;
    }
    let syntaxes = split::survey(cx.simd(), segment.bytes);
    let structured = syntaxes
        .iter()
        .filter(|(_, syntax)| *syntax != Syntax::Lines);
    let (range, syntax) = structured.clone().max_by_key(|(range, _)| range.len())?;
    let structured_share =
        structured.map(|(range, _)| range.len()).sum::<usize>() as f32 / segment.len() as f32;
    let (bytes, sample_len) = (
        &segment.bytes[range.clone()],
        LEAST_SAMPLE.max(range.len() / SAMPLE_SHARE),
    );
    let mut sample = |stretch: &[u8]| {
        cx.with(|cx, Space { text, splitter, .. }| {
            let sample = middle(stretch, sample_len);
            with_margins(sample, text);
            let most_fields = if *syntax == Syntax::Words {
                MAX_WORDS
            } else {
                sample.len()
            };
            splitter.start(most_fields, false);
            let end = splitter.split(cx.simd(), *syntax, text, MARGIN..MARGIN + sample.len());
            let density = splitter.fields.order.len() as f32 / (end - MARGIN) as f32;
            let is_whole = is_one_long_value_a_line(&splitter.fields, &text[MARGIN..end]);
            (
                density,
                if is_whole {
                    1.0
                } else {
                    surprises(&splitter.fields)
                },
            )
        })
    };
    let (mut density, mut surprises) = sample(bytes);
    if (ROUGH..HOPELESS).contains(&surprises) && bytes.len() > 4 * sample_len {
        let second = sample(&bytes[bytes.len() / 2..]);
        if second.1 < surprises {
            (density, surprises) = second;
        }
    }
    if surprises >= MAX_SURPRISES {
        return None;
    }
    let regularity = structured_share * (1.0 - surprises / MAX_SURPRISES);
    let share = IRREGULAR_SHARE + regularity * (REGULAR_SHARE - IRREGULAR_SHARE);
    let (bits, each) = if *syntax == Syntax::Words {
        (BITS_PER_WORD, TIME_PER_WORD)
    } else {
        (0.0, TIME_PER_FIELD)
    };
    let size = share * segment.plain_size() + bits / 8.0 * density * segment.len() as f32;
    let time = TIME_PER_BYTE + density * (each + surprises * TIME_PER_SURPRISE);
    Some(Bid {
        basis: Basis::Lines,
        ..Bid::new(Model::Columns, segment, size, time)
    })
}

/// Such a column, as of Base64, is only the text over again, however regular its slots are.
fn is_one_long_value_a_line(Fields { slots, order, .. }: &Fields, text: &[u8]) -> bool {
    let in_slots = || -> usize {
        order
            .iter()
            .map(|&it| slots[usize::from(it)].text.len())
            .sum()
    };
    // The first and the last line may be cut short.
    order.len() <= memchr::memchr_iter(LINE_END, text).count() + 2
        && text.len() - in_slots() > LONGEST_NUMBER * order.len()
}

/// The share of the later fields whose slot is not the one that came after the last one before.
fn surprises(Fields { slots, order, .. }: &Fields) -> f32 {
    let (mut nexts, mut count) = (vec![u16::MAX; slots.len()], 0);
    let learning = order.len() / 2;
    for (index, pair) in order.windows(2).enumerate() {
        let expected = std::mem::replace(&mut nexts[usize::from(pair[0])], pair[1]);
        count += usize::from(expected != pair[1] && index >= learning);
    }
    count as f32 / (order.len() - learning) as f32
}
