//! `--chars`.

use serde_json::json;

use crate::run::*;

#[test]
fn characters_are_the_symbols_that_weights_name() {
    let expected = json(&["--weights", "п=1,р=1,и=1,в=1,е=1,т=1,!=2,🙂=1"]);
    assert_eq!(json(&["--chars", "--text", "привет!!🙂"]), expected);
    let marked = "\u{feff}привет!!🙂".as_bytes();
    assert_eq!(piped_json(&["--chars"], marked), expected);
    assert!(text(&["--chars", "--text", "привет"]).starts_with("6 characters, 6 distinct\n"));
}

#[test]
fn characters_and_blocks_may_straddle_reads() {
    let long = "é雪🙂".repeat(100_000) + "a";
    let report = piped_json(&["--chars", "-k3"], long.as_bytes());
    assert_eq!(column(&report["codes"], "symbol"), json!(["a", "é雪🙂"]));
    assert_eq!(column(&report["codes"], "count"), json!([1, 100_000]));
}

#[test]
fn a_message_of_characters_comes_back() {
    let message = "Größe, 大きさ: size!";
    for k in ["-k1", "-k2", "-k3", "-k4"] {
        let report = json(&["--chars", "--text", message, k, "--bits"]);
        let bits = report["encoded"].as_str().unwrap();
        assert_eq!(report["total_bits"], bits.len());
        let report = json(&["--chars", "--text", message, k, "--decode", bits]);
        assert_eq!(report["decoded"], message);
    }
    let other = file_of("да".as_bytes());
    let args = [
        "--chars",
        "--text=дам",
        "--bits",
        "--code-from",
        path(&other),
    ];
    assert_refused(&args, 1, "lacks the symbol at byte 4: м");
}

#[test]
fn a_comparison_counts_in_characters() {
    let report = json(&["--chars", "--text", &"да".repeat(50), "--compare"]);
    assert_eq!(rival(&report, "huffman")["bits"], 100);
    assert_eq!(rival(&report, "huffman-k2")["bits"], 50);
    let file = rival(&report, "huff-auto");
    assert_near(
        &file["bits_per_symbol"],
        file["bits"].as_f64().unwrap() / 100.0,
    );
}

#[test]
fn other_bytes_are_refused_with_their_offset() {
    for bytes in [&b"caf\xe9 au lait"[..], b"caf\xc3"] {
        assert_refused(
            &["--chars", path(&file_of(bytes))],
            1,
            "byte 3 is not UTF-8",
        );
    }
}
