//! The model for tables, logs and JSON: where it is used, what it gains, and that any bytes come back.

use fastrand::Rng;
use huff::internals::{Buffer, Decoding, Model, Simd, with_kernel};
use huff::{Method, Options};

use crate::generators::data::{self, MIB};
use crate::generators::orders::{json, lined_up, log, named, rows, sql, table};
use crate::generators::text::{Dice, structured_text};
use crate::reference;
use crate::support::{blocks, compress, compress_with, decompress, error_of, forge, header_for};

fn size(original: &[u8]) -> usize {
    let file = compress(original, &Options::new());
    assert!(decompress(&file) == original);
    file.len()
}

fn found_in(original: &[u8], level: u8) -> String {
    let file = compress(original, &Options::new().level(level));
    let listing = huff::list(&file[..], &Options::new()).unwrap();
    let phrases = listing.findings.get("columns").into_iter().flatten();
    Vec::from_iter(phrases.map(|(phrase, _)| &phrase[..])).join("; ")
}

#[test]
fn the_default_finds_each_kind_of_text() {
    let rows = rows(3000);
    let kinds = [
        ("commas", table(&rows, ",", "\n")),
        ("tabs", table(&rows, "\t", "\n")),
        ("bars", table(&rows, "|", "\n")),
        ("lines of JSON", json(&rows, "", "\n")),
        ("indented JSON", json(&rows, "\n    ", ",\n")),
        ("one line of JSON", json(&rows, "", ",")),
        ("SQL", sql(&rows)),
        ("log", log(4000, usize::MAX)),
        ("list", (1..50_000).map(|it| format!("{it}\n")).collect()),
    ];
    for (name, text) in kinds {
        let (own, by_matches) = (
            size(text.as_bytes()),
            compress_with(Method::Lz, text.as_bytes()).len(),
        );
        assert!(own < by_matches * 6 / 10, "{name}: {own} of {by_matches}");
    }
}

#[test]
fn a_listing_says_what_the_columns_hold_from_level_3_on() {
    let text = table(&rows(2000), ",", "\n").into_bytes();
    assert_eq!(found_in(&text, 2), "");
    for level in [3, 9] {
        assert_eq!(
            found_in(&text, level),
            "a table of 8 columns: 4 of numbers, 1 of times, 3 of words"
        );
    }
}

#[test]
fn a_table_gains_as_much_however_it_is_saved() {
    let (rows, mut rng) = (rows(5000), Rng::with_seed(33));
    let clean = table(&rows, ",", "\n");
    let changed = |change: &dyn Fn(&String) -> String| {
        Vec::from_iter(rows.iter().map(|row| row.iter().map(change).collect()))
    };
    let mut ragged = rows.clone();
    for row in &mut ragged {
        row.truncate(rng.usize(..200));
    }
    let in_tar = ["a.csv", &"\0".repeat(507), &clean, &"\0".repeat(5000)].concat();
    for (name, text) in [
        ("CR", table(&rows, ",", "\r")),
        ("CRLF", table(&rows, ",", "\r\n")),
        ("title", format!("\u{feff}Orders, by time\n\n{clean}")),
        ("ragged", table(&ragged, ",", "\n")),
        (
            "decimal commas",
            table(&changed(&|it| it.replace('.', ",")), ";", "\n"),
        ),
        (
            "quoted",
            table(&changed(&|it| format!("\"{it}\"")), ",", "\n"),
        ),
        (
            "another script",
            clean.replace("Lyon", "Лион").replace("Japan", "日本"),
        ),
        ("tar", in_tar),
    ] {
        let (own, usual) = (size(text.as_bytes()), size(clean.as_bytes()));
        assert!(own < usual + usual / 10, "{name}: {own} for {usual}");
    }
}

