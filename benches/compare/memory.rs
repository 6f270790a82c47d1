//! The tables in memory on one thread, with counting, tables and huff's checksum included.

use anyhow::Result;
use huff::internals::{Simd, with_kernel};
use huff::{Method, Options};

use crate::codecs::{Codec, Huff, Huff0, Lz4, Zstd};
use crate::contest::{contest, contest_in_pieces, heading};
use crate::corpus::{Corpus, Set, random_bytes};
use crate::filter::Filter;
use crate::pcodec;

/// Each of huff's levels, with the level of zstd that it is meant to match in size.
pub const MIDDLE_LEVELS: [(u8, u8); 6] = [(2, 1), (3, 3), (4, 3), (5, 5), (6, 7), (7, 9)];
pub const BEST_LEVELS: [(u8, u8); 2] = [(8, 15), (9, 19)];

pub fn default(corpus: &Corpus, rounds: usize) -> Result<()> {
    heading(&format!(
        "The default level and level 2; the kernel is {} unless a row names one",
        Simd::chosen()?.name()
    ));
    let avx2 = Simd::supported()
        .into_iter()
        .find(|simd| simd.name() == "avx2");
    for set in &corpus.general {
        contest(set, &mut Huff::at(2)?, &mut Lz4, rounds)?;
        contest(set, &mut Huff::at(2)?, &mut Zstd::new(1), rounds)?;
        contest(set, &mut Huff::by_default()?, &mut Zstd::new(3), rounds)?;
        if let Some(avx2) = avx2 {
            let mut huff = Huff::new("default, avx2", &with_kernel(Options::new(), avx2))?;
            contest(set, &mut huff, &mut Zstd::new(3), rounds)?;
        }
    }

    heading("What the default's search costs on data without repeats");
    let (first, mut compressed) = (&corpus.main().files[0], Vec::new());
    let size = Zstd::new(3).compress(&first.bytes, &mut compressed);
    compressed.truncate(size);
    let made = [
        Set::of_one("random bytes", random_bytes(16 << 20)),
        Set::of_one(&format!("{}.zst", first.name), compressed),
    ];
    for set in corpus.weights.iter().chain(&made) {
        contest(set, &mut Huff::by_default()?, &mut Huff::at(1)?, rounds)?;
    }
    Ok(())
}

pub fn kinds(corpus: &Corpus, rounds: usize) -> Result<()> {
    heading("Each kind of data; gzip and xz are commands on one thread, behind pipes");
    let special = [
        &corpus.text,
        &corpus.programs,
        &corpus.numbers,
        &corpus.weights,
    ];
    let beside_each = |set: &Set, huff: &mut Huff| {
        contest(set, huff, &mut Zstd::new(3), rounds)?;
        [Filter::GZIP, Filter::XZ]
            .iter_mut()
            .try_for_each(|peer| contest(set, huff, peer, rounds))
    };
    for set in special.into_iter().flatten().chain(&corpus.general) {
        beside_each(set, &mut Huff::by_default()?)?;
    }
    if let Some(set) = corpus.backups() {
        beside_each(
            &set,
            &mut Huff::new("`--long`", &Options::new().long(128 << 20))?,
        )?;
    }
    for set in corpus.text.iter().chain(&corpus.programs) {
        contest(set, &mut Huff::at(9)?, &mut { Filter::XZ }, rounds)?;
    }
    Ok(())
}

pub fn files(corpus: &Corpus, rounds: usize) -> Result<()> {
    heading("Each file at the default level and at level 2");
    let sets = corpus.general.iter().chain(&corpus.others);
    for file in sets.flat_map(Set::each_file) {
        contest(&file, &mut Huff::by_default()?, &mut Zstd::new(3), rounds)?;
        contest(&file, &mut Huff::at(2)?, &mut Zstd::new(1), rounds)?;
    }
    Ok(())
}

pub fn kernels(corpus: &Corpus, rounds: usize) -> Result<()> {
    heading("Huffman coding without a match search, on each kernel");
    for (name, options) in [
        ("level 1", Options::new().level(1)),
        ("`--method bytes`", Options::new().method(Method::Bytes)),
    ] {
        for simd in Simd::supported().into_iter().rev() {
            let mut huff = Huff::new(
                &format!("{name}, {}", simd.name()),
                &with_kernel(options.clone(), simd),
            )?;
            contest(corpus.main(), &mut huff, &mut Huff0, rounds)?;
        }
    }
    Ok(())
}

