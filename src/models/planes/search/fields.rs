//! Cuts a record of known width into the fields that cost least.
//!
//! Each byte is first costed by itself. That shows where a number can be, since its bytes get
//! calmer towards the high end. Those positions are tried in every coding, and dynamic programming
//! picks the cheapest that tile the record.

use super::candidate::{ByteCost, Candidate, best_coding, charge};
use super::sampled::RecordSample;
use crate::analysis::sample::LEAST_SHARE;
use crate::models::planes::layout::{FIELD_SIZES, Field};

/// The cheapest fields, in order. The last may run on into the next record.
pub fn cheapest(sampled: &mut RecordSample) -> Vec<Candidate> {
    let width = sampled.width;
    let bytes = Vec::from_iter((0..width).map(|offset| ByteCost::at(sampled, offset)));
    let at_offset = |offset| {
        let sizes = FIELD_SIZES.into_iter().filter(|&size| size <= width);
        let fields = sizes.flat_map(|size| [Field::plain(size, false), Field::plain(size, true)]);
        let fields = fields.filter(|field| field.size > 1 || !field.big_endian);
        Vec::from_iter(fields.filter_map(|field| best_coding(sampled, &bytes, offset, field)))
    };
    let candidates: Vec<Vec<_>> = (0..width).map(at_offset).collect();

    let tiled = tile(&candidates);
    let mut best = link(sampled, &tiled);
    for channels in channels(&candidates) {
        let is_tiled = |one: &Candidate| {
            tiled
                .iter()
                .any(|it| it.offset == one.offset && it.field == one.field)
        };
        let is_new = !channels.iter().all(is_tiled);
        // Fields of one kind may be channels, which gain from their neighbours.
        if is_new && LEAST_SHARE * cost(&channels) < cost(&tiled) {
            let linked = link(sampled, &channels);
            if cost(&linked) < cost(&best) {
                best = linked;
            }
        }
    }
    best
}

fn cost(fields: &[Candidate]) -> f32 {
    fields.iter().map(|candidate| candidate.cost).sum()
}

/// The bits for each record, without the charges for time.
pub fn bits(fields: &[Candidate]) -> f32 {
    let charges: f32 = fields.iter().map(|it| charge(&it.field)).sum();
    (cost(fields) - charges).max(0.0)
}

/// For each size, the cheapest way to read the record as several numbers of one kind.
fn channels(candidates: &[Vec<Candidate>]) -> impl Iterator<Item = Vec<Candidate>> {
    let width = candidates.len();
    let sizes = FIELD_SIZES.into_iter();
    let sizes = sizes.filter(move |&size| size < width && width.is_multiple_of(size));
    sizes.filter_map(move |size| {
        let firsts = candidates[..size].iter().flatten();
        let firsts = firsts.filter(|first| first.field.size == size);
        let rows = firsts.filter_map(|first| {
            let order = first.field.big_endian;
            let is_alike = |it: &Candidate| (it.field.size, it.field.big_endian) == (size, order);
            let positions = candidates[first.offset..].iter().step_by(size);
            let alike = positions.map(|position| position.iter().copied().find(is_alike));
            alike.collect::<Option<Vec<_>>>()
        });
        rows.min_by(|one, other| cost(one).total_cmp(&cost(other)))
    })
}

/// The cheapest of the candidates at each offset that together cover the record.
fn tile(candidates: &[Vec<Candidate>]) -> Vec<Candidate> {
    let width = candidates.len();
    let mut best = (f32::INFINITY, Vec::new());
    // Some field starts within the size of the largest.
    for start in 0..width.min(FIELD_SIZES[FIELD_SIZES.len() - 1]) {
        // The least cost of the first so many bytes, and the last field of that tiling.
        let mut cheapest: Vec<(f32, Option<Candidate>)> = vec![(f32::INFINITY, None); width + 1];
        cheapest[0].0 = 0.0;
        for done in 0..width {
            for &candidate in &candidates[(start + done) % width] {
                let cost = cheapest[done].0 + candidate.cost;
                let end = cheapest.get_mut(done + candidate.field.size);
                if let Some(end) = end.filter(|end| cost < end.0) {
                    *end = (cost, Some(candidate));
                }
            }
        }
        if cheapest[width].0 < best.0 {
            let (mut fields, mut end) = (Vec::new(), width);
            while let Some(candidate) = cheapest[end].1 {
                fields.push(candidate);
                end -= candidate.field.size;
            }
            fields.reverse();
            best = (cheapest[width].0, fields);
        }
    }
    best.1
}

/// Takes off neighbours wherever that pays.
pub fn link(sampled: &mut RecordSample, fields: &[Candidate]) -> Vec<Candidate> {
    let count = fields.len();
    let link = |index: usize| {
        let before = &fields[(index + count - 1) % count];
        let linked = (count > 1).then(|| fields[index].less(sampled, before));
        linked.flatten().unwrap_or(fields[index])
    };
    let mut linked: Vec<_> = (0..count).map(link).collect();
    // The first field has no neighbour, so the record starts where one would gain least.
    let gain = |index: usize| fields[index].cost - linked[index].cost;
    let first = (0..count).min_by(|&one, &other| gain(one).total_cmp(&gain(other)));
    let first = first.unwrap_or(0);
    linked[first] = fields[first];
    linked.rotate_left(first);
    linked
}
