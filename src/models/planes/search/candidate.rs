//! The cheapest coding for one field at one position in the record.

use super::sampled::RecordSample;
use super::scales::{self, FIRST_VALUES, VALUES};
use crate::models::planes::layout::{Coding, Delta, Field, Scale};

// Costs are in bits for each record.

/// A field takes time, and a sample is more likely to flatter many. Higher charges would give up
/// more size for a simpler layout.
const FIELD_CHARGE: f32 = 0.12;
/// Settles near ties: for fewer steps of prediction, for little-endian, and for rotating a float,
/// which gathers its noise into planes that are quick to store.
pub const TIE_CHARGE: f32 = 0.03;
/// Some numbers cost the same if read from the wrong byte on, with a factor that is out by 256. This
/// favours round factors, and more of it would outweigh real gains.
const UNROUND_CHARGE: f32 = 0.003;

// These spare the search codings that cannot be. Looser ones would find a few more, in more time.

/// A byte that costs more than this is noise, and cannot be the high end of a number.
const NOISE: f32 = 7.7;
/// Above this, a byte is lively: it may be the low end of a float, or start a number of its own even
/// after a noisier one.
const CALM: f32 = 3.7;
/// What carries can add to a byte's cost: over the byte below it, or over its cost in a number.
const CARRY: f32 = 1.3;

pub const BYTE: Field = Field::plain(1, false);

/// A field at a position in the record.
#[derive(Clone, Copy)]
pub struct Candidate {
    pub offset: usize,
    pub field: Field,
    pub cost: f32,
}

/// What one byte of the record costs by itself.
#[derive(Clone, Copy)]
pub struct ByteCost {
    pub as_it_is: f32,
    pub differences: f32,
}

impl ByteCost {
    pub fn at(sampled: &mut RecordSample, offset: usize) -> Self {
        let as_it_is = sampled.cost(offset, &BYTE);
        let differences = BYTE.predicted(Scale::from_base(0), Delta::First);
        let differences = (as_it_is > 0.0).then(|| sampled.cost(offset, &differences));
        Self {
            as_it_is,
            differences: differences.unwrap_or(0.0),
        }
    }

    pub fn least(self) -> f32 {
        self.as_it_is.min(self.differences)
    }
}

/// The best coding for a number of this size and byte order, unless its bytes rule that out.
pub fn best_coding(
    sampled: &mut RecordSample,
    bytes: &[ByteCost],
    offset: usize,
    field: Field,
) -> Option<Candidate> {
    let size = field.size;
    let mut own = [bytes[offset]; 8];
    let own = &mut own[..size];
    for (position, byte) in own.iter_mut().enumerate() {
        *byte = bytes[(offset + position) % bytes.len()];
    }
    if field.big_endian {
        own.reverse();
    }
    let calms = |pair: &[ByteCost]| pair[1].least() <= pair[0].least() + CARRY;
    if size > 1 && (own[size - 1].least() > NOISE || !calms(&own[size - 2..])) {
        return None;
    }
    let below = offset
        + if field.big_endian {
            size
        } else {
            bytes.len() - 1
        };
    let below = bytes[below % bytes.len()].least();
    if size > 1 && own[0].as_it_is > 0.0 && own[0].least() + CARRY < below.min(CALM) {
        // This is only the calm end of a longer number.
        return None;
    }
    let as_it_is: f32 = own.iter().map(|byte| byte.as_it_is).sum();
    let differences: f32 = own.iter().map(|byte| byte.differences).sum();
    let mut best = Candidate {
        offset,
        field,
        cost: as_it_is + charge(&field),
    };
    if as_it_is == 0.0 {
        return Some(best);
    }
    let may_be_level = as_it_is < differences + CARRY;
    // Over noise, a varied top byte gains no more from a prediction of the number than by itself.
    let is_top_alone =
        own[..size - 1].iter().all(|byte| byte.least() > NOISE) && own[size - 1].least() > CARRY;
    let may_drift = differences < as_it_is + if is_top_alone { FIELD_CHARGE } else { CARRY };
    let is_plain_number = own[0].as_it_is > 0.0 && own.windows(2).all(calms);
    if size == 1 {
        if differences + TIE_CHARGE < as_it_is {
            let scale = Scale::from_base(middle(sampled, offset, field));
            best.field = field.predicted(scale, Delta::First);
            best.cost = differences + FIELD_CHARGE + TIE_CHARGE;
            best.consider(sampled, field.predicted(scale, Delta::Second));
        }
        return Some(best);
    }
    if is_plain_number {
        if may_be_level && size != 3 && own[0].as_it_is > CALM && own[size - 1].as_it_is > 0.0 {
            best.consider(sampled, field.coded(Coding::Float));
        }
        let may_be_level = may_be_level && (!is_top_alone || may_drift);
        if may_be_level || may_drift {
            let scale = Scale::from_base(middle(sampled, offset, field));
            best.consider_orders(sampled, scale, may_be_level, may_drift);
        }
    }
    let constant = own.iter().take_while(|byte| byte.as_it_is == 0.0).count();
    // Constant low bytes are as cheap in fields of their own, unless they part two channels.
    let may_be_channel = size <= 4 && sampled.width.is_multiple_of(size) && sampled.width > size;
    let is_shifted_number = may_be_channel && own[constant..].windows(2).all(calms);
    let constant = if is_shifted_number { 0 } else { constant };
    for scale in scales_with_gaps(sampled, offset, field, 1 << (8 * constant)) {
        best.consider_orders(sampled, scale, true, true);
    }
    (is_plain_number || best.field.has_corrections()).then_some(best)
}

