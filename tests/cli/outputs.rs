//! What may stand at OUT, and what happens to it.

use std::os::unix::fs::FileTypeExt;

use crate::support::*;

#[test]
fn an_existing_file_needs_force() {
    for sandbox in Sandbox::each_staging() {
        sandbox.write("in", "data");
        sandbox.write("in.huff", "precious");
        sandbox.huff("in").says(1, "in.huff: already exists");
        assert_eq!(sandbox.read("in.huff"), b"precious");
        sandbox.huff("--force in").succeeds();
        assert_eq!(sandbox.decompressed("in.huff"), b"data");
        assert_eq!(sandbox.files(), ["in", "in.huff"]);
    }
}

#[test]
fn a_file_that_appears_during_the_work_is_not_replaced() {
    for sandbox in Sandbox::each_staging() {
        let mut huff = sandbox.huff("-o out").start();
        feed_until_working(&mut huff);
        assert!(!sandbox.path("out").exists());
        sandbox.write("out", "precious");
        assert_eq!(finish(huff).status.code(), Some(1));
        assert_eq!(sandbox.read("out"), b"precious");
        assert_eq!(sandbox.files(), ["out"]);
    }
}

#[test]
fn the_input_is_never_the_output() {
    let sandbox = Sandbox::new();
    sandbox.write("f", "data");
    sandbox
        .shell("ln f hard; ln -s f soft; ln -s f f.huff; echo > other")
        .succeeds();
    for script in [
        "huff compress -f f f",
        "huff compress -f f ./f",
        "huff compress -f f hard",
        "huff compress -f f soft",
        "huff compress -f soft f",
        "huff -f f",
        "huff compress -f - f < f",
        "huff -c f >> f",
        "huff < f >> f",
        "huff -c other f >> f",
        "huff -c other - < f >> f",
        "mkdir -p d; echo > d/a.gz; ln f d/z.gz; huff -drc d >> f",
        "huff compress -f f /dev/stdout >> f",
        "huff compress -f f /dev/fd/7 7>> f",
    ] {
        sandbox.shell(script).says(1, "same file");
        assert_eq!(sandbox.read("f"), b"data", "{script}");
    }
    sandbox.huff("compress /dev/null /dev/null").succeeds();
}

#[test]
fn a_link_named_as_out_is_written_through() {
    let sandbox = Sandbox::new();
    sandbox
        .shell("echo data > in; mkdir d; echo old > d/real; ln -s real d/link")
        .succeeds();
    sandbox.huff("compress in d/link").says(1, "already exists");
    sandbox.huff("compress -f in d/link").succeeds();
    assert!(sandbox.metadata("d/link").is_symlink());
    assert_eq!(sandbox.decompressed("d/real"), b"data\n");

    sandbox
        .shell("ln -s nowhere dangling; ln -s loop loop")
        .succeeds();
    sandbox
        .huff("compress in dangling")
        .says(1, "symbolic link");
    sandbox.huff("compress -f in dangling").succeeds();
    assert_eq!(sandbox.decompressed("nowhere"), b"data\n");
    sandbox
        .huff("compress -f in loop")
        .says(1, "symbolic links");
}

#[test]
fn a_link_at_a_name_that_huff_chose_is_not_followed() {
    let sandbox = Sandbox::new();
    sandbox
        .shell("echo data > in; echo precious > other; ln -s other in.huff")
        .succeeds();
    sandbox.huff("in").says(1, "symbolic link");
    sandbox.huff("-f in").succeeds();
    assert_eq!(sandbox.read("other"), b"precious\n");
    assert_eq!(sandbox.decompressed("in.huff"), b"data\n");
}

#[test]
fn descriptors_are_written_to_rather_than_replaced() {
    let sandbox = Sandbox::new();
    let script = "echo data | huff > packed; echo first > log; ln -s /dev/fd fds
                  huff decompress packed /dev/stdout >> log
                  huff decompress packed /dev/fd/5 5>> log
                  huff decompress packed fds/5 5>> log
                  { huff decompress packed /proc/self/fd/1; echo last; } | cat >> log";
    sandbox.shell(script).succeeds();
    assert_eq!(
        sandbox.read("log"),
        b"first\ndata\ndata\ndata\ndata\nlast\n"
    );
    let read_only = "huff decompress -f packed /dev/fd/5 5< log";
    sandbox.shell(read_only).says(1, "not open for writing");
    assert_eq!(
        sandbox.shell("huff decompress packed >(cat)").prints(),
        "data\n"
    );
}

#[test]
fn fifos_and_devices_are_written_to_rather_than_replaced() {
    let sandbox = Sandbox::new();
    let script = "echo data > in; mkfifo fifo; huff compress in fifo & huff -dc fifo; wait $!";
    assert_eq!(sandbox.shell(script).prints(), "data\n");
    assert!(sandbox.metadata("fifo").file_type().is_fifo());
    sandbox
        .shell("mkfifo in.huff; huff in")
        .says(1, "in.huff: already exists as a FIFO");
    let forced = "huff -f in & huff -dc in.huff; wait $!";
    assert_eq!(sandbox.shell(forced).prints(), "data\n");
    sandbox.huff("compress in /dev/null").succeeds();
    assert!(sandbox.metadata("/dev/null").file_type().is_char_device());
}

#[test]
fn no_name_is_made_up_beside_a_device_or_a_descriptor() {
    let sandbox = Sandbox::unprivileged();
    for script in ["huff /dev/null", "huff <(:)"] {
        sandbox.shell(script).says(1, "-o OUT");
    }
}

#[test]
fn folders_are_refused_by_name() {
    let sandbox = Sandbox::new();
    sandbox.shell("echo data > in; mkdir folder").succeeds();
    sandbox.huff("-d folder").says(1, "folder: is a folder");
    sandbox
        .huff("compress -f in folder")
        .says(1, "folder: is a folder");
    sandbox
        .huff("compress in absent/")
        .says(1, "absent/: there is no such folder");
    sandbox
        .huff("compress in absent/out")
        .says(1, "absent/out: No such file");
    assert_eq!(sandbox.files(), ["in"]);
}

#[test]
fn in_a_read_only_folder_only_an_empty_file_can_be_filled_by_force() {
    let sandbox = Sandbox::unprivileged();
    let setup = "umask 022; mkdir d; echo data > d/in; : > d/empty; echo old > d/full; chmod 555 d
                 { huff < d/in; echo garbage; } > damaged";
    sandbox.shell(setup).succeeds();
    sandbox.huff("d/in").says(1, "d/in.huff: Permission denied");
    sandbox
        .huff("compress -f d/in d/full")
        .says(1, "d/full: Permission denied");
    sandbox
        .huff("decompress -f damaged d/empty")
        .says(1, "damaged: ");
    assert_eq!(
        (sandbox.read("d/empty"), sandbox.mode("d/empty")),
        (vec![], 0o644)
    );
    sandbox.huff("compress -f d/in d/empty").succeeds();
    assert_eq!(sandbox.decompressed("d/empty"), b"data\n");
    assert_eq!(sandbox.read("d/full"), b"old\n");
    sandbox.set_mode("d", 0o755);
}

#[test]
fn as_many_links_are_followed_as_linux_follows() {
    let sandbox = Sandbox::new();
    let script = "echo one > l0; for n in $(seq 41); do ln -s l$((n - 1)) l$n; done
                  huff -c l40 | huff -d; echo two | huff -fo l40; huff -dc l0";
    assert_eq!(sandbox.shell(script).prints(), "one\ntwo\n");
    sandbox.huff("-c l41").says(1, "l41: too many levels");
}
