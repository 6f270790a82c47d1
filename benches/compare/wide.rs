//! Files of many kinds, which count alike however long they are: the geometric means of their ratios.

use anyhow::Result;
use huff::Options;

use crate::codecs::{Codec, Huff, Zstd};
use crate::contest::ratios;
use crate::corpus::{Corpus, Set};

/// A file's name, and its size, compress speed and decompress speed as multiples of the peer's.
type Row<'a> = (&'a str, [f64; 3]);

pub fn default(corpus: &Corpus, rounds: usize) -> Result<()> {
    for set in [&corpus.wide, &corpus.numbers, &corpus.weights]
        .into_iter()
        .flatten()
    {
        by_kind(set, &mut Huff::by_default()?, &mut Zstd::new(3), rounds)?;
    }
    // The command packs a folder with this window.
    let for_folders = Options::new().long(128 << 20);
    corpus.backups().iter().try_for_each(|set| {
        by_kind(
            set,
            &mut Huff::new("`--long`", &for_folders)?,
            &mut Zstd::new(3),
            rounds,
        )
    })
}

/// Prints a row for each file of `set`, and then one for each of its folders and for all of it.
pub fn by_kind(set: &Set, huff: &mut dyn Codec, peer: &mut dyn Codec, rounds: usize) -> Result<()> {
    println!(
        "\n## `{}`: {}, times {}\n",
        set.name,
        huff.name(),
        peer.name()
    );
    println!("| data | size | compress speed | decompress speed | worst file's size |");
    println!("| --- |{}", " ---: |".repeat(4));
    let mut rows = Vec::new();
    for (file, alone) in set.files.iter().zip(set.each_file()) {
        rows.push((&file.name[..], ratios(&alone, huff, peer, rounds)?));
        print_mean(&file.name, &rows[rows.len() - 1..]);
    }
    for kind in rows.chunk_by(|row, next| folder(row) == folder(next)) {
        print_mean(folder(&kind[0]), kind);
    }
    print_mean("all", &rows);
    Ok(())
}

fn folder<'a>((name, _): &Row<'a>) -> &'a str {
    name.rsplit_once('/').map_or("", |(folder, _)| folder)
}

fn print_mean(title: &str, rows: &[Row]) {
    let [size, compress, decompress] = [0, 1, 2].map(|column| {
        let logarithms = rows.iter().map(|(_, ratios)| ratios[column].ln());
        (logarithms.sum::<f64>() / rows.len() as f64).exp()
    });
    print!("| {title} | {size:.3} | {compress:.2} | {decompress:.2} |");
    let worst = rows.iter().max_by(|a, b| a.1[0].total_cmp(&b.1[0]));
    match worst.filter(|_| rows.len() > 1) {
        Some((name, [size, ..])) => println!(" {size:.3}, {name} |"),
        None => println!(" |"),
    }
}
