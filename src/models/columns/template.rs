//! How a column's numbers are written, such as `-12.50` or `"2024-03-09T17:05:41Z"`. A template
//! turns such a value into one integer and back.
//!
//! In order, a value has a prefix, perhaps a minus sign, leading digits, groups of a fixed width, a
//! fraction without its last zeros, and a suffix. Only the leading digits are always there.

use super::digits::{Divisor, MAX_DIGITS, POWERS, ZEROS, high_bytes};
use super::value::{low_bytes, word};
use crate::common::{Buffer, Cursor, Damage};

pub const MAX_GROUPS: usize = 8;
pub const LONGEST_AFFIX: usize = 32;
/// The most digits in front: those of the largest integer.
pub const MAX_LEADING: usize = MAX_DIGITS + 1;

/// Up to a word of constant text.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Affix {
    pub word: u64,
    pub len: usize,
}

impl Affix {
    pub fn new(bytes: &[u8]) -> Option<Self> {
        let mut word = [0; 8];
        word.get_mut(..bytes.len())?.copy_from_slice(bytes);
        Some(Self {
            word: u64::from_le_bytes(word),
            len: bytes.len(),
        })
    }

    #[inline(always)]
    pub fn stands_at(self, text: &[u8], position: usize) -> bool {
        word(text, position) & low_bytes(self.len) == self.word
    }

    /// Its bytes as the last of a word.
    #[inline(always)]
    pub fn before(self, following: usize) -> u64 {
        self.word
            .unbounded_shl(8 * (8 - self.len - following) as u32)
    }

    /// Longer text, word by word, with the position of each.
    #[inline(always)]
    pub fn all(text: &[u8]) -> impl DoubleEndedIterator<Item = (usize, Self)> {
        let words = text.chunks(8).enumerate();
        words.filter_map(|(index, bytes)| Some((8 * index, Self::new(bytes)?)))
    }
}

fn write_text(text: &[u8], out: &mut Buffer) {
    out.push(text.len() as u8);
    out.extend(text);
}

fn read_text<'a>(input: &mut Cursor<'a>) -> Result<&'a [u8], Damage> {
    let len = input.byte_up_to(LONGEST_AFFIX)?;
    input.take(len)
}

/// A separator and some digits, which fit a word together.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Group {
    pub separator: Affix,
    pub digits: usize,
    /// Its digits count up to this, so that the minute after `:59` is the next integer.
    pub radix: Divisor,
    /// The word that ends with it, for the number 0, and which bytes of that are whose.
    pub pattern: u64,
    pub separator_mask: u64,
    pub digit_mask: u64,
}

impl Group {
    pub fn new(separator: Affix, digits: usize, radix: u64) -> Option<Self> {
        let is_sound = separator.len + digits <= 8 && (1..=POWERS[digits]).contains(&radix);
        is_sound.then(|| Self {
            separator,
            digits,
            radix: Divisor::new(radix),
            pattern: separator.before(digits) | ZEROS & high_bytes(digits),
            separator_mask: high_bytes(separator.len + digits) & !high_bytes(digits),
            digit_mask: high_bytes(digits),
        })
    }

    /// As many as it takes for any number of digits. They count in tens unless there is a `radix`.
    pub fn all(separator: &[u8], mut digits: usize, radix: Option<u64>) -> Option<Vec<Self>> {
        let (mut groups, mut separator) = (Vec::new(), Affix::new(separator)?);
        while digits + separator.len > 0 {
            let count = digits.min(8 - separator.len);
            let radix = radix.filter(|_| groups.is_empty()).unwrap_or(POWERS[count]);
            groups.push(Self::new(std::mem::take(&mut separator), count, radix)?);
            digits -= count;
        }
        Some(groups)
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.separator.len + self.digits
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fraction {
    pub point: u8,
    /// Last zeros are left out down to `least` digits. With no digits, the point is left out too.
    pub least: usize,
    pub most: usize,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Template {
    pub prefix: Vec<u8>,
    /// Zeros fill the leading digits up to this many.
    pub least_leading: usize,
    pub groups: Vec<Group>,
    pub fraction: Option<Fraction>,
    pub suffix: Vec<u8>,
}

impl Template {
    /// What one in the leading digits stands for, if an integer can hold that.
    pub fn unit(&self) -> Option<i64> {
        let fraction = POWERS[self.fraction.map_or(0, |it| it.most)] as i64;
        let mut radices = self.groups.iter().map(|group| group.radix.value as i64);
        radices.try_fold(fraction, i64::checked_mul)
    }

    pub fn write(&self, out: &mut Buffer) {
        let has_affixes = self.prefix.len() + self.suffix.len() > 0;
        let flags = usize::from(has_affixes) | usize::from(self.fraction.is_some()) << 1;
        out.push((self.groups.len() << 2 | flags) as u8);
        out.push(self.least_leading as u8);
        if has_affixes {
            write_text(&self.prefix, out);
            write_text(&self.suffix, out);
        }
        if let Some(Fraction { point, least, most }) = self.fraction {
            out.extend(&[point, most as u8, least as u8]);
        }
        for group in &self.groups {
            let Affix { word, len } = group.separator;
            write_text(&word.to_le_bytes()[..len], out);
            out.push(group.digits as u8);
            out.push_varint(group.radix.value);
        }
    }

    pub fn read(input: &mut Cursor) -> Result<Self, Damage> {
        let flags = input.byte_up_to(MAX_GROUPS << 2 | 3)?;
        let mut template = Self {
            least_leading: input.byte_up_to(MAX_LEADING)?,
            ..Self::default()
        };
        if flags & 1 != 0 {
            template.prefix = read_text(input)?.to_vec();
            template.suffix = read_text(input)?.to_vec();
        }
        if flags & 2 != 0 {
            let (point, most) = (input.byte()?, input.byte_up_to(MAX_DIGITS)?);
            let least = input.byte_up_to(most)?;
            template.fraction = Some(Fraction { point, least, most });
        }
        for _ in 0..flags >> 2 {
            let separator = Affix::new(read_text(input)?).ok_or(Damage::Columns)?;
            let group = Group::new(separator, input.byte()?.into(), input.varint()?);
            template.groups.push(group.ok_or(Damage::Columns)?);
        }
        Ok(template)
    }
}
