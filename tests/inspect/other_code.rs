//! `--code-from` and `--code-weights`.

use serde_json::json;

use crate::run::*;

#[test]
fn a_file_and_its_counts_give_the_same_code() {
    let old = file_of(b"aaaabbc");
    let report = json(&["--text", "cccb", "--code-from", path(&old)]);
    assert_eq!(
        report,
        json(&["--text", "cccb", "--code-weights", "a=4,b=2,c=1"])
    );
    assert_eq!(
        report,
        piped_json(&["--text", "cccb", "--code-from", "-"], b"aaaabbc")
    );
    assert_eq!(column(&report["codes"], "code"), json!(["0", "10", "11"]));
    assert_eq!(column(&report["codes"], "count"), json!([0, 1, 3]));
    assert_eq!(report["total_bits"], 8);
    assert_eq!(report["own_mean_length"], 1.0);
    assert_eq!(report["missing"], json!([]));
}

#[test]
fn pairs_of_weights_fit_pairs_of_bytes() {
    let report = json(&["--text", "abbaa", "--code-weights", "a=1,b=1", "-k", "2"]);
    assert_eq!(report["total_bits"], 4);
    assert_eq!(column(&report["missing"], "symbol"), json!(["a"]));
}

#[test]
fn symbols_that_the_code_lacks_are_reported() {
    let args = ["--text", "abzz", "--code-weights", "a=1,b=1"];
    let report = json(&args);
    assert_eq!(
        report["missing"],
        json!([{"symbol": "z", "count": 2, "probability": 0.5}])
    );
    assert_eq!(report["total_bits"], 2);
    assert!(text(&args).contains("missing  count\nz            2\n"));
    assert_refused(&[&args[..], &["--bits"]].concat(), 1, "at byte 2: z");
}

#[test]
fn a_code_may_lack_everything() {
    let empty = file_of(b"");
    let report = text(&["--text", "ab", "--code-from", path(&empty)]);
    assert!(report.contains("lacks 2 symbols"), "{report}");
    assert!(
        report.ends_with("There is nothing to encode.\n"),
        "{report}"
    );
}