#[test]
fn the_same_values_cost_about_the_same_in_any_frame() {
    let rows = rows(5000);
    let (clean, element) = (
        size(table(&rows, ",", "\n").as_bytes()),
        |name: &str, value: &str| format!("\n  <{name}>{value}</{name}>"),
    );
    let no_blanks = rows.iter().map(|row| {
        Vec::from_iter(row.iter().map(|it| {
            if it.is_empty() {
                "NA".into()
            } else {
                it.replace(' ', "_")
            }
        }))
    });
    for (name, text) in [
        ("elements", named(&rows, element, "\n</row><row>")),
        (
            "attributes",
            named(
                &rows,
                |name, value| format!(" {name}=\"{value}\""),
                "/>\n<row",
            ),
        ),
        (
            "stanzas",
            named(&rows, |name, value| format!("{name}: {value}\n"), "\n"),
        ),
        ("spaces", table(&Vec::from_iter(no_blanks), " ", "\n")),
        ("flush left", lined_up(&rows, |_| true)),
        ("flush right", lined_up(&rows, |_| false)),
        ("flush either way", lined_up(&rows, |it| it % 3 == 0)),
    ] {
        let own = size(text.as_bytes());
        assert!(own < clean + clean / 12, "{name}: {own} for {clean}");
    }
}

#[test]
fn reads_and_genotypes_are_smaller_than_by_matches() {
    let rng = &mut Rng::with_seed(35);
    let mut line =
        |from: &[&str], len| String::from_iter((0..len).map(|_| from[rng.usize(..from.len())]));
    let reads = (0..4000).map(|it| {
        format!(
            "@run.{it}\n{}\n+\n{}\n",
            line(&["A", "C", "G", "T"], 80),
            line(&["I", "I", "H", "@"], 80)
        )
    });
    let reads = String::from_iter(reads);
    let calls = (0..100).map(|it| {
        format!(
            "21\t{it}\tA{}\n",
            line(&["\t0/0", "\t0/0", "\t0/1", "\t1/1"], 3000)
        )
    });
    for text in [reads, calls.collect()].map(String::into_bytes) {
        let (own, by_matches) = (size(&text), compress_with(Method::Lz, &text).len());
        assert!(own < by_matches * 85 / 100, "{own} of {by_matches}");
    }
}

#[test]
fn stack_traces_hardly_spoil_a_log() {
    let [clean, traced] = [usize::MAX, 40].map(|it| size(log(6000, it).as_bytes()));
    assert!(traced < clean + clean / 10, "{traced} for {clean}");
}

#[test]
fn whole_lines_that_repeat_get_the_better_of_matches_and_columns() {
    let (pool, mut rng) = (table(&rows(4500), ",", "\n"), Rng::with_seed(34));
    let pool: Vec<_> = pool.split_inclusive('\n').collect();
    for distinct in [500, 2000, 2000, 3000, 4500] {
        let line = |_| pool[rng.u32(..distinct) as usize].bytes();
        let original = Vec::from_iter((0..20_000).flat_map(line));
        let forced = [Method::Lz, Method::Columns].map(|it| compress_with(it, &original).len());
        let (own, best) = (size(&original), forced[0].min(forced[1]));
        assert!(own <= best + best / 6, "{distinct}: {own} for {forced:?}");
    }
}

#[test]
fn matches_win_on_prose() {
    let original = data::text(200_000);
    assert!(size(&original) <= compress_with(Method::Lz, &original).len());
}

fn generated(seed: usize, len: usize) -> Vec<u8> {
    structured_text(&mut Dice::new(&seed.to_le_bytes()), len)
}

#[test]
fn any_text_with_a_structure_comes_back() {
    let forced = Options::new().method(Method::Columns);
    for (seeds, len, options) in [
        (0..6000, 4000, forced),
        (6000..6040, 400_000, Options::new()),
        (7000..7600, 40_000, Options::new()),
    ] {
        for seed in seeds {
            let original = generated(seed, len);
            let file = huff::compress_to_vec(&original, &options).unwrap();
            assert!(decompress(&file) == original, "seed {seed}");
        }
    }
}

/// The splitter's copy of a text has line feeds after it, which look like the rest of a gap.
#[test]
fn a_log_may_stop_anywhere_in_a_gap() {
    for gap in [63, 64, 65, 96, 128] {
        let page = |number| format!("{number} items, total {number}{}", "\n".repeat(gap));
        let text = String::from_iter((100_000..100_040).map(page));
        for cut in 0..=gap {
            let original = &text.as_bytes()[..text.len() - cut];
            let file = compress_with(Method::Columns, original);
            assert!(decompress(&file) == original, "{cut} off {gap}");
        }
    }
}

