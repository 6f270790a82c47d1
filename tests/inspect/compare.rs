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
