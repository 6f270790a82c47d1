//! `--long` and `--base`.

use serde_json::{Value, json};

use crate::support::*;

#[test]
fn long_needs_no_flag_to_be_read_back() {
    let sandbox = Sandbox::new();
    sandbox.write("a", noise(3 * MIB).repeat(2));
    let script = "huff --long a; cat a | huff --long=128M -T1 | cmp - a.huff; huff -dc a.huff | cmp - a; \
        huff --long=1G < a | huff -d --long | cmp - a";
    sandbox.shell(script).succeeds();
    assert!(sandbox.metadata("a.huff").len() < 3 * MIB as u64 + 1000);
    for task in ["-dc a.huff", "-c --long a"] {
        let script = format!("ulimit -v 120000; exec huff {task}");
        sandbox.shell(&script).says(1, "not enough memory");
    }
}

#[test]
fn mistakes_in_the_flags_are_usage_errors() {
    let sandbox = Sandbox::new();
    sandbox.write("a", text(100));
    for flags in ["--long=27", "--long=0", "--long=3G"] {
        sandbox.huff(&format!("{flags} a")).says(2, "from 1K to 2G");
    }
    for (power, size) in [(10, "1K"), (27, "128M"), (31, "2G")] {
        let advice = format!("write --long={size}");
        sandbox.huff(&format!("--long={power} a")).says(2, &advice);
    }
    for flags in [
        "--long --format gzip",
        "--base a --format gzip",
        "--long -o b.gz",
    ] {
        sandbox
            .huff(&format!("{flags} a"))
            .says(2, "a gzip file cannot hold");
    }
    assert_eq!(sandbox.files(), ["a"]);
}

fn with_patch() -> Sandbox {
    let (sandbox, old) = (Sandbox::new(), noise(100_000));
    sandbox.write("old", &old);
    sandbox.write("new", [&old[..500], b"news", &old[500..]].concat());
    sandbox.huff("--base old -o patch new").succeeds();
    sandbox
}

#[test]
fn a_base_is_needed_again_and_list_tells_which() {
    let sandbox = with_patch();
    assert!(sandbox.metadata("patch").len() < 150);
    let script = "huff test --base old patch; huff decompress --base old patch - | cmp - new";
    sandbox.shell(script).succeeds();
    let crc = format!("{:08x}", crc32fast::hash(&sandbox.read("old")));
    let fingerprint = format!("100000 bytes with CRC-32 {crc}");
    assert!(
        (sandbox.huff("list patch").prints())
            .ends_with(&format!("patch needs a base of {fingerprint}\n"))
    );
    let files: Value = serde_json::from_str(&sandbox.huff("list --json patch").prints()).unwrap();
    assert_eq!(files[0]["bases"], json!([{"size": 100_000, "crc32": crc}]));

    sandbox.huff("-do out patch").says(1, &fingerprint);
    sandbox
        .huff("-do out --base new patch")
        .says(1, "patch: new: wrong or changed base");
    sandbox
        .huff("-do out --base gone patch")
        .says(1, "gone: cannot use it as the base");
    sandbox
        .huff("-do out --base . patch")
        .says(1, "regular file");
    assert_eq!(sandbox.files(), ["new", "old", "patch"]);
}

#[test]
fn the_base_is_never_replaced_or_removed() {
    let sandbox = with_patch();
    sandbox
        .shell("ln -s old link; cp patch old.huff")
        .succeeds();
    for script in [
        "huff --base old -dfo old patch",
        "huff --base link -df old.huff",
        "huff --base old -fo link new",
        "huff --base old -dc patch >> old",
    ] {
        sandbox.shell(script).says(1, "is the base");
    }
    assert!(sandbox.read("old") == noise(100_000));
}

#[test]
fn no_input_is_stored_against_itself() {
    let sandbox = with_patch();
    sandbox
        .shell("ln -s old soft; ln old hard; huff old")
        .succeeds();
    for script in [
        "huff --base old -f --rm old new",
        "huff --base soft -f old",
        "huff --base old hard",
        "huff --base old soft",
        "huff --base old -o out < old",
        "huff --base old -c new old",
    ] {
        sandbox.shell(script).says(1, "could not restore it");
    }
    assert!(sandbox.decompressed("old.huff") == sandbox.read("old"));
    assert_eq!(
        sandbox.files(),
        ["hard", "new.huff", "old", "old.huff", "patch", "soft"]
    );
}

#[test]
fn a_compressed_or_piped_base_stands_for_its_content() {
    let sandbox = with_patch();
    let script = "set -e; huff old; huff --long -o long old; huff -o old.gz old; mkdir tmp; export TMPDIR=tmp; \
        for base in old.huff long old.gz; do \
            huff --base $base < new | cmp - patch; huff --base $base -dc patch | cmp - new; \
            cat $base | huff --base /dev/stdin -c new | cmp - patch; \
        done; \
        mkfifo fifo; cat old > fifo & huff --base fifo -dc patch | cmp - new; rmdir tmp";
    sandbox.shell(script).succeeds();
}

#[test]
fn a_base_that_cannot_be_unpacked_is_an_error_before_any_output() {
    let sandbox = with_patch();
    sandbox.huff("old").succeeds();
    let mut damaged = sandbox.read("old.huff");
    damaged[5000] ^= 1;
    sandbox.write("damaged", damaged);
    sandbox.write("zstd", b"\x28\xb5\x2f\xfd and so on");
    for (setup, base, message) in [
        ("", "damaged", "damaged: cannot unpack the base: damaged"),
        ("", "copy", "it needs a base itself (100000 bytes"),
        ("", "zstd", "open it with 'zstd -d' first"),
        ("TMPDIR=gone", "old.huff", "a temporary file in gone"),
        ("ulimit -f 9;", "old.huff", "File too large"),
        ("ulimit -f 9; cat old |", "/dev/stdin", "set TMPDIR"),
    ] {
        for task in ["-c new", "-dc patch"] {
            let script = format!("cp patch copy; {setup} huff --base {base} {task} > out");
            sandbox.shell(&script).says(1, message);
            assert!(sandbox.read("out").is_empty());
        }
    }
}
