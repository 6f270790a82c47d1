//! Any shape must restore any bytes, whether or not it suits them.

use fastrand::Rng;
use huff::internals::layout::{Coding, Delta, FIELD_SIZES, Field, Prediction, RecordLayout, Scale};
use huff::internals::{Buffer, Cursor, Decoding, Encoding, Level, Model, Simd, batches, encode_as};

fn pick<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())]
}

fn random_field(rng: &mut Rng, before: Option<&Field>) -> Field {
    let size = match before {
        Some(before) if rng.bool() => before.size,
        _ => pick(rng, &FIELD_SIZES),
    };
    let mut field = Field {
        size,
        big_endian: rng.bool(),
        coding: Coding::AsItIs,
    };
    let largest = u64::MAX >> (64 - 8 * size);
    let factor = pick(rng, &[1, 1, 2, 5, 256, 1000, 60_000_000_000]);
    let divisor = pick(rng, &[1, 100, 1 << 15, 1 << 53]);
    let prediction = Prediction {
        scale: Scale {
            base: pick(rng, &[0, 3, largest / 2, largest]),
            factor: if size > 1 && factor < largest {
                factor
            } else {
                1
            },
            divisor: (size >= 4 && rng.bool()).then_some(divisor),
        },
        less_neighbour: rng.bool() && before.is_some_and(|it| it.can_lead(&field)),
        delta: pick(rng, &[Delta::None, Delta::First, Delta::Second]),
    };
    field.coding = match rng.u8(..6) {
        0 => Coding::AsItIs,
        1 if matches!(size, 2 | 4 | 8) => Coding::Float,
        _ => Coding::Predicted(prediction),
    };
    field
}

/// The bits of a value that is often near the field's scale, and often awkward.
fn random_value(rng: &mut Rng, size: usize) -> u64 {
    let sign = 1 << (8 * size - 1);
    let float = |value: f64| match size {
        4 => (value as f32).to_bits().into(),
        _ => value.to_bits(),
    };
    let near = match rng.u8(..8) {
        0 => rng.u64(..),
        // Zeros of both signs and the extreme integers, beside subnormals and NaNs.
        1 => pick(rng, &[0, sign, sign - 1, u64::MAX]),
        2 => float(pick(
            rng,
            &[f64::NAN, f64::INFINITY, f64::NEG_INFINITY, f64::MAX],
        )),
        3 => float(2f64.powi(rng.i32(20..66)) / 100.0),
        4 => (rng.i64(-50..50) * 1000) as u64,
        _ => float(f64::from(rng.i32(-9999..9999)) / 100.0),
    };
    near.wrapping_add_signed(pick(rng, &[0, 0, 0, 0, 1, -1, 127, -127, 128, -128]))
}

#[test]
fn any_shape_restores_any_bits_alike_on_every_kernel() {
    let rng = &mut Rng::with_seed(1);
    // Each kernel keeps its contexts, so that nothing may depend on what an earlier block left there.
    let contexts = |simd| (Encoding::new(simd, Level::QUICK), Decoding::new(simd));
    let mut contexts: Vec<_> = Simd::supported().into_iter().map(contexts).collect();
    for round in 0..400 {
        let mut fields = Vec::new();
        for _ in 0..rng.usize(1..=8) {
            fields.push(random_field(rng, fields.last()));
        }
        let shape = RecordLayout {
            head: rng.usize(..70),
            fields,
        };
        let mut block = vec![b'h'; shape.head];
        // Some lengths end just after a piece, whose last records the next one builds on.
        let piece = batches(usize::MAX, shape.width()).next().unwrap().len();
        for _ in 0..if round % 8 == 0 {
            piece + rng.usize(..5)
        } else {
            rng.usize(1..90)
        } {
            for field in &shape.fields {
                let bytes = &mut random_value(rng, field.size).to_le_bytes()[..field.size];
                if field.big_endian {
                    bytes.reverse();
                }
                block.extend(&*bytes);
            }
        }
        block.truncate(block.len() - rng.usize(..shape.width()));

        let mut payloads = Vec::new();
        for (encoding, decoding) in &mut contexts {
            let (payload, mut restored) = (encode_as(&block, &shape, encoding), Buffer::default());
            let result = decoding.block(Model::Planes, &payload, block.len(), &mut restored);
            assert!(result.is_ok() && *restored == block, "{shape:?}");
            let read = RecordLayout::read(&mut Cursor::new(&payload), block.len());
            assert_eq!(read.unwrap().0, shape);
            payloads.push(payload.to_vec());
        }
        assert!(
            payloads.iter().all(|payload| *payload == payloads[0]),
            "{shape:?}"
        );
    }
}

#[test]
fn the_shape_of_method_2_is_described_too() {
    let describe = |model: Model, payload: &[u8]| {
        Decoding::new(Simd::supported()[0]).describe(model.into(), payload, 100)
    };
    let stereo = [5 << 5 | 2 << 3, 1, 2, 3, 4];
    assert_eq!(
        describe(Model::SimplePlanes, &stereo).unwrap(),
        "records of 4 bytes: two 16-bit little-endian integers, differences"
    );
    assert_eq!(describe(Model::SimplePlanes, &stereo[..3]), None);
    assert_eq!(describe(Model::Bytes, &stereo), None);
}