#[test]
fn any_lines_come_back_from_every_kernel_and_the_reference() {
    let mut in_columns = 0;
    for round in 0..300 {
        let original = generated(round, 20_000);
        let options = Options::new()
            .method(Method::Columns)
            .level([3, 3, 7][round % 3]);
        let files = Simd::supported()
            .into_iter()
            .map(|simd| compress(&original, &with_kernel(options.clone(), simd)));
        let files: Vec<_> = files.collect();
        assert!(files.iter().all(|file| *file == files[0]), "round {round}");
        assert!(decompress(&files[0]) == original, "round {round}");
        assert!(
            reference::decode(&files[0]).unwrap() == original,
            "round {round}"
        );
        in_columns += usize::from(
            blocks(&files[0])
                .iter()
                .any(|it| it.0.model == Model::Columns),
        );
    }
    assert!(in_columns > 150, "{in_columns}");
}

#[test]
fn extreme_shapes_come_back() {
    let letters = |number: usize| {
        String::from_iter(
            [0, 4, 8, 12, 16].map(|shift| char::from(b'a' + (number >> shift) as u8 % 16)),
        )
    };
    for (name, text) in [
        ("one line", "12,".repeat(MIB)),
        (
            "mixed line ends",
            "1,2,3,4,5\r".repeat(30_000) + &"1\r\n2\n\r3\r\r\n".repeat(500),
        ),
        ("one value", "7".repeat(MIB)),
        ("empty fields", ",,,,,,,\n".repeat(MIB / 8)),
        ("empty lines", "\n".repeat(MIB)),
        ("wide lines", (",1".repeat(3000) + "\n").repeat(20)),
        (
            "open tags",
            "<a b=\"1\"/><c ".repeat(MIB / 8) + &"<d ".repeat(MIB / 8),
        ),
        (
            "distinct tags",
            (0..100_000)
                .map(|it| format!("<{}>x</b>", letters(it)))
                .collect(),
        ),
        (
            "distinct keys",
            (0..100_000).map(|it| letters(it) + ": x\n").collect(),
        ),
        ("open quotes", "1 \"2 \\\"".repeat(MIB / 8)),
        (
            "distinct slots",
            (0..200_000).map(|it| letters(it) + " 1 ").collect(),
        ),
        (
            "every width",
            (0..1500)
                .map(|it| ("1,".repeat(it / 6) + "\n").repeat(2))
                .collect(),
        ),
    ] {
        let file = compress_with(Method::Columns, text.as_bytes());
        assert_eq!(blocks(&file)[0].0.model, Model::Columns, "{name}");
        assert!(decompress(&file) == text.as_bytes(), "{name}");
    }
}

#[test]
fn a_damaged_description_is_judged_as_the_reference_judges_it() {
    let original = [
        table(&rows(60), ",", "\n"),
        log(60, 25),
        lined_up(&rows(60), |it| it % 2 == 0),
    ]
    .map(String::into_bytes);
    let mut messages = String::new();
    for original in original {
        let file = compress_with(Method::Columns, &original);
        let payload = blocks(&file)[0].1;
        for (place, flipped) in (0..payload.len()).flat_map(|place| [(place, 1), (place, 0x84)]) {
            let (mut damaged, mut out) = (payload.to_vec(), Buffer::default());
            damaged[place] ^= flipped;
            let own = Decoding::new(Simd::chosen().unwrap()).block(
                Model::Columns,
                &damaged,
                original.len(),
                &mut out,
            );
            let yielded = if own.is_ok() { &out[..] } else { &original };
            let file = forge([(header_for(Model::Columns, yielded), &damaged[..])]);
            match reference::decode(&file) {
                Ok(bytes) => assert!(own.is_ok() && bytes == yielded, "byte {place}"),
                Err(error) => {
                    assert!(
                        own.is_err() && !error.is::<reference::WrongCrc>(),
                        "byte {place}: {error}"
                    );
                    messages += &error_of(&file).to_string();
                }
            }
        }
    }
    assert!(
        messages.contains("the description of the block's columns does not fit their contents")
    );
}
