//! Descriptions of records that the encoder would never choose.

use fastrand::Rng;
use huff::internals::{Buffer, Model};

use super::edges::{block, both_accept};
use crate::support::{error_of, forge};

const RECORDS: usize = 100;

/// Doubles with two decimals, of which some are missing.
pub fn prices_with_gaps(count: usize) -> Vec<u8> {
    let mut rng = Rng::with_seed(23);
    let price = |index: usize| match index % 17 {
        9 => f64::NAN,
        _ => f64::from(rng.i32(2000..2050)) / 100.0,
    };
    (0..count).map(price).flat_map(f64::to_le_bytes).collect()
}

#[derive(Clone, Copy)]
struct Field {
    first_byte: u8,
    factor: u64,
    divisor: u64,
}

impl Field {
    fn unscaled(first_byte: u8) -> Self {
        Self {
            first_byte,
            factor: 1,
            divisor: 0,
        }
    }

    fn size(self) -> usize {
        usize::from(self.first_byte & 7) + 1
    }
}

/// Whether a block with these fields is accepted. Its planes are random, each of its scaled fields
/// marks two exceptions, and stores `exceptions`.
#[track_caller]
fn accepts(fields: &[Field], exceptions: u8) -> bool {
    let rng = &mut Rng::with_seed(24);
    let mut payload = Buffer::default();
    payload.push(fields.len() as u8 - 1);
    for field in fields {
        payload.push(field.first_byte);
        if field.first_byte >> 4 & 7 >= 2 {
            payload.extend(&rng.u64(..).to_le_bytes()[..field.size()]);
            payload.push_varint(field.factor);
            payload.push_varint(field.divisor);
        }
    }
    payload.extend(b"\x02hi");
    // A stream of a raw span of 3 bytes, and then a repeated span.
    let plane = |start: [u8; 4], payload: &mut Buffer| {
        payload.extend(&[1, 4 * 2]);
        payload.extend(&start[..3]);
        payload.push_varint(4 * (RECORDS as u64 - 4) + 1);
        payload.push(start[3]);
    };
    for field in fields {
        for _ in 0..field.size() {
            plane(rng.u32(..).to_le_bytes(), &mut payload);
        }
        if (field.factor, field.divisor) != (1, 0) {
            plane([255, rng.u8(..255), 255, rng.u8(..3)], &mut payload);
            payload.push(exceptions);
            for _ in 0..field.size() {
                payload.push(0);
                (0..exceptions).for_each(|_| payload.push(rng.u8(..)));
            }
        }
    }
    let width: usize = fields.iter().map(|field| field.size()).sum();
    payload.extend(&vec![b'!'; width - 1]);
    both_accept(&[block(
        Model::Planes,
        2 + RECORDS * width + width - 1,
        &payload,
    )])
}

#[test]
fn every_first_byte_of_a_description() {
    let accepted = |before: fn(u8) -> Vec<u8>| {
        let is_accepted = |&byte: &u8| {
            let bytes = before(byte).into_iter().chain([byte]);
            accepts(&bytes.map(Field::unscaled).collect::<Vec<_>>(), 0)
        };
        (0..=255).filter(is_accepted).count()
    };
    // In each byte order: five sizes in four codings, and three sizes of float.
    let (unlinked, linked) = (2 * (5 * 4 + 3), 2 * 5 * 3);
    assert_eq!(accepted(|_| Vec::new()), unlinked);
    assert_eq!(accepted(|byte| vec![byte & 7 | 3 << 4]), unlinked + linked);
    assert_eq!(accepted(|byte| vec![byte & 7]), unlinked);
    assert_eq!(accepted(|_| vec![1 | 3 << 4]), unlinked + linked / 5);
}

#[test]
fn factors_and_divisors_at_their_limits() {
    for size in [1, 2, 3, 4, 8] {
        for factor in [0, 1, 6, 1 << 32, (1 << 63) - 1] {
            for divisor in [0, 1, 100, 1 << 53, (1 << 53) + 1] {
                let first = Field {
                    first_byte: (size - 1) | 4 << 4,
                    factor,
                    divisor,
                };
                let linked = Field {
                    first_byte: (size - 1) | 2 << 4 | 0x88,
                    ..first
                };
                let has_good_factor = factor == 1 || factor > 1 && size > 1;
                let has_good_divisor = divisor == 0 || divisor <= 1 << 53 && size >= 4;
                assert_eq!(
                    accepts(&[first, linked], 2),
                    has_good_factor && has_good_divisor
                );
            }
        }
    }
}

#[test]
fn every_exception_has_its_place() {
    let field = Field {
        first_byte: 7 | 3 << 4,
        factor: 1,
        divisor: 100,
    };
    assert_eq!(
        [1, 2, 3].map(|count| accepts(&[field], count)),
        [false, true, false]
    );
}

#[test]
fn a_record_has_at_most_64_bytes() {
    let (byte, long) = (Field::unscaled(0), Field::unscaled(7));
    assert!(accepts(&[byte; 64], 0) && accepts(&[long; 8], 0));
    assert!(!accepts(&[byte; 65], 0));
    assert!(!accepts(&[&[long; 8][..], &[byte]].concat(), 0));
}

#[test]
fn a_damaged_description_says_what_is_wrong() {
    let message = |payload| error_of(&forge([block(Model::Planes, 99, payload)])).to_string();
    assert!(message(&[0, 0x05]).ends_with("unknown plane layout 0x05"));
    assert!(message(&[64]).ends_with("a size of 65 is over its limit of 64"));
    assert!(message(&[0, 0, 100]).ends_with("a size of 100 is over its limit of 99"));
    assert!(message(&[1, 0]).ends_with("the block needs more data than it stores"));
}
