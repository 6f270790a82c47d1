//! The Huffman coder that every model uses: a stream of bytes in, a series of spans out.

use super::bits::{BitReader, BitWriter};
use super::frequency;
use super::lengths::CodeLengths;
use super::shaped::{self, Tolls};
use super::spans::{self, Policy, Span};
use super::{pivot, serial};
use crate::common::{Buffer, Cursor, Damage};
use crate::simd::{Simd, pass};

/// How a stream trades size for speed.
#[derive(Clone, Copy)]
pub struct Style {
    policy: Policy,
    /// A span of this many bytes or more gets a shaped code, and a shorter one an optimal code.
    shortest_shaped: usize,
    tolls: Tolls,
    /// A shorter stream is left raw, since a code would save only a few bytes.
    shortest_coded: usize,
}

impl Style {
    /// For streams as long as their block, where the coder is all the work.
    const QUICK: Self = Self {
        policy: Policy {
            piece: 64 * 1024,
            bits_for_time: 6000.0,
            samples: false,
        },
        shortest_coded: 0,
        shortest_shaped: 0,
        tolls: Tolls {
            step: 0.05,
            node: 8.0,
        },
    };

    /// For the input itself. A short one is done in no time anyway, and shaping would cost it more.
    pub const PLAIN: Self = Self {
        shortest_shaped: 48 * 1024,
        ..Self::QUICK
    };

    /// The same, for when time matters most.
    pub const SAMPLED: Self = Self {
        policy: Policy {
            samples: true,
            ..Self::QUICK.policy
        },
        ..Self::PLAIN
    };

    /// Huffman's own codes.
    pub const OPTIMAL: Self = Self {
        shortest_shaped: usize::MAX,
        ..Self::QUICK
    };

    /// For streams in which a symbol stands for many bytes, so that they change character sooner.
    pub const CLOSE: Self = Self {
        policy: Policy {
            piece: 8 * 1024,
            bits_for_time: 600.0,
            samples: false,
        },
        shortest_coded: 64,
        ..Self::QUICK
    };

    /// The same, for when size matters most.
    pub const CLOSEST: Self = Self {
        policy: Policy {
            piece: 2048,
            bits_for_time: 200.0,
            samples: false,
        },
        shortest_coded: 0,
        shortest_shaped: 0,
        tolls: Tolls {
            step: 0.02,
            node: 5.0,
        },
    };

    /// The same with Huffman's own codes, which take a fifth longer to decode.
    pub const SMALLEST: Self = Self {
        shortest_shaped: usize::MAX,
        ..Self::CLOSEST
    };
}

/// Below this, an optimal code has so many nodes that the pivot layout's padding at each costs more
/// than its speed is worth.
const SHORTEST_OPTIMAL_PIVOT: usize = 4096;

/// Coding must save one part in this many, or the span is left raw and decodes as a copy.
const LEAST_SAVING: usize = 256;

/// How a span is stored.
#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Raw,
    Repeated,
    Serial,
    Pivot,
}

impl Kind {
    const ALL: [Self; 4] = [Self::Raw, Self::Repeated, Self::Serial, Self::Pivot];

    fn write(self, len: usize, out: &mut Buffer) {
        out.push_varint((len as u64 - 1) << 2 | self as u64);
    }

    fn read(input: &mut Cursor, longest: usize) -> Result<(Self, usize), Damage> {
        let header = input.varint()?;
        let len = Damage::check_size((header >> 2) + 1, longest)?;
        Ok((Self::ALL[header as usize % 4], len))
    }
}

pub struct StreamCoder {
    pub simd: Simd,
    scratch: pivot::Scratch,
}

impl StreamCoder {
    pub fn new(simd: Simd) -> Self {
        Self {
            simd,
            scratch: pivot::Scratch::default(),
        }
    }

    /// Appends the coded form of `bytes` to `out`. Their number is for the caller to store.
    pub fn encode(&mut self, bytes: &[u8], out: &mut Buffer) {
        self.encode_in(Style::QUICK, bytes, out);
    }

    pub fn encode_in(&mut self, style: Style, bytes: &[u8], out: &mut Buffer) {
        if (1..style.shortest_coded).contains(&bytes.len()) {
            return Self::encode_raw(bytes, out);
        }
        spans::for_each(self.simd, bytes, style.policy, |span| {
            self.encode_span(style, span, out)
        });
    }

    fn encode_span(&mut self, style: Style, span: &Span, out: &mut Buffer) {
        let constant = pass!(FindConstant, self.simd, || frequency::nearly_constant(
            &span.counts
        ));
        if let Some(byte) = constant {
            Self::encode_nearly_constant(span.bytes, byte, out);
        } else if !self.encode_if_it_pays(style, span, out) {
            Self::encode_raw(span.bytes, out);
        }
    }

