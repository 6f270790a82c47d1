//! The memory that huff really takes: for the worst payload of every method, and in a context.

use std::io;

use allocation_counter::measure;
use huff::internals::{BlockHeader, Buffer, Decoding, Frame, Model, Record, Simd};
use huff::{Compressor, Decompressor, Error, Method, Options, Summary};

use crate::generators::data::{self, MIB};
use crate::generators::programs::Machine;
use crate::support::{
    blocks, compress, compress_with, forge, forge_in, header_for, records, varint,
};

const SIZE: usize = 8 * MIB;

fn repeated(byte: u8, len: usize) -> Vec<u8> {
    [varint(4 * (len - 1) + 1), vec![byte]].concat()
}

/// A stream of zeros. The pivot span at its very end asks for working room after all the rest.
fn zeros(len: usize) -> Vec<u8> {
    [repeated(0, len - 2), vec![4 + 3, 0x6b, 0x1b, 0x00]].concat()
}

/// Payloads that between them make each buffer of the model as large as it can be. They stand for
/// `SIZE` zeros. A new model has to add its own.
fn worst_payloads(model: Model) -> Vec<Vec<u8>> {
    let with_first = |byte: u8, rest: Vec<u8>| [vec![byte], rest].concat();
    let as_children = |child: Model| {
        let payloads = worst_payloads(child).into_iter();
        payloads.map(move |it| with_first(child as u8, it))
    };
    match model {
        Model::Stored => vec![vec![0; SIZE]],
        Model::Bytes => vec![zeros(SIZE)],
        Model::Runs => vec![[varint(SIZE), zeros(SIZE).repeat(2)].concat()],
        Model::SimplePlanes => Vec::from([2, 4, 8].map(|width: usize| {
            let planes = zeros(SIZE / width - 1).repeat(width);
            [vec![(width.ilog2() as u8) << 3], vec![0; width], planes].concat()
        })),
        // Every record is an exception, and the last of its planes is made of runs of one byte.
        Model::Planes => {
            let records = SIZE / 2;
            let runs = [vec![2], varint(records), zeros(records).repeat(2)].concat();
            let [plane, corrections] = [0, 255].map(|it| with_first(1, repeated(it, records)));
            let shape = vec![0, 0x21, 0, 0, 2, 0, 0];
            let count = varint(records);
            vec![[shape, plane.repeat(2), corrections, count, plane, runs].concat()]
        }
        // Only literals, and then only the shortest matches.
        Model::FixedLz => {
            let sizes = |literals, matches| [literals, matches, 0, 0, 0].map(varint).concat();
            let matches = (SIZE - 2) / 3;
            let tokens = [vec![0, 1 << 5], zeros(matches - 1)].concat();
            vec![
                [sizes(SIZE, 0), zeros(SIZE)].concat(),
                [sizes(2, matches), repeated(0, 2), tokens, zeros(matches)].concat(),
            ]
        }
        Model::PlainLz => (worst_payloads(Model::FixedLz).into_iter())
            .map(|it| with_first(0, it))
            .collect(),
        // The same, and then matches of two bytes whose tokens and codes are split.
        Model::Lz => {
            let (matches, literals) = (MIB, SIZE - 2 * MIB);
            let sizes = [literals, matches, 0, 0, 0].map(varint).concat();
            let split = |stream: Vec<u8>| [repeated(0, 256), vec![0], stream].concat();
            let tokens = split([vec![0, 2 << 5], zeros(matches - 1)].concat());
            let section = [
                vec![0x40, 0b10_1010],
                sizes,
                repeated(0, literals),
                tokens,
                split(zeros(matches)),
            ];
            [worst_payloads(Model::PlainLz), vec![section.concat()]].concat()
        }
        Model::Code => {
            let regions = [varint(4096), [1, 0, 9].repeat(4096)].concat();
            let children = [Model::Planes, Model::Runs, Model::Lz].map(as_children);
            let children = children.into_iter().flatten();
            children.map(|it| [&regions[..], &it].concat()).collect()
        }
        // The first section has the most fields, each a row of its own and a number in the
        // widest tiers. Each other is one value, which goes through the buffer for affixes.
        Model::Columns | Model::PlainColumns => {
            let is_padded = model == Model::Columns;
            let fields = if is_padded { 5 << 16 } else { 6 << 16 };
            let (size, rest) = (8 * fields, SIZE - 8 * fields - SIZE / 2);
            let text = |size: usize, affixes: &[u8], child: &[u8]| {
                let header = varint(2 * size + usize::from(!affixes.is_empty()));
                [&[0], &header[..], affixes, child].concat()
            };
            let section = |size: usize, rows: usize, column: Vec<u8>| {
                let lines = with_first(Model::Stored as u8, b"\0\0\n".repeat(rows));
                let rows = [varint(rows - 1), text(3 * rows, &[], &lines)].concat();
                [varint(size), vec![1, 0, 0], rows, vec![0], column].concat()
            };
            let runs = |len| [vec![Model::Runs as u8], varint(len), zeros(len).repeat(2)].concat();
            let ones = with_first(Model::Bytes as u8, repeated(255, 4 * fields));
            let tiers = [
                vec![32],
                varint(fields),
                ones,
                vec![64, 0],
                runs(8 * fields),
            ]
            .concat();
            let template = [&[1, 0, 8][..], &[0; 9]].concat();
            let numbers = [vec![2, 0], template, vec![2, 0, 0], tiers].concat();
            let line = |size: usize| {
                let line = [vec![Model::Bytes as u8], zeros(size), vec![0, b'\n']].concat();
                let column = text(size + 1, &[0, 0], &line);
                let padded = [&[3], &column[..], &varint(2 * size)].concat();
                section(size, 1, if is_padded { padded } else { column })
            };
            vec![
                [
                    vec![0; 7],
                    section(size, fields, numbers),
                    line(SIZE / 2),
                    line(rest),
                ]
                .concat(),
            ]
        }
        // Its most UTF-8 stands for fewer zeros, so `worst_blocks` has that.
        Model::Utf16 => Vec::new(),
        // No copies, and one part. The worst copies need a window, and have a test of their own.
        Model::Far => {
            let part = |it: Vec<u8>| [vec![9], varint(SIZE), varint(it.len()), it].concat();
            let parts = worst_payloads(Model::Code).into_iter().map(part);
            parts
                .map(|it| [varint(SIZE), vec![0; 7], it].concat())
                .collect()
        }
        Model::Primed => unreachable!("it needs a base, and has a test of its own"),
        // Their memory depends on the alphabet, and not on the size.
        Model::Pairs | Model::Adaptive | Model::Linked | Model::LinkedLz => Vec::new(),
    }
}

