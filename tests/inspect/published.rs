//! Worked examples whose answers are in print.

use serde_json::Value;

use crate::run::{assert_near, column, fibonacci, json, rival, weight_list};

const SIX: &str = "a=0.05,b=0.10,c=0.15,d=0.18,e=0.22,f=0.30";
const SIX_SWAPPED: &str = "a=0.30,b=0.10,c=0.15,d=0.18,e=0.22,f=0.05";

#[test]
fn six_counts() {
    let report = json(&["--weights", "A=10,B=20,C=30,D=40,E=50,F=60"]);
    assert_eq!(report["symbols"], 210);
    assert_eq!(report["total_bits"], 510);
    assert_eq!(report["fixed_bits"], 630);
    assert_eq!(report["kraft_sum"], 1.0);
}

#[test]
fn five_counts() {
    assert_eq!(
        json(&["--weights", "a=5,b=2,c=1,d=1,e=1"])["total_bits"],
        20
    );
}

#[test]
fn sentences() {
    for (sentence, distinct, bits) in [
        ("Eerie eyes seen near lake.", 12, 84),
        ("this is an example of a huffman tree", 16, 135),
    ] {
        let report = json(&["--text", sentence]);
        assert_eq!(report["symbols"], sentence.len());
        assert_eq!(report["distinct"], distinct);
        assert_eq!(report["total_bits"], bits);
    }
}

#[test]
fn huffman_beats_shannon_fano() {
    let report = json(&["--weights", "A=15,B=7,C=6,D=6,E=5", "--compare"]);
    assert_eq!(rival(&report, "huffman")["bits"], 87);
    assert_eq!(rival(&report, "shannon-fano")["bits"], 89);
}

#[test]
fn six_probabilities() {
    let report = json(&["--weights", SIX]);
    assert_near(&report["entropy"], 2.4058);
    assert_near(&report["mean_length"], 2.4500);
    for key in ["symbols", "total_bits", "fixed_bits"] {
        assert_eq!(report.get(key), Some(&Value::Null));
    }
    assert_eq!(column(&report["codes"], "count"), Value::from(vec![(); 6]));
}

#[test]
fn six_probabilities_in_pairs() {
    let report = json(&["--weights", SIX, "-k", "2"]);
    assert_eq!(report["distinct"], 36);
    assert_near(&report["entropy"], 4.8116);
    assert_near(&report["mean_length"], 4.8456);
    assert_near(&report["mean_length_per_symbol"], 2.4228);
}

#[test]
fn a_stale_code() {
    let args = ["--weights", SIX_SWAPPED, "--code-weights", SIX];
    let report = json(&args);
    assert_near(&report["mean_length"], 2.9500);
    assert_near(&report["gain"], 0.8763);
    assert_near(&report["own_mean_length"], 2.4500);

    let pairs = json(&[&args[..], &["-k", "2"]].concat());
    assert!((6.05..6.15).contains(&pairs["mean_length"].as_f64().unwrap()));
}

#[test]
fn fibonacci_counts() {
    let report = json(&["--weights", &weight_list(fibonacci().take(29))]);
    assert_eq!(report["max_length"], 28);
    assert_eq!(report["total_bits"], 3_524_545);
}