    /// A code spends a bit even on a byte that is all but certain, as in a number's high plane.
    /// Such a span is cheaper as its runs, with the strays between them raw.
    fn encode_nearly_constant(mut rest: &[u8], byte: u8, out: &mut Buffer) {
        while !rest.is_empty() {
            let mut len = run_length(rest, byte);
            if len > 0 {
                Kind::Repeated.write(len, out);
                out.push(byte);
            } else {
                len = memchr::memchr(byte, rest).unwrap_or(rest.len());
                Self::encode_raw(&rest[..len], out);
            }
            rest = &rest[len..];
        }
    }

    /// Says whether it has coded the span.
    fn encode_if_it_pays(&mut self, style: Style, span: &Span, out: &mut Buffer) -> bool {
        let budget = span.bytes.len() - span.bytes.len() / LEAST_SAVING;
        if span.estimate.bits + span.estimate.least_table_bits() >= 8.0 * budget as f32 {
            return false;
        }
        let is_shaped = span.bytes.len() >= style.shortest_shaped;
        let code = if is_shaped {
            shaped::code(self.simd, &span.counts, style.tolls)
        } else {
            CodeLengths::optimal(&span.counts)
        };
        let is_short = !is_shaped && span.bytes.len() < SHORTEST_OPTIMAL_PIVOT;
        let span_start = out.len();
        if is_short { Kind::Serial } else { Kind::Pivot }.write(span.bytes.len(), out);
        let table_start = out.len();
        let mut writer = BitWriter::new(out);
        let codeword_bits = pass!(WriteTable, self.simd, || {
            code.write(&mut writer);
            code.total_bits(&span.counts)
        });
        if writer.size() - table_start + codeword_bits.div_ceil(8) >= budget {
            out.truncate(span_start);
            return false;
        }
        if is_short {
            serial::encode(&code, 256, span.bytes, |&byte| byte.into(), &mut writer);
            writer.align();
        } else {
            let out = writer.align();
            pivot::encode(self.simd, &code, span.bytes, &mut self.scratch, out);
        }
        // Counts from a sample can be far out.
        let has_grown = style.policy.samples && out.len() - table_start > span.bytes.len();
        if has_grown {
            out.truncate(span_start);
        }
        !has_grown
    }

    /// Appends `bytes`, of which there is at least one, as they are.
    fn encode_raw(bytes: &[u8], out: &mut Buffer) {
        Kind::Raw.write(bytes.len(), out);
        out.extend(bytes);
    }

    /// Appends a stream of `len` bytes to `out`.
    pub fn decode(
        &mut self,
        input: &mut Cursor,
        len: usize,
        out: &mut Buffer,
    ) -> Result<(), Damage> {
        let end = out.len() + len;
        out.spare(len);
        while out.len() < end {
            let (kind, len) = Kind::read(input, end - out.len())?;
            match kind {
                Kind::Raw => out.extend(input.take(len)?),
                Kind::Repeated => out.lengthen(len).fill(input.byte()?),
                Kind::Serial => {
                    let mut reader = BitReader::new(input.rest());
                    let decoder = serial::Decoder::new(&CodeLengths::read(&mut reader, 256, len)?);
                    reader.expect_codewords(len)?;
                    out.lengthen(len)
                        .fill_with(|| decoder.read(&mut reader) as u8);
                    reader.finish(input)?;
                }
                Kind::Pivot => {
                    let code = pass!(ReadTable, self.simd, || {
                        let mut reader = BitReader::new(input.rest());
                        let code = CodeLengths::read(&mut reader, 256, len)?;
                        reader.finish(input).map(|()| code)
                    })?;
                    pivot::decode(self.simd, &code, input, len, &mut self.scratch, out)?;
                }
            }
        }
        Ok(())
    }

    /// Gives a stream of `len` bytes: from the input itself if it is one raw span, else from `space`.
    pub fn view<'a, 'input: 'a>(
        &mut self,
        input: &mut Cursor<'input>,
        len: usize,
        space: &'a mut Buffer,
    ) -> Result<&'a [u8], Damage> {
        let mut ahead = *input;
        if Kind::read(&mut ahead, len) == Ok((Kind::Raw, len)) {
            *input = ahead;
            return input.take(len);
        }
        space.clear();
        self.decode(input, len, space)?;
        Ok(space)
    }
}

/// How many of the first `bytes` are `byte`.
fn run_length(bytes: &[u8], byte: u8) -> usize {
    let vectors = bytes.as_chunks().0.iter();
    let whole = 32 * vectors.take_while(|&&vector| vector == [byte; 32]).count();
    let rest = bytes[whole..].iter();
    whole + rest.take_while(|&&other| other == byte).count()
}