fn worst_blocks(model: Model) -> Vec<(BlockHeader, Vec<u8>)> {
    let method = match model {
        Model::Pairs => Method::Pairs,
        Model::Adaptive => Method::Adaptive,
        Model::Utf16 => {
            let payload = [
                vec![0],
                varint(5 * MIB / 2),
                vec![Model::Bytes as u8],
                zeros(5 * MIB / 2),
                vec![0],
            ];
            return vec![(header_for(model, &vec![0; 5 * MIB]), payload.concat())];
        }
        // A group is short, and the children are those of other models.
        Model::Linked | Model::LinkedLz => {
            let group = data::noise(MIB);
            return vec![(header_for(model, &group), group)];
        }
        _ => {
            let mut header = header_for(model, &vec![0; SIZE]);
            // A masked payload is held twice.
            header.masked = true;
            let mask = |it: Vec<u8>| it.iter().map(|byte| byte.wrapping_add(1)).collect();
            let payloads = worst_payloads(model).into_iter();
            return payloads.map(|it| (header, mask(it))).collect();
        }
    };
    let mut every_pair: Vec<_> = (0..=u16::MAX).flat_map(u16::to_le_bytes).collect();
    every_pair.resize(MIB / 2, 0);
    let file = compress_with(method, &every_pair);
    let (header, payload) = blocks(&file)[0];
    assert_eq!(header.model, model);
    vec![(header, payload.to_vec())]
}

fn models_without_base() -> impl Iterator<Item = Model> {
    Model::ALL.iter().copied().filter(|&it| it != Model::Primed)
}

#[test]
fn the_longest_slice_of_a_base_fits_the_stated_memory() {
    let base = || {
        Options::new()
            .threads(1)
            .base(io::Cursor::new(vec![0; 2 * MIB]))
    };
    let Record::Frame(frame) = records(&compress(b"", &base()))[0].0 else {
        panic!("no frame");
    };
    let header = header_for(Model::Primed, &vec![0; SIZE]);
    for matches in worst_payloads(Model::PlainLz) {
        let payload = [varint(2 * 2 * MIB), varint(0), matches].concat();
        let file = forge_in(frame, [(header, &payload[..])]);
        let (taken, allowed) = at_the_least_limit(base(), |options| {
            huff::decompress(&file[..], io::sink(), options)
        });
        assert!(taken <= allowed, "{taken} of {allowed}");
    }
}

