//! An input or a base that changes during the run.

use std::process::Output;

use crate::support::*;

/// Runs `change` while `command` waits for a reader, early in the file `in`.
fn interfere(command: &str, change: &str) -> (Sandbox, Output) {
    let sandbox = Sandbox::new().with_gzip_link();
    sandbox.write("in", noise(8 * MIB));
    let mut huff = sandbox.shell(command).start();
    let start = receive(&mut huff, 1);
    sandbox.shell(change).succeeds();
    let output = finish(huff);
    sandbox.write("out", [&start[..], &output.stdout].concat());
    (sandbox, output)
}

#[test]
fn an_input_that_shrinks_is_an_error() {
    for command in [
        "huff -T1 -1c in",
        "huff -T1 -1 < in",
        "gzip -T1 -1c in",
        "zcat -f in",
    ] {
        for change in [": > in", "truncate -s -1 in", ": > in; truncate -s 9M in"] {
            let (_, output) = interfere(command, change);
            assert_eq!(output.status.code(), Some(1), "{command}; {change}");
            assert!(String::from_utf8_lossy(&output.stderr).contains("it shrank"));
        }
    }
}

#[test]
fn a_log_that_grows_or_is_renamed_compresses_in_silence() {
    for command in ["huff -T1 -1c in", "gzip -T1 -1 < in"] {
        let (sandbox, output) = interfere(command, "echo more >> in; mv in in.1");
        assert!(output.status.success() && output.stderr.is_empty());
        assert!(sandbox.decompressed("out") == sandbox.read("in.1"));
    }
}

#[test]
fn a_file_whose_size_means_nothing_has_not_shrunk() {
    for file in ["/proc/version", "/sys/devices/system/cpu/online"] {
        let script = format!("huff -c {file} | huff -d | cmp - <(cat {file})");
        Sandbox::new().shell(&script).succeeds();
    }
}

#[test]
fn a_base_that_changes_is_an_error() {
    for change in [
        "printf X | dd of=base conv=notrunc status=none",
        "echo more >> base",
        "echo other > new; mv new base",
        "rm base",
    ] {
        let sandbox = Sandbox::new();
        sandbox.write("base", noise(MIB));
        sandbox.shell("touch -d @1 base").succeeds();
        let mut huff = sandbox.huff("--base base -o out").start();
        feed_until_working(&mut huff);
        sandbox.shell(change).succeeds();
        let output = finish(huff);
        assert_eq!(output.status.code(), Some(1));
        assert!(String::from_utf8_lossy(&output.stderr).contains("base: the base changed"));
        assert!(!sandbox.path("out").exists());
    }
}
