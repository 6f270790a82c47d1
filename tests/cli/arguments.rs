//! Flags, usage errors, help and the generated documents.

use crate::support::*;

#[test]
fn usage_errors_exit_2_and_touch_nothing() {
    let sandbox = Sandbox::new();
    sandbox.write("a", "data");
    sandbox.write("b", "data");
    for (arguments, message) in [
        ("--unheard-of a", "--unheard-of"),
        ("-0 a", "-0"),
        ("-12 a", "from -1 to -9"),
        ("-T many a", "many"),
        ("--method magic a", "planes"),
        ("--format zip a", "gzip"),
        ("--format gzip --method planes a", "planes"),
        ("compress --method adaptive a a.gz", "adaptive"),
        ("compress a b c", "'c'"),
        ("compress a b -o c", "--output"),
        ("-c -o c a", "--output"),
        ("-o c a b", "one input"),
        ("-r -o c .", "one input"),
        ("--json a", "--list"),
        ("-t --rm a", "--rm"),
        ("--range 0:1 -c a", "--decompress"),
        ("-d --range 0:1 a.huff", "explicit OUT"),
        ("decompress --salvage a.huff", "explicit OUT"),
        ("decompress --salvage --rm a c", "refuse --rm"),
        ("decompress --range 0:1 --rm a c", "refuse --rm"),
        ("decompress --range 0:1 --salvage a c", "--salvage"),
        ("decompress --range 5 a c", "OFFSET:LENGTH"),
        ("decompress --range 1X:2 a c", "whole numbers"),
        ("decompress --range : a c", "whole numbers"),
        ("--patch-from=b a", "use --base FILE"),
        ("decompress --patch-from b a", "use --base FILE"),
        ("-D b a", "use --base FILE"),
        ("-10 a", "no level '-10': levels run from -1 to -9"),
        ("compress -k19 a", "no level '-19'"),
        ("--ultra -22 a", "no level '-22'"),
        ("-0 a", "levels run from -1 to -9"),
        ("decompress --range 99999999999G:1 a c", "64 bits"),
        ("completions cmd", "bash"),
    ] {
        sandbox.huff(arguments).says(2, message);
    }
    assert_eq!(sandbox.files(), ["a", "b"]);
}

#[cfg(target_os = "linux")]
#[test]
fn flags_repeat_and_combine_and_the_last_wins() {
    let sandbox = Sandbox::new();
    sandbox.write("in", text(20_000));
    let output = |arguments| sandbox.huff(arguments).arg("in").succeeds();
    assert!(output("-c9").len() < output("-c1").len());
    for (one, other) in [
        ("-c -9 -3", "-c"),
        ("-c -9 -1", "-c --fast"),
        ("-c -1 -9", "-9c"),
        ("-c --best", "-c -9 -9"),
        ("-c", "-cc -ff -kk -T1 -T2"),
        ("-c -n", "-c --no-name"),
        ("-c -d -z", "--stdout --compress"),
        ("-c -v -q", "-c --rm --keep"),
        (
            "-c --method runs --method bytes",
            "compress -cc --method=bytes",
        ),
    ] {
        assert!(output(one) == output(other), "{one} against {other}");
    }
    let script = "huff -c in | huff --uncompress --stdout -9 --method lz";
    assert!(sandbox.shell(script).succeeds() == text(20_000));
}

#[cfg(target_os = "linux")]
#[test]
fn only_the_first_argument_is_a_subcommand() {
    let sandbox = Sandbox::new();
    sandbox.write("test", "data");
    sandbox.write("list", "data");
    for arguments in ["./test list", "-- test list", "-k test list"] {
        sandbox.huff(arguments).succeeds();
        assert_eq!(sandbox.files(), ["list", "list.huff", "test", "test.huff"]);
        sandbox.shell("rm *.huff").succeeds();
    }
}

