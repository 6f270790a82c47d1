//! `--compare`.

use huff::{Method, Options};
use serde_json::Value;

use crate::run::*;

/// About nine bytes in ten are 0, which a whole bit for each byte serves badly.
fn skewed() -> Vec<u8> {
    let bytes = noise(20_001).into_iter();
    bytes.map(|byte| byte.saturating_sub(230) % 4).collect()
}

#[test]
fn the_coders_rank_as_theory_says() {
    let report = piped_json(&["--compare"], &skewed());
    let bits = |name| rival(&report, name)["bits"].as_f64().unwrap();
    assert!((bits("arithmetic") - bits("entropy")).abs() < 64.0);
    assert!(bits("arithmetic") < bits("huffman-k2"));
    assert!(bits("huffman-k2") < bits("huffman"));
    assert!(bits("huffman") <= bits("shannon-fano"));
    assert!(bits("shannon-fano") < bits("fixed"));
    assert_eq!(rival(&report, "arithmetic")["ideal"], false);
}

#[test]
fn shannon_fano_splits_at_the_most_even_point() {
    for (list, bits) in [("a=8,b=4,c=2,d=1,e=1", 30), ("a=7", 7)] {
        let report = json(&["--weights", list, "--compare"]);
        assert_eq!(rival(&report, "shannon-fano")["bits"], bits);
    }
}

#[test]
fn huffman_rows_match_the_report_for_their_block_length() {
    let comparison = piped_json(&["--compare", "-k3"], &skewed());
    for (name, k) in [
        ("huffman", "-k1"),
        ("huffman-k2", "-k2"),
        ("huffman-k3", "-k3"),
    ] {
        let report = piped_json(&[k], &skewed());
        assert_eq!(rival(&comparison, name)["bits"], report["total_bits"]);
    }
}

#[test]
fn every_method_shows_its_true_size() {
    let data = skewed();
    let report = json(&["--compare", path(&file_of(&data))]);
    for &method in Method::ALL {
        let mut compressed = Vec::new();
        huff::compress(&data[..], &mut compressed, &Options::new().method(method)).unwrap();
        let row = rival(&report, &format!("huff-{method}"));
        assert_eq!(row["bits"], 8 * compressed.len());
    }
}

#[test]
fn a_pipe_is_spooled_for_the_later_passes() {
    let data = skewed();
    let expected = json(&["--compare", path(&file_of(&data))]);
    assert_eq!(piped_json(&["--compare"], &data), expected);
    #[cfg(unix)]
    assert_eq!(piped_json(&["--compare", "/dev/stdin"], &data), expected);
}

#[test]
fn probabilities_have_rates_and_no_totals() {
    let args = ["--compare", "--weights", "a=0.9,b=0.1"];
    let report = json(&args);
    assert_eq!(rival(&report, "huffman")["bits"], Value::Null);
    assert_near(&rival(&report, "huffman-k2")["bits_per_symbol"], 0.645);
    assert_near(&rival(&report, "arithmetic")["bits_per_symbol"], 0.4690);
    assert_eq!(rival(&report, "arithmetic")["ideal"], true);
    assert!(text(&args).contains("arithmetic (ideal)"));
}

#[test]
fn too_many_pairs_cost_only_their_own_row() {
    let chart = text(&["--compare", "--weights", &weight_list(1..=1025)]);
    assert!(chart.contains("Huffman, k=1"), "{chart}");
    assert!(chart.contains("k=2 is left out"), "{chart}");
}

#[test]
fn level_one_has_a_row_whatever_the_default_is() {
    let data = noise(5000).repeat(20);
    let level_one = huff::compress(&data[..], std::io::sink(), &Options::new().level(1)).unwrap();
    let report = piped_json(&["--compare"], &data);
    assert_eq!(
        rival(&report, "level-1")["bits"],
        8 * level_one.compressed_size
    );
}

/// The comparison of `data`, with its paragraphs unwrapped.
fn prose(data: &[u8]) -> String {
    stdout(run(&["--compare"], data)).replace('\n', " ")
}

#[test]
fn codes_and_whole_files_each_fill_their_own_scale() {
    let chart = text(&["--compare", "--text=abracadabra"]);
    let (codes, files) = chart.split_once("Whole files").unwrap();
    let full_bar = "█".repeat(24);
    assert!(
        codes.contains(&full_bar) && files.contains(&full_bar),
        "{chart}"
    );
}

#[test]
fn results_that_seem_to_defy_the_theory_are_explained() {
    let short = prose(b"abracadabra");
    assert!(short.contains("32 bits to 23, only because this coder ends on a whole 32-bit word"));
    assert!(short.contains("seems to beat the entropy because its table is free"));

    let correlated = prose(&b"ab".repeat(1000));
    assert!(correlated.contains("what one says about its neighbours"));

    let ordinary = prose(&skewed());
    assert!(!ordinary.contains("seems"), "{ordinary}");
}

#[test]
fn the_choice_of_the_default_is_named_with_its_reason() {
    let steps = noise(100_000).into_iter();
    let walk = steps.scan(0u32, |value, step| {
        *value += u32::from(step);
        Some(value.to_le_bytes())
    });
    let uneven = noise(200_000)
        .chunks(2)
        .map(|two| two[0] & two[1])
        .collect();
    let row = |(id, byte): (u32, u8)| format!("{id},{byte},{},ok,eu\n", id * 7).into_bytes();
    let table = (0..).zip(noise(5000)).flat_map(row).collect();
    for (data, method, words) in [
        (table, "columns", "Columns (a table"),
        (noise(5000).repeat(20), "lz", "Repeats, in"),
        (walk.flatten().collect(), "planes", "Numbers"),
        (uneven, "bytes", "Plain bytes, in"),
        (noise(50_000), "stored", "already compressed"),
        (b"abracadabra".to_vec(), "stored", "so short"),
    ] {
        let choices = &piped_json(&["--compare"], &data)["default"];
        assert_eq!(choices[0]["method"], method);
        assert!(prose(&data).contains(words), "{words}");
    }
    assert_eq!(json(&["--compare", "--weights=a=1"]).get("default"), None);
}

#[test]
fn numbers_are_described_by_their_shape() {
    let walk = noise(100_000).into_iter().scan(0u32, |value, step| {
        *value += u32::from(step);
        Some(value.to_be_bytes())
    });
    let data: Vec<u8> = walk.flatten().collect();
    let choices = &piped_json(&["--compare"], &data)["default"];
    let shape = choices[0]["finding"].as_str().unwrap();
    assert!(shape.starts_with("records of 4 bytes: "), "{shape}");
    assert!(shape.contains("big-endian"), "{shape}");
    assert_eq!(choices.as_array().unwrap().len(), 1);
    assert!(prose(&data).contains(shape));
}

#[test]
fn machine_code_is_described_by_its_machine() {
    // Nothing but ARM64 calls of a few functions.
    let call = |(place, byte): (u32, u8)| {
        let target = 500 * u32::from(byte % 32);
        (0x9400_0000 | target.wrapping_sub(place) & 0x03ff_ffff).to_le_bytes()
    };
    let data: Vec<u8> = (0..).zip(noise(20_000)).flat_map(call).collect();
    let choice = &piped_json(&["--compare"], &data)["default"][0];
    assert_eq!(choice["method"], "code");
    assert_eq!(choice["finding"], "machine code for ARM64");
    assert_eq!(choice.get("shape"), None);
    assert!(prose(&data).contains("A program (machine code for ARM64), in its one block (code)"));
}
