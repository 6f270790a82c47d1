//! `--weights-from`, and tables as spreadsheets save them.

use serde_json::json;

use crate::run::*;

/// Both flags read them alike, from a file or a pipe.
#[track_caller]
fn assert_all_mean(plain: &str, tables: &[&str]) {
    let expected = json(&["--weights", plain]);
    for table in tables {
        let file = file_of(table.as_bytes());
        let piped = piped_json(&["--weights-from", "-"], table.as_bytes());
        assert_eq!(piped, expected, "{table:?}");
        assert_eq!(json(&["--weights-from", path(&file)]), expected);
        assert_eq!(json(&["--weights", table]), expected, "{table:?}");
    }
}

#[test]
fn every_separator_goes_with_every_top_and_line_end() {
    let expected = json(&["--weights", "a=45,b=13,rain=12"]);
    for top in [
        "",
        "\u{feff}Symbol|Count\n",
        "Letters of 2024\nsymbol|count\n\n",
        "Letters, by count|\n|\nx|n\n",
        "Letters\n\n",
    ] {
        for separator in [",", ";", "\t", "|", ", ", "  "] {
            for line_end in ["\n", "\r\n", "\r"] {
                let table = format!("{top}a|45\n\nb|13\n|\nrain|12\n");
                let table = table.replace('|', separator).replace('\n', line_end);
                assert_eq!(json(&["--weights", &table]), expected, "{table:?}");
            }
        }
    }
}

#[test]
fn the_columns_are_found_among_others() {
    assert_all_mean(
        "a=45,light rain=13",
        &[
            ",,,,\n,Weather,,,\n,name,,days,\n,a,,45,\n,light rain,,13,\n,,,,\n",
            "count,symbol\n45,a\n13,light rain",
            "symbol,count,note\na,45,\"often, too\"\nlight rain,13,",
            "sep=;\n\"symbol\";\"count\"\n\"a\";\"45\"\n\"light rain\";\"13\"",
            "{\"a\": 45, \"light rain\": 13}",
        ],
    );
}

#[test]
fn names_may_be_marks_and_numbers() {
    assert_all_mean(
        r#"' '=9,','=3,'"'=2,\n=1"#,
        &[" ,9\n\",\",3\n\"\"\"\",2\n\"\n\",1\n"],
    );
    assert_all_mean("' '=9,'=3", &["' ',9\n',3"]);
    assert_all_mean("1=5,2=3", &["face,throws\n1,5\n2,3", "1;5\n2;3"]);
    assert_all_mean("Zone 1=45,Zone 2=13", &["Zone 1,45\nZone 2,13"]);
    assert_all_mean(
        "a=0.5,b=0.25",
        &[
            "x;p\na;0,5\nb;0,25",
            "x p\na 0,5\nb 0,25",
            "x,%\na,50%\nb,25%",
        ],
    );
}

#[test]
fn no_faulty_row_is_passed_over() {
    for (table, cause) in [
        ("a,n/a\nb,3\nc,2", "'a' is not a number"),
        ("rain,about 4\nb,3", "'rain' is not a number"),
        ("a;1.500\nb;20", "thousands or decimals"),
        ("a,\nb,3\nc,2", "'a' is not a number"),
        ("rain,#DIV/0!\nb,3\nc,2", "'rain' is not a number"),
        ("symbol,count\nrain,lots\nb,3", "'rain' is not a number"),
        ("symbol,count\nrain,\nb,3", "'rain' is not a number"),
        ("a,1\nb,3\n\nrain,lots\nc,2", "'rain' is not a number"),
        ("a;1\nb,3\nc,2", "'a;1' is not a number"),
        ("symbol,count\n,4\nb,3", "'4' has no name"),
        ("a,5,0.2\nb,3,0.8", "belongs to no name"),
        ("a,\"1,500\"\nb,20", "thousands or decimals"),
        ("a,45\nb,13\nTotal,58\n,\n", "'Total', adds up the others"),
        ("a;33,3%\nb;66,6%\nSUM:;100%", "'SUM:', adds up the others"),
        ("", "no symbol"),
    ] {
        let file = file_of(table.as_bytes());
        assert_refused(&["--weights-from", path(&file)], 1, cause);
        assert_refused(&["--weights", table], 2, cause);
    }
}

#[test]
fn a_total_that_adds_up_nothing_is_a_word() {
    for table in ["a,1\nb,2\ntotal,4", "total,3\na,1\nb,2"] {
        let report = json(&["--weights", table]);
        assert_eq!(
            column(&report["codes"], "symbol"),
            json!(["total", "a", "b"])
        );
    }
}

#[test]
fn a_file_that_is_no_table_is_refused_by_name() {
    let latin = file_of(b"caf\xe9,1\n");
    let cause = format!("{}: byte 3 is not UTF-8", path(&latin));
    assert_refused(&["--weights-from", path(&latin)], 1, &cause);
    let long = file_of(&vec![b'a'; (16 << 20) + 1]);
    assert_refused(&["--weights-from", path(&long)], 1, "up to 16777216 bytes");
    assert_refused(&["--weights-from=-", "--code-from=-"], 2, "cannot be both");
}
