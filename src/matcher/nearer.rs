//! DEFLATE stores a long match in pieces, and each piece pays for the offset again. So among long
//! candidates the nearest is the cheapest, which a parser that pays once cannot see.

use super::{Match, Matches};

/// Ends each candidate where a nearer one takes over for more than `piece` bytes.
pub fn cut_where_nearer(candidates: &mut Matches, piece: u32) {
    let overlap = |a: &Match, b: &Match| a.end.min(b.end).saturating_sub(a.start.max(b.start));
    let all = candidates.iter_from(0).enumerate();
    let mut long: Vec<_> = all.filter(|(_, it)| it.end > it.start + piece).collect();
    long.sort_unstable_by_key(|&(index, found)| (found.offset, found.start, index));
    // These hardly overlap, so a batch has few of them.
    let mut nearest: Vec<Match> = Vec::new();
    for (index, found) in long {
        match nearest.iter().find(|near| overlap(near, &found) > piece) {
            Some(near) if near.offset < found.offset => {
                candidates.ends[index] = near.start.max(found.start);
            }
            Some(_) => {}
            None => nearest.push(found),
        }
    }
}