#[test]
fn no_model_takes_more_working_space_than_it_states() {
    for model in models_without_base() {
        let (blocks, mut out) = (worst_blocks(model), Buffer::default());
        let size = blocks[0].0.size;
        out.spare(size + MIB);
        let unmasked = blocks.into_iter().map(|(header, payload)| {
            let bytes = payload
                .iter()
                .map(|it| it.wrapping_sub(header.masked.into()));
            bytes.collect()
        });
        let payloads: Vec<Vec<u8>> = unmasked.collect();
        let taken = measure(|| {
            let mut decoding = Decoding::new(Simd::chosen().unwrap());
            for payload in &payloads {
                out.clear();
                decoding.block(model, payload, size, &mut out).unwrap();
            }
        });
        // A buffer takes a quarter more than it is asked for, and the coder has tables of its own.
        let (taken, stated) = (taken.bytes_max as usize, model.decoding_memory(size));
        assert!(
            taken <= stated / 4 * 5 + MIB,
            "{model:?}: {taken} of {stated}"
        );
    }
}

/// The worst blocks of every model, with `copies` of each in a row.
fn worst_file(copies: usize) -> Vec<u8> {
    let blocks: Vec<_> = models_without_base().flat_map(worst_blocks).collect();
    let blocks = blocks
        .iter()
        .map(|(header, payload)| (*header, &payload[..]));
    forge(blocks.flat_map(|block| vec![block; copies]))
}

/// The most copies that a block can have, with numbers as long as its payload allows.
#[test]
fn the_most_copies_fit_the_stated_memory() {
    let count = SIZE / 16 - 1;
    let list = |bytes: Vec<u8>| [varint(bytes.len()), vec![Model::Stored as u8], bytes].concat();
    let numbers = |count: usize, first: u8, tail: usize| {
        let tails = [vec![0x80; tail - 1], vec![0]].concat().repeat(count);
        [list(vec![0x80 + first; count]), list(tails)].concat()
    };
    // Each copy steps back to the 16 kept bytes.
    let tags = list([vec![1], vec![0x81; count - 1]].concat());
    let lists = [
        tags,
        numbers(count, 0, 3).repeat(2),
        numbers(count - 1, 31, 5),
    ]
    .concat();
    let payload = [&[16], &lists[..], &[Model::Stored as u8, 16, 16], &[0; 16]].concat();
    let mut header = header_for(Model::Far, &vec![0; SIZE]);
    (header.copied, header.copied_before) = (SIZE - 16, Some(0));
    let file = forge_in(
        Frame {
            window: 1,
            ..Frame::default()
        },
        [(header, &payload[..])],
    );

    let read = |limit| {
        huff::decompress(
            &file[..],
            io::sink(),
            &Options::new().threads(1).address_space(limit),
        )
    };
    let Err(Error::OutOfMemory { needed, .. }) = read(SIZE as u64) else {
        panic!("it takes more than that");
    };
    let taken = measure(|| assert_eq!(read(needed).unwrap().original_size, SIZE as u64)).bytes_max;
    // The window is mapped, which the counter does not see.
    assert!(
        taken + SIZE as u64 <= needed && needed <= 248 * MIB as u64,
        "{taken} of {needed}"
    );
}

#[test]
fn the_least_address_space_that_is_accepted_is_enough() {
    let alone = models_without_base().map(|model| {
        let blocks = worst_blocks(model);
        forge(
            blocks
                .iter()
                .map(|(header, payload)| (*header, &payload[..])),
        )
    });
    for (index, file) in alone.chain([worst_file(1)]).enumerate() {
        let (taken, allowed) = at_the_least_limit(Options::new().threads(1), |options| {
            huff::decompress(&file[..], io::sink(), options)
        });
        assert!(taken <= allowed, "{index}: {taken} of {allowed}");
    }
}

/// Raises the limit to what `work` asks for until it succeeds. Gives what it then took, and the limit.
fn at_the_least_limit(
    options: Options,
    work: impl Fn(&Options) -> Result<Summary, Error>,
) -> (u64, u64) {
    let mut limit = 0;
    loop {
        let (options, mut result) = (options.clone().address_space(limit), None);
        let taken = measure(|| result = work(&options).err());
        match result {
            Some(Error::OutOfMemory { needed, .. }) if needed > limit => limit = needed,
            Some(error) => panic!("{error}"),
            None => return (taken.bytes_max, limit),
        }
    }
}

