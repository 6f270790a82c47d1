//! Patterns, devices, and the names of the program and in a gzip header.

use std::fs::{self, File};
use std::os::windows::process::CommandExt;

use crate::support::*;

#[test]
fn a_pattern_is_expanded_unless_it_is_quoted() {
    let sandbox = Sandbox::new();
    for name in ["a.log", "b.LOG", "c.txt"] {
        sandbox.write(name, "data");
    }
    sandbox.huff("").raw_arg(r#""*.log""#).says(1, "*.log: ");
    sandbox.huff("--rm *.log").succeeds();
    sandbox.command("gzip").arg("?.txt").succeeds();
    assert_eq!(sandbox.files(), ["a.log.huff", "b.LOG.huff", "c.txt.gz"]);
}

#[test]
fn the_name_of_the_program_counts_in_any_case() {
    let sandbox = Sandbox::new();
    sandbox.write("a", "data");
    sandbox.huff("a -o a.gz").succeeds();
    for name in ["ZCAT", "HuffCat"] {
        assert_eq!(sandbox.command(name).arg("a.gz").prints(), "data");
    }
}

#[test]
fn nul_is_a_device_by_name_and_as_a_handle() {
    let sandbox = Sandbox::new();
    sandbox.write("a", "data");
    for name in ["NUL", "nul", r"\\.\NUL"] {
        sandbox.huff("--rm a -o").arg(name).says(0, "not removed");
        sandbox.huff(name).says(1, "beside a device");
    }
    let null = File::options().write(true).open("NUL").unwrap();
    sandbox.huff("-c a").stdout(null).succeeds();
    sandbox.huff("NUL -o empty").succeeds();
    assert_eq!(sandbox.decompressed("empty"), b"");
    assert_eq!(sandbox.files(), ["a", "empty"]);
}

#[test]
fn a_name_in_a_gzip_header_stays_beside_its_file() {
    let sandbox = Sandbox::new();
    sandbox.write("other", "mine");
    let plain = sandbox.huff("-c --format gzip other").succeeds();
    for (stored, restored) in [
        (&b"x/Z:other"[..], "a"),
        (b"other:stream", "a"),
        (b"NUL", "a"),
        (b"con.txt", "a"),
        (b"a.gz.", "a"),
        (br"..\other", "other"),
        (b"caf\xe9", "café"),
    ] {
        fs::create_dir(sandbox.path("in")).unwrap();
        let header = b"\x1f\x8b\x08\x08\0\0\0\0\0\x03";
        sandbox.write("in/a.gz", [header, stored, b"\0", &plain[10..]].concat());
        let mut gunzip = sandbox.command("gunzip");
        gunzip.args(["-Nf", r"in\a.gz"]).succeeds();
        assert_eq!(sandbox.files(), [&format!("in/{restored}"), "other"]);
        fs::remove_dir_all(sandbox.path("in")).unwrap();
    }
}
