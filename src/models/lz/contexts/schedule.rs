//! When to look for contexts. A look takes about as long as finding a section's matches, so the quick
//! levels keep a plan for as long as it pays, and rest after a look that found none.

use super::{MIN_SYMBOLS, Plain};
use crate::codec::{Encoding, Work};
use crate::common::Buffer;

/// One kind of a section's symbols, which contexts may split.
pub trait Symbols {
    type Plan;

    /// What it takes to split them and to put them back in order.
    fn work(&self) -> Work;

    /// Contexts that are likely to repay so much `work`.
    fn plan(&mut self, plain: Plain, work: Work, cx: &mut Encoding) -> Option<Self::Plan>;

    fn write(&mut self, plan: &Self::Plan, cx: &mut Encoding, out: &mut Buffer);
}

/// What a look takes for each symbol of its sample, when a few sections share its plan.
const WORK_PER_SAMPLED: usize = 20;

pub struct Schedule<P> {
    /// With the share of the symbols' size that it saved at first.
    plan: Option<(P, f32)>,
    /// The sections left to rest, and the length of the last rest.
    rests: u32,
    last_rest: u32,
}

impl<P> Default for Schedule<P> {
    fn default() -> Self {
        Self {
            plan: None,
            rests: 0,
            last_rest: 0,
        }
    }
}

impl<P: Clone> Schedule<P> {
    /// Writes `symbols`, as a split if that pays. With one code, their `stream` comes to `size`.
    pub fn write(
        &mut self,
        symbols: &mut impl Symbols<Plan = P>,
        (stream, size): (&[u8], f32),
        plain: Plain,
        cx: &mut Encoding,
        out: &mut Buffer,
    ) -> Option<P> {
        let plan = self.try_split(symbols, (stream.len(), size), plain, cx, out);
        if plan.is_none() {
            cx.coder.encode_in(cx.level.style, stream, out);
        }
        plan
    }

    fn try_split(
        &mut self,
        symbols: &mut impl Symbols<Plan = P>,
        (count, size): (usize, f32),
        plain: Plain,
        cx: &mut Encoding,
        out: &mut Buffer,
    ) -> Option<P> {
        let (effort, work, start) = (cx.level.contexts, symbols.work(), out.len());
        let (plan, first_share) = match self.plan.take() {
            Some((plan, share)) => (plan, Some(share)),
            None if self.rests > 0 => {
                self.rests -= 1;
                return None;
            }
            None => {
                let with_look = work + (WORK_PER_SAMPLED * count.min(effort.sample)) as Work;
                if count < MIN_SYMBOLS || !plain.is_beaten(size / 2.0, with_look, cx) {
                    return None;
                }
                if !effort.is_thorough {
                    self.last_rest = 2 * self.last_rest + 1;
                    self.rests = self.last_rest;
                }
                (symbols.plan(plain, with_look, cx)?, None)
            }
        };
        symbols.write(&plan, cx, out);
        let saving = size - (out.len() - start) as f32;
        if !effort.is_thorough {
            if !plain.is_beaten(saving, work, cx) {
                out.truncate(start);
                return None;
            }
            // Once it saves an eighth less, the data has changed.
            let first_share = first_share.unwrap_or(saving / size);
            self.plan =
                (8.0 * saving >= 7.0 * first_share * size).then(|| (plan.clone(), first_share));
            (self.rests, self.last_rest) = (0, 0);
        }
        cx.work += 2.0 * count as Work;
        Some(plan)
    }
}
