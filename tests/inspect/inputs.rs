//! Files, pipes, strings and weights, singly and in blocks.

use serde_json::{Value, json};

use crate::run::*;

#[test]
fn every_way_of_giving_the_same_counts_agrees() {
    let expected = json(&["--text", "né, né\n"]);
    assert_eq!(expected["symbols"], 9);
    let bytes = "né, né\n".as_bytes();
    assert_eq!(json(&[path(&file_of(bytes))]), expected);
    assert_eq!(piped_json(&[], bytes), expected);
    assert_eq!(piped_json(&["-"], bytes), expected);
    let list = r"n = 2, \xc3=2, \xA9=2, ','=1, ' '=1, \n=1,";
    assert_eq!(json(&["--weights", list]), expected);
}

#[test]
fn an_empty_input_has_no_code_in_any_view() {
    let report = json(&["--compare", "--bits"]);
    assert_eq!(report["symbols"], 0);
    assert_eq!(report["total_bits"], 0);
    assert_eq!(report["codes"], json!([]));
    assert_eq!(report["gain"], Value::Null);
    assert_eq!(rival(&report, "arithmetic")["bits"], 0);
    for view in [
        "-k2",
        "--steps",
        "--bits",
        "--compare",
        "--tree=text",
        "--tree=dot",
        "--tree=svg",
    ] {
        let output = text(&[view]);
        assert!(!output.is_empty() && !output.contains("NaN"), "{output}");
    }
}

#[test]
fn a_lone_symbol_has_length_one() {
    let report = json(&["--text", "aaaa"]);
    assert_eq!(column(&report["codes"], "code"), json!(["0"]));
    assert_eq!(report["total_bits"], 4);
    assert_eq!(report["fixed_bits"], 4);
    assert_eq!(report["entropy"], 0.0);
    assert_eq!(report["kraft_sum"], 0.5);
}

#[test]
fn a_short_last_block_is_a_symbol() {
    let report = json(&["--text", "ababa", "-k", "2"]);
    assert_eq!(column(&report["codes"], "symbol"), json!(["a", "ab"]));
    assert_eq!(column(&report["codes"], "count"), json!([1, 2]));
    assert_eq!(report["symbols"], 5);
    assert_near(&report["mean_length_per_symbol"], 3.0 / 5.0);
}

#[test]
fn blocks_stay_aligned_across_reads() {
    for k in 1..=4 {
        let report = piped_json(&[&format!("-k{k}")], &b"abcd"[..k].repeat(200_001));
        assert_eq!(column(&report["codes"], "count"), json!([200_001]));
    }
}

#[test]
fn zeros_at_the_start_of_a_block_count() {
    let report = piped_json(&["-k2"], &[0; 5]);
    assert_eq!(column(&report["codes"], "count"), json!([1, 2]));
}

#[test]
fn blocks_of_long_names_stay_distinct() {
    let report = json(&["--weights", "a=1,aa=1", "-k", "2"]);
    let expected = json!(["aa", "a aa", "aa a", "aa aa"]);
    assert_eq!(column(&report["codes"], "symbol"), expected);
}

#[test]
fn decimals_tie_as_on_paper() {
    // In floating point 0.1 + 0.7 is under 0.8, and the tree would be a level deeper.
    let report = json(&["--weights", "a=0.1,b=0.7,c=0.8,d=0.8"]);
    assert_eq!(column(&report["codes"], "length"), json!([2, 2, 2, 2]));
}

#[test]
fn weights_are_scaled_and_zeros_left_out() {
    let args = ["--weights", "a=1.5,b=1/4,c=25%,d=0"];
    let probabilities = column(&json(&args)["codes"], "probability");
    assert_eq!(probabilities, json!([0.75, 0.125, 0.125]));
    let report = text(&args);
    assert!(report.contains("The weights sum to 2.0,"), "{report}");
    assert!(report.contains("weight 0:  d\n"), "{report}");
}

#[test]
fn weights_too_long_to_keep_exact_are_rounded() {
    let thirds = "a=0.3333333333333333,b=0.6666666666666667";
    let rounded = json(&["--weights", thirds, "-k", "4"]);
    let exact = json(&["--weights", "a=1,b=2", "-k", "4"]);
    assert_near(
        &rounded["mean_length"],
        exact["mean_length"].as_f64().unwrap(),
    );
    for list in ["a=1e-300,b=3e-300", "a=0.5e308,b=1.5e308"] {
        assert_near(&json(&["--weights", list])["entropy"], 0.8113);
    }
}

#[test]
fn totals_pass_64_bits() {
    let report = text(&["--weights", &weight_list([u64::MAX; 4])]);
    assert!(report.contains(&format!(" {} bits\n", 8 * u128::from(u64::MAX))));
}

#[test]
fn bad_weights_are_refused_by_name() {
    for (list, cause) in [
        ("a=1,rain=-2", "'rain' is negative"),
        ("rain=1,b=2,rain=3", "'rain' is given twice"),
        ("a=1,rain=lots", "'rain' is not a number"),
        ("a=1,rain=nan", "'rain' is not a number"),
        ("a=1,rain,b=2", "'rain' is not NAME=WEIGHT"),
        ("a=1,rain=1e999", "'rain' is out of range"),
        ("a=1,rain=1e-300", "'rain' is too small"),
        ("=5", "'=5' has no name"),
        ("a=0,b=0", "no symbol has a weight above 0"),
        ("", "no symbol has a weight above 0"),
    ] {
        assert_refused(&["--weights", list], 2, cause);
    }
}

#[test]
fn limits_are_stated() {
    let many = weight_list(1..=33);
    assert_refused(&["--weights", &many, "-k", "4"], 1, "limit of 1048576");
    assert_refused(
        &[path(&file_of(&noise(4 << 20))), "-k", "3"],
        1,
        "limit of 1048576",
    );
    assert_refused(
        &["--weights", "a=1,b=1e-20", "-k", "2"],
        1,
        "limit of 1e-30",
    );
    assert_refused(
        &["--weights", &weight_list(fibonacci().take(129))],
        1,
        "limit of 127",
    );
    assert_eq!(
        json(&["--weights", &weight_list(fibonacci().take(128))])["max_length"],
        127
    );
}

#[test]
fn an_unreadable_file_is_named() {
    assert_refused(&["no-such-file"], 1, "huff: no-such-file: ");
    assert_refused(
        &["--text=a", "--code-from=no-such-file"],
        1,
        "huff: no-such-file: ",
    );
    assert_refused(&["src", "--compare"], 1, "src: is a folder");
}

#[test]
fn contradictions_are_usage_errors() {
    assert_refused(&["--text=a", "--weights=a=1"], 2, "cannot be used with");
    assert_refused(&["--json", "--steps"], 2, "cannot be used with");
    assert_refused(&["--json", "--tree-of=merges"], 2, "cannot be used with");
    assert_refused(&["--tree=svg", "--bits"], 2, "cannot be used with");
    assert_refused(&["--weights=a=1", "--bits"], 2, "needs a message");
    assert_refused(&["--code-from=-"], 2, "standard input cannot be both");
    assert_refused(&["-k0"], 2, "from 1 to 4");
    assert_refused(&["-k5"], 2, "from 1 to 4");
}