fn middle(sampled: &RecordSample, offset: usize, field: Field) -> u64 {
    scales::middle(&sampled.values(offset, field, FIRST_VALUES), field.size)
}

/// A factor has to be over the `known` one, which constant low bytes explain.
fn scales_with_gaps(sampled: &RecordSample, offset: usize, field: Field, known: u64) -> Vec<Scale> {
    let (size, first) = (field.size, sampled.values(offset, field, FIRST_VALUES));
    let all = || sampled.values(offset, field, VALUES);
    let mut found = Vec::new();
    if size >= 4 && scales::may_be_fractions(&first, size) {
        found = scales::of_floats(&all(), size);
    }
    if scales::may_have_factor(&first, size, known) {
        found.extend(Some(scales::of_integers(&all(), size)).filter(|it| it.factor > known));
    }
    found
}

/// What is charged for a field beyond its bits.
pub fn charge(field: &Field) -> f32 {
    let order = if field.big_endian { TIE_CHARGE } else { 0.0 };
    let coding = match field.coding {
        Coding::AsItIs => 0.0,
        Coding::Float => -TIE_CHARGE,
        Coding::Predicted(prediction) => {
            let steps = prediction.delta as u8 + u8::from(prediction.less_neighbour);
            let scale = match prediction.scale.has_gaps() {
                // It takes a conversion, and a plane of corrections.
                true => 2.0 * FIELD_CHARGE + UNROUND_CHARGE * unroundness(prediction.scale.factor),
                false => 0.0,
            };
            TIE_CHARGE * f32::from(steps.max(1)) + scale
        }
    };
    FIELD_CHARGE + order + coding
}

/// How far a factor is from having as many twos as fives.
fn unroundness(factor: u64) -> f32 {
    let powers = std::iter::successors(Some(5u64), |power| power.checked_mul(5));
    let fives = powers.take_while(|&it| factor.is_multiple_of(it)).count();
    factor.trailing_zeros().abs_diff(fives as u32) as f32
}

impl Candidate {
    /// Takes `field` in its place if that is cheaper, and returns what it costs.
    fn consider(&mut self, sampled: &mut RecordSample, field: Field) -> f32 {
        let cost = sampled.cost(self.offset, &field) + charge(&field);
        if cost < self.cost {
            (self.field, self.cost) = (field, cost);
        }
        cost
    }

    fn consider_orders(
        &mut self,
        sampled: &mut RecordSample,
        scale: Scale,
        level: bool,
        drifting: bool,
    ) {
        let field = self.field;
        let mut cost = |order| self.consider(sampled, field.predicted(scale, order));
        let without = level.then(|| cost(Delta::None));
        // Second differences help only where the first did.
        if drifting && cost(Delta::First) < without.unwrap_or(f32::INFINITY) {
            cost(Delta::Second);
        }
    }

    /// Whether its differences are stored.
    pub fn drifts(&self) -> bool {
        self.field
            .prediction()
            .is_some_and(|it| it.delta != Delta::None)
    }

    /// The same kind of number at another offset, in the order of differences that suits it there.
    pub fn moved(&self, sampled: &mut RecordSample, offset: usize) -> Self {
        let mut moved = Self {
            offset,
            cost: f32::INFINITY,
            ..*self
        };
        if let Some(prediction) = self.field.prediction() {
            moved.consider_orders(sampled, prediction.scale, false, true);
        }
        moved
    }

    /// This field less `neighbour`, which is the one before it, if that is cheaper.
    pub fn less(&self, sampled: &mut RecordSample, neighbour: &Self) -> Option<Self> {
        let can_follow = neighbour.field.can_lead(&self.field);
        let mut prediction = self.field.prediction().filter(|_| can_follow)?;
        prediction.less_neighbour = true;
        let mut best = *self;
        let offset = neighbour.offset + neighbour.field.size;
        // What is left is often calmer, and then needs fewer differences.
        let orders = [Delta::Second, Delta::First, Delta::None];
        for delta in orders.into_iter().skip(2 - prediction.delta as usize) {
            prediction.delta = delta;
            let field = self.field.coded(Coding::Predicted(prediction));
            let cost = sampled.cost_after(&neighbour.field, offset, &field) + charge(&field);
            if cost < best.cost {
                (best.field, best.cost) = (field, cost);
            } else if cost > best.cost + CARRY {
                break;
            }
        }
        (best.cost < self.cost).then_some(best)
    }
}