#[test]
fn the_address_space_that_compression_asks_for_is_enough() {
    let len = 2 * MIB + 1;
    let row = |(id, byte): (u32, &u8)| format!("{id},{byte},{}\n", byte % 7).into_bytes();
    let table = (0..)
        .zip(&data::noise(len))
        .flat_map(row)
        .take(len)
        .collect();
    let mixture = [
        data::text(len / 4),
        data::f32s(len / 4),
        data::noise(len / 2),
    ]
    .concat();
    // Each has another model at work, and noise makes a rival try too.
    let program = [Machine::X86_64.program(len / 2), data::noise(len / 2)].concat();
    for (index, original) in [table, mixture, program].iter().enumerate() {
        for level in 1..=4 {
            let options = Options::new().level(level).threads(1);
            let (taken, allowed) = at_the_least_limit(options, |options| {
                huff::compress(&original[..], io::sink(), options)
            });
            assert!(
                taken <= allowed,
                "input {index}, -{level}: {taken} of {allowed}"
            );
        }
    }
}

/// Working space is kept, so what counts is the most that any chunk has needed of each list.
#[test]
fn columns_of_every_coding_in_turn_fit_the_address_space_that_is_asked_for() {
    let any_value = |seed: u64| {
        let rng = &mut fastrand::Rng::with_seed(seed);
        match rng.u8(..10) {
            ..5 => format!("{}\n", rng.u64(..10u64.pow(13))),
            5..8 => format!("{}.x{}\n", rng.u32(..1_000_000), rng.u32(..100_000)),
            _ => format!("{:013x}\n", rng.u64(..1 << 52)),
        }
    };
    let recurring = |index: u64| index / 40 * 30 + index * index % 31;
    let lines: [&dyn Fn(u64) -> String; 4] = [
        &|index| format!("{},", index * index % 997),
        &any_value,
        &|index| any_value(recurring(index)),
        &|index| {
            format!(
                "id{:012}\n",
                recurring(index).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 26
            )
        },
    ];
    for (level, method, chunk_size) in [
        (1, Method::Columns, 2 * MIB),
        (3, Method::Auto, 2 * MIB),
        (6, Method::Auto, 4 * MIB),
    ] {
        let chunk = |line| {
            (0..)
                .map(line)
                .flat_map(String::into_bytes)
                .take(chunk_size)
        };
        let original = Vec::from_iter(lines.into_iter().flat_map(chunk));
        let options = Options::new().level(level).method(method).threads(1);
        let (taken, allowed) = at_the_least_limit(options, |options| {
            huff::compress(&original[..], io::sink(), options)
        });
        // The counter does not see the gaps in the heap.
        assert!(
            taken + taken / 8 <= allowed,
            "-{level}: {taken} of {allowed}"
        );
    }
}

#[cfg(target_os = "linux")]
#[cfg(feature = "cli")]
#[test]
fn the_worst_blocks_decode_on_two_threads_within_256_mib() {
    let file = tempfile::NamedTempFile::new().unwrap();
    // Several of each in a row reach both threads.
    std::fs::write(&file, worst_file(3)).unwrap();
    let script = r#"ulimit -v 262144 && exec "$0" -T2 -t "$1""#;
    let output = std::process::Command::new("sh")
        .args(["-c", script, env!("CARGO_BIN_EXE_huff")])
        .arg(file.path())
        .output()
        .unwrap();
    assert!(output.status.success(), "{output:?}");
}

/// Has `context` work on a large input and then on small ones, and says how many bytes it keeps
/// after the large one, after 50 small ones, and after 500.
fn kept_by(mut context: impl FnMut(&[u8]), large: &[u8], small: &[u8]) -> [i64; 3] {
    let mut kept = 0;
    [(large, 1), (small, 50), (small, 450)].map(|(input, times)| {
        kept += measure(|| (0..times).for_each(|_| context(input))).bytes_current;
        kept
    })
}

#[test]
fn a_context_gives_back_the_memory_of_one_large_input() {
    let (large, small) = (data::text(2 * MIB), data::text(1000));
    let options = Options::new().level(5);
    let mut compressor = Compressor::new(&options).unwrap();
    let mut decompressor = Decompressor::new(&options).unwrap();
    let compressing = |input: &[u8]| compressor.compress(input, &mut Vec::new()).unwrap();
    let decompressing = |file: &[u8]| decompressor.decompress(file, &mut Vec::new()).unwrap();
    let [large_file, small_file] = [&large, &small].map(|it| compress(it, &options));
    for [at_first, soon, at_last] in [
        kept_by(compressing, &large, &small),
        kept_by(decompressing, &large_file, &small_file),
    ] {
        // It waits a while, since the next large input may be close.
        assert!(soon >= at_first, "{at_first}, then {soon}");
        assert!(at_last < at_first / 4, "{at_first}, then {at_last}");
    }
}
