//! Children, and regions of machine code that the encoder would never choose.

use fastrand::Rng;
use huff::internals::Model;
use huff::{Damage, Error, Method};

use super::edges::{block, both_accept};
use crate::generators::programs::tangle;
use crate::support::{blocks, compress_with, error_of, forge, varint};

/// A payload of method 9. Each region is a machine, a gap and a length.
fn code(regions: &[(u8, usize, usize)], child: &[u8]) -> Vec<u8> {
    let mut payload = varint(regions.len());
    for &(machine, gap, len) in regions {
        payload.extend([vec![machine], varint(gap), varint(len)].concat());
    }
    [&payload, child].concat()
}

/// A child of `len` bytes: `start`, and then zeros.
fn child(start: &[u8], len: usize) -> Vec<u8> {
    let (raw, repeated) = (4 * (start.len() - 1), 4 * (len - start.len() - 1) + 1);
    [&[1][..], &varint(raw), start, &varint(repeated), &[0]].concat()
}

fn assert_refuses_child(payload: &[u8], size: usize, method: u8) {
    let block = block(Model::Code, size, payload);
    assert!(!both_accept(&[block]));
    let error = error_of(&forge([block]));
    let expected = Damage::Child { method };
    assert!(matches!(error, Error::Damaged { cause, .. } if cause == expected));
}

#[test]
fn a_child_is_lower_than_its_parent() {
    let original = [[1; 200], [2; 200]].concat();
    for &method in Method::ALL {
        let file = compress_with(method, &original);
        let (header, payload) = blocks(&file)[0];
        let number = header.model as u8;
        let payload = code(&[], &[&[number], payload].concat());
        if [1, 3, 7, 8, 15].contains(&number) {
            assert!(
                both_accept(&[block(Model::Code, 400, &payload)]),
                "{method}"
            );
        } else if number != 0 {
            assert_refuses_child(&payload, 400, number);
        }
    }
    for number in [2, 4, 5, 6].into_iter().chain(9..15).chain(16..=255) {
        assert_refuses_child(&code(&[], &[number]), 400, number);
    }
}

#[test]
fn nesting_without_end_is_refused_at_its_first_step() {
    assert_refuses_child(&[0, 9].repeat(500_000), 1 << 20, 9);
}

#[test]
fn regions_at_their_limits() {
    let accepts = |regions: &[_]| {
        let payload = code(regions, &child(b"?", 20_000));
        both_accept(&[block(Model::Code, 20_000, &payload)])
    };
    assert!(accepts(&[]) && accepts(&[(0, 0, 20_000), (2, 0, 0)]));
    assert!(accepts(&[(1, 20_000, 0)]) && !accepts(&[(1, 20_001, 0)]));
    assert!(!accepts(&[(0, 1, 20_000)]) && !accepts(&[(0, 0, 20_000), (0, 0, 1)]));
    assert!(!accepts(&[(3, 0, 1)]));
    assert!(accepts(&[(1, 1, 1); 4096]) && !accepts(&[(1, 1, 1); 4097]));
}

#[test]
fn any_regions_of_tangled_instructions_come_out_alike() {
    let rng = &mut Rng::with_seed(32);
    for _ in 0..100 {
        let longest = [9, 100, 3000][rng.usize(..3)];
        let region = |_| (rng.u8(..3), rng.usize(..3), rng.usize(..longest));
        let regions: Vec<_> = (0..4).map(region).collect();
        let len = 4 * longest + 8;
        let payload = code(&regions, &child(&tangle(rng, len), len + 100));
        assert!(both_accept(&[block(Model::Code, len + 100, &payload)]));
    }
}
