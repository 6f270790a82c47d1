//! Finds the template that fits most of a sample.

use super::digits::{MAX_DIGITS, POWERS};
use super::exceptions::EXCEPTION;
use super::parse::parse;
use super::template::{Fraction, Group, LONGEST_AFFIX, MAX_GROUPS, MAX_LEADING, Template};
use super::value::Value;

/// So many values that no template has fitted yet are each asked for one.
const SEEDS: usize = 4;
pub const MAX_SAMPLED: usize = 32;

/// The template, and the share of `sample` that fits it.
pub fn template(text: &[u8], sample: &[Value]) -> Option<(Template, f32)> {
    let mut unexplained = [EXCEPTION; MAX_SAMPLED];
    let (mut best, mut most_fitting, mut next) = (None, 0, 0);
    for _ in 0..SEEDS {
        let may_seed = |&index: &usize| {
            unexplained[index] == EXCEPTION && sample[index].of(text).iter().any(u8::is_ascii_digit)
        };
        let Some(seed) = (next..sample.len()).find(may_seed) else {
            break;
        };
        next = seed + 1;
        let Some(template) = like(sample[seed].of(text), text, sample) else {
            continue;
        };
        let mut integers = [EXCEPTION; MAX_SAMPLED];
        parse(&template, text, sample, &mut integers);
        let fitting = integers.iter().filter(|&&it| it != EXCEPTION).count();
        if fitting > most_fitting {
            (best, most_fitting, unexplained) = (Some(template), fitting, integers);
        }
    }
    Some((best?, most_fitting as f32 / sample.len() as f32))
}

/// A template for `seed`, with the lengths of fraction that `sample` has.
fn like(seed: &[u8], text: &[u8], sample: &[Value]) -> Option<Template> {
    let mut runs: Vec<_> = (seed.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()))
        .take(2 * MAX_GROUPS + 2)
        .collect();
    let (prefix, suffix) = (take_text(runs.first_mut()), take_text(runs.last_mut()));
    runs.retain(|run| !run.is_empty());
    let (&leading, mut tail) = runs.split_first()?;
    let mut template = Template {
        prefix: prefix.strip_suffix(b"-").unwrap_or(prefix).to_vec(),
        suffix: suffix.to_vec(),
        least_leading: 1,
        ..Template::default()
    };
    if let &[ref before @ .., &[point @ (b'.' | b',')], _] = tail {
        template.fraction = fraction(point, suffix.len(), text, sample);
        if template.fraction.is_some() {
            tail = before;
        }
    }
    let starts_with_zero = |value: &Value| {
        let rest = value.of(text).get(template.prefix.len()..);
        matches!(rest, Some([b'0', b'0'..=b'9', ..]))
    };
    if sample.iter().any(starts_with_zero) {
        template.least_leading = leading.len().min(MAX_LEADING);
    }
    let pairs = tail.as_chunks().0;
    for (index, &[separator, digits]) in pairs.iter().enumerate() {
        let is_date = leading.len() == 4 && pairs.len() >= 2 && pairs[0][0] == pairs[1][0];
        let radix = match (digits.len(), separator, pairs.get(index + 1)) {
            (2, b":", _) => Some(60),
            (2, _, Some([b":", _])) => Some(24),
            (2, _, _) if is_date && index < 2 => Some([13, 32][index]),
            _ => None,
        };
        let groups = Group::all(separator, digits.len().min(2 * MAX_DIGITS), radix)?;
        template.groups.extend(groups);
    }
    // A time to the nanosecond fits an integer only without its century.
    let leading_range = POWERS[leading.len().min(MAX_DIGITS)] as i64;
    if template.unit()?.checked_mul(leading_range).is_none() && leading.len() == 4 {
        template.prefix = seed[..prefix.len() + 2].to_vec();
        template.least_leading = 2;
    }
    let longest = template.prefix.len().max(template.suffix.len());
    (template.groups.len() <= MAX_GROUPS && longest <= LONGEST_AFFIX).then_some(template)
}

/// Empties a run and returns it, unless it is digits.
fn take_text<'a>(run: Option<&mut &'a [u8]>) -> &'a [u8] {
    let text = run.filter(|run| run.first().is_some_and(|it| !it.is_ascii_digit()));
    text.map_or(&[], std::mem::take)
}

/// The digits after `point`, unless all have the same number of them.
fn fraction(point: u8, suffix: usize, text: &[u8], sample: &[Value]) -> Option<Fraction> {
    let (mut least, mut most, mut with_last_zero) = (usize::MAX, 0, None);
    for value in sample {
        let number = &value.of(text)[..value.len().saturating_sub(suffix)];
        let last_digits = number.iter().rev().take_while(|it| it.is_ascii_digit());
        let count = last_digits.count();
        let has_point = number[..number.len() - count].last() == Some(&point);
        let positions = if has_point { count } else { 0 };
        if count > 0 && positions <= MAX_DIGITS {
            (least, most) = (least.min(positions), most.max(positions));
            if has_point && number.last() == Some(&b'0') {
                with_last_zero = with_last_zero.max(Some(positions));
            }
        }
    }
    // Where none ends in a zero, shorter ones are likely that the sample has missed.
    let least = with_last_zero.unwrap_or(if least < most { 0 } else { most });
    (least < most).then_some(Fraction { point, least, most })
}
