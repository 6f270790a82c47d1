//! Trees, canonical codes, and the stored form of their lengths.

use huff::Damage;
use huff::huffman::{CodeError, Codeword, Node, Tree, canonical_codes};
use huff::internals::{self, Buffer, Decoding, Model, Simd};

fn spelled(lengths: &[u8]) -> Result<Vec<String>, CodeError> {
    canonical_codes(lengths).map(|codes| codes.iter().map(Codeword::to_string).collect())
}

#[test]
fn a_count_of_zero_gets_no_leaf() {
    let tree = Tree::new(&[0u8, 3, 0, 1]).unwrap();
    assert_eq!(tree.code_lengths(), [0, 1, 0, 1]);
    assert_eq!(tree.merges()[0].children, [Node::Leaf(3), Node::Leaf(1)]);
    assert_eq!(Tree::new(&[0u8, 7]).unwrap().code_lengths(), [0, 1]);
    assert_eq!(Tree::new(&[0u8; 2]).unwrap().code_lengths(), [0, 0]);
    assert_eq!(Tree::new::<u8>(&[]).unwrap().merges(), []);
}

#[test]
fn sums_are_exact_or_refused() {
    let tree = Tree::new(&[u64::MAX; 2]).unwrap();
    assert_eq!(tree.merges()[0].weight, 2 * u128::from(u64::MAX));
    assert!(Tree::new(&[u128::MAX - 1, 1]).is_ok());
    let refusal = Tree::new(&[u128::MAX, 1]).unwrap_err();
    assert_eq!(refusal, CodeError::CountOverflow);
}

#[test]
fn the_deepest_tree_has_lengths_but_no_codewords() {
    let pairs = std::iter::successors(Some((1u128, 1)), |&(a, b)| Some((b, a + b)));
    let fibonacci: Vec<_> = pairs.map(|(a, _)| a).take(184).collect();
    let tree = Tree::new(&fibonacci).unwrap();
    let refusal = CodeError::TooLong { length: 183 };
    assert_eq!(spelled(tree.code_lengths()), Err(refusal));
}

#[test]
fn lengths_may_fill_the_code_but_not_overfill_it() {
    assert_eq!(spelled(&[0, 2, 1]).unwrap(), ["", "10", "0"]);
    assert_eq!(spelled(&[1, 1, 1]), Err(CodeError::Overfull));
    assert_eq!(spelled(&[1; 1000]), Err(CodeError::Overfull));

    let mut lengths: Vec<u8> = (1..=127).chain([127]).collect();
    assert_eq!(spelled(&lengths).unwrap()[127], "1".repeat(127));
    lengths.push(127);
    assert_eq!(spelled(&lengths), Err(CodeError::Overfull));
}

#[test]
fn a_tie_goes_to_the_older_node() {
    // Taking the newer node first would give the equally optimal but deeper 3, 3, 2, 1.
    let counts = [1u32, 1, 2, 2];
    assert_eq!(Tree::new(&counts).unwrap().code_lengths(), [2; 4]);
    assert_eq!(internals::Tree::build(&counts).code_lengths(), [2; 4]);
}

#[test]
fn codewords_match_the_example_in_rfc_1951() {
    let codes = canonical_codes(&[3, 3, 3, 3, 3, 2, 4, 4]).unwrap();
    let values: Vec<_> = codes.iter().map(|codeword| codeword.value()).collect();
    assert_eq!(values, [2, 3, 4, 5, 6, 0, 14, 15]);
}

/// Decodes a span of eight bytes, whose table gives `lengths` to the bytes from `first` on.
fn decode_with_table(first: u32, lengths: &[i32]) -> Result<(), Damage> {
    let unary = |number| (0..=number).map(move |bit| bit == number);
    let gamma = |number: u32| {
        let low_bits = (0..number.ilog2()).map(move |bit| number >> bit & 1 == 1);
        unary(number.ilog2()).chain(low_bits)
    };
    let (count, mut before) = (lengths.len() as u32, 8);
    let mut bits = Vec::from_iter([count - 1, first + 1, count].into_iter().flat_map(gamma));
    // The steps have no low bits.
    bits.extend([false; 2]);
    for &length in lengths {
        let step = length - std::mem::replace(&mut before, length);
        bits.extend(unary((step << 1 ^ step >> 31) as u32));
    }
    // The first codeword has one bit.
    bits.extend([false; 8]);
    let byte = |bits: &[bool]| bits.iter().rfold(0, |byte, &bit| byte << 1 | u8::from(bit));
    let serial_span = 7 << 2 | 2;
    let payload = Vec::from_iter([serial_span].into_iter().chain(bits.chunks(8).map(byte)));
    let mut decoding = Decoding::new(Simd::chosen().unwrap());
    decoding.block(Model::Bytes, &payload, 8, &mut Buffer::default())
}

#[test]
fn bad_code_lengths_are_refused() {
    assert_eq!(decode_with_table(1, &[1, 2, 2]), Ok(()));
    let (size, limit) = (257, 256);
    for (first, lengths, cause) in [
        (1, &[1, 1, 2][..], Damage::OverfullCode),
        (1, &[1, 2, 3], Damage::IncompleteCode),
        (1, &[8, 33], Damage::CodeLength),
        (1, &[0, 1], Damage::CodeLength),
        (255, &[1, 1], Damage::TooLarge { size, limit }),
    ] {
        assert_eq!(decode_with_table(first, lengths), Err(cause));
    }
}
