//! Every kernel against a plain loop.

use std::array::from_fn;
use std::num::Wrapping;
use std::ops::Add;

use huff::internals::Simd;

type Bytes = [u8; 64];
const LANES: usize = 16;
type Lanes = [u32; LANES];
const WIDEST_FIELD: u32 = 24;

fn for_each_kernel(check: impl Fn(Simd, &mut fastrand::Rng)) {
    for simd in Simd::supported() {
        let mut rng = fastrand::Rng::with_seed(5);
        (0..2000).for_each(|_| check(simd, &mut rng));
    }
}

#[test]
fn comparisons_give_a_bit_for_each_byte() {
    for_each_kernel(|simd, rng| {
        let mut bytes = || -> Bytes { from_fn(|_| [0, 1, 127, 128, 255][rng.usize(..5)]) };
        let (first, second) = (bytes(), bytes());
        let (equal, at_most) = (simd.equal(&first, &second), simd.at_most(&first, &second));
        for position in 0..64 {
            assert_eq!(
                equal >> position & 1 == 1,
                first[position] == second[position]
            );
            assert_eq!(
                at_most >> position & 1 == 1,
                first[position] <= second[position]
            );
        }
    });
}

#[test]
fn a_value_is_found_in_every_lane_that_has_it() {
    for_each_kernel(|simd, rng| {
        let lanes: Lanes = from_fn(|_| rng.u32(..4) << 15);
        let found = simd.find_lanes(&lanes, 1 << 16);
        assert_eq!(
            from_fn(|lane| found >> lane & 1 == 1),
            lanes.map(|lane| lane == 1 << 16)
        );
    });
}

#[test]
fn a_new_value_pushes_the_last_one_out() {
    for_each_kernel(|simd, rng| {
        let all: [u32; 1 + LANES] = from_fn(|_| rng.u32(..));
        let shifted = simd.shift_in(&from_fn(|lane| all[1 + lane]), all[0]);
        assert_eq!(shifted, all[..LANES]);
    });
}

#[test]
fn set_bits_are_listed_in_order() {
    for_each_kernel(|simd, rng| {
        let bits = [0, rng.u64(..), !0][rng.usize(..3)] ^ rng.u64(..) & rng.u64(..) >> rng.u8(..64);
        let expected: Vec<_> = (900..964).filter(|n| bits >> (n - 900) & 1 == 1).collect();
        let mut list = [0; 64];
        simd.list_bits(bits, 900, &mut list);
        assert_eq!(list[..expected.len()], expected);
    });
}

#[test]
fn words_are_found_near_far_and_past_the_end() {
    for_each_kernel(|simd, rng| {
        let data: [u8; 300] = from_fn(|_| rng.u8(..));
        let (first, spread) = (rng.u32(..300), rng.u32(100..130));
        let mut positions: Lanes = from_fn(|_| first + rng.u32(..spread));
        (positions[0], positions[8]) = (first, first);
        let byte = |position: usize| data.get(position).copied().unwrap_or(0);
        let word =
            |position: u32| u64::from_le_bytes(from_fn(|index| byte(position as usize + index)));
        let factor = rng.u64(..);
        let hash = |position| (word(position).wrapping_mul(factor) >> 32) as u32;
        assert_eq!(
            simd.hash_words(&data, &positions, factor),
            positions.map(hash)
        );
        let in_a_row = from_fn(|lane| hash(first + lane as u32));
        assert_eq!(simd.hash_row(&data, first, factor), in_a_row);
    });
}

#[test]
fn lanes_with_a_zero_are_dropped() {
    for_each_kernel(|simd, rng| {
        let most = rng.u32(..20);
        let (keys, values): (Lanes, Lanes) =
            (from_fn(|_| rng.u32(..)), from_fn(|_| rng.u32(..=most)));
        let mut kept = [[0; LANES]; 2];
        let count = simd.keep_nonzero([&values, &keys], kept.each_mut());
        let expected = values
            .into_iter()
            .zip(keys)
            .filter(|&(value, _)| value != 0);
        assert!(kept[0].into_iter().zip(kept[1]).take(count).eq(expected));
    });
}

#[test]
fn sums_run_on_from_the_value_before() {
    macro_rules! check {
        ($simd:ident, $len:ident, $random:expr, $plus:expr) => {
            let before = $random;
            let mut numbers: Vec<_> = (0..$len).map(|_| $random).collect();
            let sum_of = |count: usize| numbers[..count].iter().copied().fold(before, $plus);
            let (expected, total): (Vec<_>, _) = ((1..=$len).map(sum_of).collect(), sum_of($len));
            assert_eq!($simd.running_sums(&mut numbers, before), total);
            assert_eq!(numbers, expected);
        };
    }
    for_each_kernel(|simd, rng| {
        let len = rng.usize(..100);
        check!(simd, len, Wrapping(rng.u8(..)), Add::add);
        check!(simd, len, Wrapping(rng.u16(..)), Add::add);
        check!(simd, len, rng.u32(..), u32::wrapping_add);
        check!(simd, len, Wrapping(rng.u64(..)), Add::add);
    });
}

#[test]
fn fields_are_read_back_to_back() {
    for_each_kernel(|simd, rng| {
        let (bits, first_bit): (Bytes, _) = (from_fn(|_| rng.u8(..)), rng.u32(..8));
        let narrowest = rng.u32(..=WIDEST_FIELD);
        let widths: Lanes = from_fn(|_| rng.u32(narrowest..=WIDEST_FIELD));
        let mut stream =
            (first_bit..).map(|bit| u32::from(bits[bit as usize / 8] >> (bit % 8) & 1));
        let expected =
            widths.map(|width| (0..width).zip(&mut stream).map(|(n, bit)| bit << n).sum());
        let found = simd.read_fields(&bits, first_bit, &widths);
        assert_eq!(found, (expected, widths.iter().sum()));
    });
}

#[test]
fn copies_of_copies_reach_their_source() {
    for_each_kernel(|simd, rng| {
        let mut values: [Lanes; 2] = from_fn(|_| from_fn(|_| rng.u32(..)));
        let shortest = rng.u32(..=1);
        let longest = [1, 3, LANES as u32][rng.usize(..3)];
        let steps: Lanes = from_fn(|_| rng.u32(shortest..=longest));
        let mut expected = values.concat();
        for (position, step) in (LANES..).zip(steps) {
            expected[position] = expected[position - step as usize];
        }
        simd.copy_back(&mut values, &steps);
        assert_eq!(values.concat(), expected);
    });
}
