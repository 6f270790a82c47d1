//! The report, `--steps`, `--bits` and `--decode`.

use unicode_width::UnicodeWidthStr;

use crate::run::*;

#[test]
fn any_bytes_give_plain_text_that_fits_a_terminal() {
    let file = file_of(&noise(4000));
    for view in [
        "-k1",
        "-k2",
        "--steps",
        "--compare",
        "--tree=text",
        "--tree-of=merges",
    ] {
        for line in text(&[path(&file), view]).lines() {
            assert!(line.width() <= 80, "{line}");
            assert!(!line.contains(char::is_control), "{line:?}");
        }
    }
}

#[test]
fn control_characters_in_names_are_escaped() {
    for list in ["\x1b[31m=1,b=2", "\x1b[31m=-1"] {
        let output = run(&["--weights", list], b"");
        let all = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        assert!(all.contains("[31m") && !all.contains('\x1b'), "{all:?}");
    }
}

#[test]
fn wide_names_keep_the_columns_straight() {
    let report = text(&["--weights", "晴れのち曇り=1,rain=1"]);
    let starts: Vec<_> = (report.lines())
        .filter_map(|line| Some(line.split_once("0.5000")?.0.width()))
        .collect();
    assert_eq!(starts, [starts[0]; 2]);
}

#[test]
fn steps_show_every_merge_with_a_queue_one_shorter() {
    let steps = text(&["--weights", &weight_list(1..=256), "--steps"]);
    let queue_lengths = steps.split("\nStep ").map(|step| {
        let weights = step.lines().filter_map(|l| l.strip_prefix("    weight "));
        weights.flat_map(str::split_whitespace).count()
    });
    assert!(queue_lengths.eq((2..=256).rev().chain([0])));
}

#[test]
fn a_step_sets_symbols_apart_from_nodes_and_punctuation() {
    let steps = text(&["--weights", "#=1,:=2,node 1=4,\"'\"=9", "--steps"]);
    for step in [
        "Step 1: merge '#' and ':' into node 1, which weighs 1 + 2 = 3",
        "Step 2: merge node 1 and 'node 1' into node 2, which weighs 3 + 4 = 7",
        "Step 3: merge node 2 and \"'\" into node 3, which weighs 7 + 9 = 16",
    ] {
        assert!(steps.lines().any(|line| line == step), "{steps}");
    }
}

#[test]
fn steps_shorten_the_queues_of_a_large_alphabet() {
    let steps = text(&["--weights", &weight_list(1..=300), "--steps"]);
    assert_eq!(steps.matches("\nStep ").count(), 299);
    assert!(steps.contains("... and 292 more"));
}

#[test]
fn decoding_undoes_encoding() {
    let message = "Größe, 大きさ: size!";
    for k in ["-k1", "-k2", "-k3", "-k4"] {
        let report = json(&["--text", message, k, "--bits"]);
        let bits = report["encoded"].as_str().unwrap();
        assert_eq!(report["total_bits"], bits.len());
        assert_eq!(
            json(&["--text", message, k, "--decode", bits])["decoded"],
            message
        );
    }
}

#[test]
fn decoding_needs_only_a_code() {
    for option in ["--weights", "--code-weights"] {
        let output = text(&[option, "sun=2,rain=1,fog=1", "--decode", "0 11 10"]);
        assert!(output.ends_with("\nsun rain fog\n"), "{output}");
    }
}

#[test]
fn a_message_uses_the_codewords_of_the_tree_that_is_drawn() {
    let code = "--code-weights=a=45,b=13,c=12,d=16,e=9,f=5";
    for (view, bits) in [
        (&["--tree-of=merges"][..], "110001101"),
        (&["--steps", "--tree=text"], "110001101"),
        (&["--tree=text"], "111101110"),
    ] {
        let output = text(&[&[code, "--text=fae", "--bits", "--decode", bits], view].concat());
        assert!(
            output.contains(&format!("f = {}\n", &bits[..4])),
            "{output}"
        );
        assert!(output.contains(&format!("bits:\n{bits}\n")), "{output}");
        assert!(output.ends_with("\nfae\n"), "{output}");
    }
    let lone = text(&["--text=a", "--tree-of=merges", "--decode=00"]);
    assert!(lone.ends_with("\naa\n"), "{lone}");
}

#[test]
fn bad_bits_are_refused() {
    assert_refused(&["--text=aabc", "--decode=0121"], 1, "'2' is not a bit");
    assert_refused(
        &["--text=aabc", "--decode=0101"],
        1,
        "1 is left over after 3 bits",
    );
    assert_refused(
        &["--text=aaaa", "--decode=001"],
        1,
        "no codeword starts with 1",
    );
    assert_refused(&["--text=", "--decode=0"], 1, "no codeword starts with 0");
}

#[test]
fn bits_are_only_for_short_inputs() {
    assert_eq!(piped_json(&["--bits"], &[7; 65_536])["total_bits"], 65_536);
    assert_refused(
        &["--bits", path(&file_of(&[7; 65_537]))],
        1,
        "up to 65536 bytes",
    );
}