#[test]
fn a_mistyped_subcommand_gets_a_suggestion_before_any_work() {
    let sandbox = Sandbox::new();
    sandbox.write("a", "data");
    for (typed, meant) in [
        ("compres", "compress"),
        ("decomp", "decompress"),
        ("uncompress", "decompress"),
        ("lsit", "list"),
        ("TEST", "test"),
        ("-v compress", "compress"),
    ] {
        sandbox
            .huff(typed)
            .arg("a")
            .says(2, &format!("'huff {meant}'"));
    }
    sandbox.huff("-- compres").says(1, "(os error 2)");
    sandbox.huff("missing").says(1, "huff: missing: ");
    assert_eq!(sandbox.files(), ["a"]);
    sandbox.write("compres", "a real file");
    sandbox.huff("compres").succeeds();
}

#[test]
fn the_version_names_the_kernel() {
    let sandbox = Sandbox::new();
    let version = sandbox
        .huff("--version")
        .env("HUFF_SIMD", "portable")
        .prints();
    assert_eq!(
        version,
        format!("huff {} (portable)\n", env!("CARGO_PKG_VERSION"))
    );
    sandbox
        .huff("-V")
        .env("HUFF_SIMD", "abacus")
        .says(1, "abacus");
    sandbox
        .huff("-c")
        .env("HUFF_SIMD", "abacus")
        .says(1, "abacus");
}

#[test]
fn help_has_examples_and_each_subcommand_its_own() {
    let sandbox = Sandbox::new();
    assert!(sandbox.huff("--help").prints().contains("pack a folder"));
    for name in SUBCOMMANDS {
        let help = sandbox.huff("help").arg(name).prints();
        assert!(help.contains(&format!("Usage: huff {name}")), "{help}");
        assert_eq!(help.contains("--salvage"), name == "decompress");
    }
}

const SUBCOMMANDS: [&str; 7] = [
    "compress",
    "decompress",
    "test",
    "list",
    "inspect",
    "completions",
    "man",
];

#[cfg(target_os = "linux")]
#[test]
fn completions_and_the_man_page_cover_the_flags() {
    let sandbox = Sandbox::new();
    let help = SUBCOMMANDS
        .map(|name| sandbox.huff("help").arg(name).prints())
        .concat();
    let words = help.split(|letter: char| !letter.is_ascii_lowercase() && letter != '-');
    let flags: Vec<_> = words.filter_map(|word| word.strip_prefix("--")).collect();
    assert!(flags.contains(&"salvage") && flags.contains(&"tree-of"));
    let shells = ["bash", "zsh", "fish", "elvish", "powershell"];
    let commands = shells.map(|shell| format!("completions {shell}"));
    for command in commands.iter().map(String::as_str).chain(["man"]) {
        let text = sandbox.huff(command).prints().replace(r"\-", "-");
        let prefix = if command.ends_with("fish") {
            "-l "
        } else {
            "--"
        };
        for flag in &flags {
            assert!(
                text.contains(&format!("{prefix}{flag}")),
                "{command}: {flag}"
            );
        }
    }
    sandbox.shell("huff completions bash | bash -n").succeeds();
    let page = sandbox.huff("man").prints();
    for part in [".TH huff 1", "huff decompress", "EXIT STATUS"] {
        assert!(page.contains(part), "{part}");
    }
}

#[test]
fn verbose_prints_sizes_ratio_and_speed() {
    let sandbox = Sandbox::new();
    sandbox.write("a", text(12_345));
    let (_, line) = sandbox.huff("-v a").exits(0);
    let ratio = format!("({:.1}%)", sandbox.read("a.huff").len() as f64 / 123.45);
    for part in ["a: 12345 bytes", &ratio, "B/s", "a.huff\n"] {
        assert!(line.contains(part), "no {part:?} in {line:?}");
    }
    sandbox.huff("-tv a.huff").says(0, "OK");
}

#[cfg(target_os = "linux")]
#[test]
fn names_cannot_steer_the_terminal() {
    let sandbox = Sandbox::new();
    let name = "a\x1b[2J\u{202e}\n";
    let escaped = r"a\u{1b}[2J\u{202e}\n";
    sandbox.huff("").arg(name).says(1, escaped);
    sandbox.huff("compress a b").arg(name).says(2, escaped);
    sandbox.huff("-v -o").arg(name).says(0, escaped);
    assert!(sandbox.huff("list").arg(name).prints().contains(escaped));
}
