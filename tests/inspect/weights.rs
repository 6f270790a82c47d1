//! The forms of a `--weights` list.

use serde_json::{Value, json};

use crate::run::*;

#[track_caller]
fn assert_all_mean(plain: &str, lists: &[&str]) {
    let expected = json(&["--weights", plain]);
    for list in lists {
        assert_eq!(json(&["--weights", list]), expected, "{list:?}");
    }
}

#[test]
fn every_joiner_goes_with_every_separator() {
    for joiner in ["=", " = ", ":", ": ", " ", "\t", "\u{a0}", ",", ";"] {
        for separator in [",", ", ", ";", "; ", " ", "\t", "\n", "\r\n", ",\n"] {
            let list = format!("a{joiner}5{separator}rain{joiner}3{separator}");
            assert_all_mean("a=5,rain=3", &[&list]);
        }
    }
}

#[test]
fn pasted_tables_and_dictionaries_are_read() {
    assert_all_mean(
        "light rain=5,b=3",
        &[
            "light rain 5\n\n  b   3  \n",
            "\u{feff}light rain\t5\t\r\nb\t3\t\r\n\t\t\r\n",
            "light rain;5;\n;;\nb;3;",
            "\"light rain\",\"5\"\n\"b\",\"3\"",
            "{\n  \"light rain\": 5,\n  \"b\": 3\n}",
            "{'light rain': 5, 'b': 3}",
            "“light rain” 5; ‘b’ 3",
        ],
    );
}

#[test]
fn commas_are_decimal_where_rows_part_the_entries() {
    assert_all_mean(
        "a=0.125,b=0.875",
        &[
            "a 0,125\nb 0,875",
            "a=0,125; b=0,875",
            "a=0,125;b=0.875",
            "a:12,5%;b:87,5 %",
            "a\t0,125\nb\t7 / 8",
            "a;0,125\nb;0,875",
            "a,\"0,125\"\nb,\"0,875\"",
        ],
    );
    assert_all_mean("a=1.125,b=2.5", &["a 1,125\nb 2,5", "a 1,1250\nb 2.5"]);
}

#[test]
fn marks_and_numbers_can_be_names() {
    assert_all_mean(
        "#=1,:=2,','=3,;=4",
        &["#:1 ::2 ,:3 ;:4", "# 1\n: 2\n, 3\n; 4"],
    );
    assert_all_mean("1=5,2=3", &["1:5,2:3", "1 5\n2 3", "1\t5;2\t3"]);
    assert_all_mean(
        "route 66=5,b=3",
        &[
            "route 66: 5, b: 3",
            "route 66\t5\nb\t3",
            "'route 66' 5\nb 3",
        ],
    );
}

#[test]
fn an_unclear_list_is_refused_with_the_cause() {
    for (list, cause) in [
        ("a:0,5 b:1", "'a:0,5' is ambiguous: the comma"),
        ("a=0,5,b=0,5", "'a=0,5' is ambiguous: the comma"),
        ("a:1, b:0,5; c:2", "'b:0,5' is ambiguous: the comma"),
        ("a 1.234,5\nb 2", "'a 1.234,5' is ambiguous: the comma"),
        ("a 1,500\nb 20", "1,500 may have thousands or decimals"),
        ("a 1.500\nb 0,5", "1.500 may have thousands or decimals"),
        ("a 1 500\nb 20", "the number 500 belongs to no name"),
        ("a\t5\t0.2\nb\t3\t0.8", "the number 0.2 belongs to no name"),
        ("route 66 east 5\nb 3", "two entries or one"),
        ("5 3 2 1", "a weight without one"),
        ("0,5;1,25", "a weight without one"),
        ("a: 5\nb 3", "'b 3' is not NAME=WEIGHT"),
        ("a=1;b\t3", "is not NAME=WEIGHT"),
        ("a:1 b:lots", "'b' is not a number"),
        ("a -0,5\nb 1", "'a' is negative"),
    ] {
        assert_refused(&["--weights", list], 2, cause);
    }
}

#[test]
fn a_list_of_assignments_keeps_marks_in_its_names() {
    let report = json(&["--weights", "a:1 b=4,c;d=2,e 1\tf=1"]);
    let names = json!(["a:1 b", "c;d", "e 1\\tf"]);
    assert_eq!(column(&report["codes"], "symbol"), names);
}

#[test]
fn marks_and_quotes_are_names_in_assignments() {
    for (list, names) in [
        (",a=1,,b=2", ["a", "b"]),
        (",=1,==2", [",", "="]),
        ("<==1,,=2", [",", "<="]),
        ("' '=1,\"x=1,y\"=2", [" ", "x=1,y"]),
        ("'=1,\"=2", ["\"", "'"]),
        ("1=1,5=2", ["1", "5"]),
    ] {
        let report = json(&["--weights", list]);
        assert_eq!(column(&report["codes"], "symbol"), json!(names), "{list}");
    }
    assert_refused(&["--weights", r"a=1,\x61=2"], 2, "given twice");
}

#[test]
fn only_whole_numbers_written_as_such_are_counts() {
    let length = |list| json(&["--weights", list])["symbols"].clone();
    assert_eq!(length("a=2,b=1e3,c=0"), 1002);
    for list in ["a=1.0", "a=1,0;b=2", "a=1,b=1e-3", "a=1e20,b=1"] {
        assert_eq!(length(list), Value::Null, "{list}");
    }
}

#[test]
fn every_spelling_of_a_number_is_exact() {
    // A rounded weight would break the tie of the first two with the third.
    let lists = ["0.1", ".100", "+10e-2", "1/10", "0.5 / 5", "10%", "10 %"]
        .map(|tenth| format!("a={tenth},b=0.7,c=0.8,d=0.8,e=-0"));
    assert_all_mean(
        "a=1/3,b=7/3,c=8/3,d=8/3,e=0",
        &lists.each_ref().map(|it| &it[..]),
    );
}

#[test]
fn each_refusal_of_a_number_has_its_cause() {
    for (cause, numbers) in [
        ("is negative", &["-1", "−0.5", "1/-2", "-1e-999"][..]),
        (
            "is not a number",
            &["", "x", "inf", "NaN", "1/0", "0x10", "1.2.3"],
        ),
        ("is out of range", &["1e999", "1e-999", "1e300/1e-300"]),
    ] {
        for number in numbers {
            assert_refused(&["--weights", &format!(r#"{{"a": "{number}"}}"#)], 2, cause);
        }
    }
}

#[test]
fn json_keeps_its_escapes_and_its_digits() {
    assert_all_mean(
        r#"é=5,\n=3,'"'=1"#,
        &[r#"{"\u00e9": 5, "\n": 3, "\"": "1"}"#],
    );
    assert_all_mean("a=0.1,b=0.7,c=0.8", &[r#"{"a": 0.1, "b": 0.7, "c": 8e-1}"#]);
    for (text, cause) in [
        (r#"{"a": 1, "a": 2}"#, "'a' is given twice"),
        (r#"{"a": null}"#, "'a' is not a number"),
        (r#"{"\u00e9": 1,}"#, "trailing comma"),
        ("[1, 2]", "expected an object"),
    ] {
        assert_refused(&["--weights", text], 2, cause);
    }
}