pub fn methods(corpus: &Corpus, rounds: usize) -> Result<()> {
    heading("Methods");
    let forced = |method: Method| {
        Huff::new(
            &format!("`--method {}`", method.name()),
            &Options::new().method(method),
        )
    };
    let mut bytes = forced(Method::Bytes)?;
    for method in [Method::Planes, Method::Runs, Method::Pairs] {
        contest(corpus.main(), &mut forced(method)?, &mut bytes, rounds)?;
    }
    // It is slow, and one file shows that as well as all do.
    for file in corpus.main().each_file().take(1) {
        contest(&file, &mut forced(Method::Adaptive)?, &mut bytes, rounds)?;
    }
    Ok(())
}

pub fn pieces(corpus: &Corpus, rounds: usize) -> Result<()> {
    heading("Short buffers: the files cut into pieces, with both contexts reused");
    let levels = [
        ("default", Options::new(), 3),
        ("level 2", Options::new().level(2), 1),
    ];
    for (name, options, zstd_level) in levels {
        for kibibytes in [4, 64] {
            let mut huff = Huff::new(&format!("{name}, pieces of {kibibytes} KiB"), &options)?;
            let (set, mut zstd) = (corpus.everyday(), Zstd::new(zstd_level));
            contest_in_pieces(set, kibibytes << 10, &mut huff, &mut zstd, rounds)?;
        }
    }
    Ok(())
}

pub fn numbers(corpus: &Corpus, rounds: usize) -> Result<()> {
    heading("Weights and numbers, summed");
    for set in corpus.weights.iter().chain(&corpus.numbers) {
        for level in [1, 19] {
            contest(set, &mut Huff::by_default()?, &mut Zstd::new(level), rounds)?;
        }
    }
    heading(
        "Each file of numbers; pco is told the type and the columns, where a header gives them",
    );
    for set in corpus
        .weights
        .iter()
        .chain(&corpus.numbers)
        .flat_map(Set::each_file)
    {
        contest(&set, &mut Huff::by_default()?, &mut Zstd::new(1), rounds)?;
        if let Some(mut pco) = pcodec::for_file(&set.files[0].bytes) {
            contest(&set, &mut Huff::by_default()?, &mut *pco, rounds)?;
        }
    }
    Ok(())
}

/// If time is in proportion to length, a pattern's two lengths have like speeds.
pub fn patterns() -> Result<()> {
    const MEBIBYTES: [usize; 2] = [1, 4];
    heading("Patterns that could make a match search slow, at two lengths");
    let noise = random_bytes(MEBIBYTES[1] << 20);
    let patterns: [(&str, &dyn Fn(usize) -> u8); 4] = [
        ("zeros", &|_| 0),
        ("a period of 7", &|index| noise[index % 7]),
        ("ascending bytes", &|index| index as u8),
        ("two-letter noise", &|index| b'a' + noise[index] % 2),
    ];
    for (name, byte) in patterns {
        for mut huff in [Huff::by_default()?, Huff::at(9)?] {
            for mebibytes in MEBIBYTES {
                let bytes = (0..mebibytes << 20).map(byte).collect();
                let set = Set::of_one(&format!("{name}, {mebibytes} MiB"), bytes);
                // A search that is too slow shows in one round.
                contest(&set, &mut huff, &mut Zstd::new(1), 1)?;
            }
        }
    }
    Ok(())
}

pub fn levels(corpus: &Corpus, levels: &[(u8, u8)], rounds: usize) -> Result<()> {
    heading(&format!(
        "Levels {} to {}",
        levels[0].0,
        levels[levels.len() - 1].0
    ));
    for set in &corpus.general {
        for &(level, zstd_level) in levels {
            contest(
                set,
                &mut Huff::at(level)?,
                &mut Zstd::new(zstd_level),
                rounds,
            )?;
        }
    }
    Ok(())
}
