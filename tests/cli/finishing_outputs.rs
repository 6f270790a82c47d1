//! The last step of an output: its errors count, and an unusual one loses no work.

use std::os::unix::fs::MetadataExt;

use crate::support::*;

#[test]
fn an_error_at_close_is_an_error_for_every_output() {
    let sandbox = Sandbox::unprivileged();
    if lacks_strace(&sandbox) {
        return;
    }
    sandbox
        .shell("echo data > a; huff a; mkdir d; : > d/out; chmod 555 d")
        .succeeds();
    for arguments in [
        "-c a > d/out",
        "-dc a.huff > d/out",
        "-o /dev/fd/5 a 5> d/out",
        "list a.huff > d/out",
        "inspect a > d/out",
        "--help > d/out",
        "--rm -fo d/out a",
    ] {
        let script = format!(
            ": > d/out; {STRACE} -P $PWD/d/out -e inject=close:error=EDQUOT huff {arguments}"
        );
        sandbox.shell(&script).says(1, "quota");
    }
    assert_eq!(
        (sandbox.read("a").len(), sandbox.read("d/out").len()),
        (5, 0)
    );
    sandbox.set_mode("d", 0o755);
}

#[test]
fn a_refused_link_or_rename_loses_no_work() {
    for sandbox in Sandbox::each_staging() {
        if lacks_strace(&sandbox) {
            return;
        }
        sandbox.write("a", text(MIB));
        sandbox.set_mode("a", 0o640);
        for calls in ["linkat", "/^rename", "linkat,/^rename"] {
            sandbox.write("out", noise(MIB));
            let script = format!("{STRACE} -e inject={calls}:error=EPERM huff -fo out a");
            sandbox.shell(&script).succeeds();
            assert!(sandbox.decompressed("out") == text(MIB));
            assert_eq!(sandbox.mode("out"), 0o640);
            assert_eq!(
                sandbox.metadata("out").mtime_nsec(),
                sandbox.metadata("a").mtime_nsec()
            );
            assert_eq!(sandbox.files(), ["a", "out"]);
        }
    }
}

#[test]
fn a_folder_that_cannot_be_listed_takes_an_output() {
    let sandbox = Sandbox::unprivileged();
    let script = "mkdir -m 300 drop; echo data > a; huff compress --rm a drop/out; chmod 700 drop";
    sandbox.shell(script).succeeds();
    assert_eq!(sandbox.files(), ["drop/out"]);
}

#[test]
fn another_users_file_in_a_sticky_folder_is_filled_unless_that_exposes_the_input() {
    if is_skipped("root", is_root()) {
        return;
    }
    for sandbox in [
        Sandbox::unprivileged(),
        Sandbox::unprivileged().without_unnamed_files(),
    ] {
        std::fs::create_dir(sandbox.path("t")).unwrap();
        sandbox.write("t/out", "");
        sandbox.set_mode("t", 0o1777);
        sandbox.set_mode("t/out", 0o666);
        let private = "echo data > a; chmod 600 a; huff compress -f a t/out";
        sandbox.shell(private).says(1, "as private as the input");
        assert_eq!(sandbox.read("t/out"), b"");
        sandbox
            .shell("chmod 644 a; huff compress -fq a t/out")
            .succeeds();
        assert_eq!(sandbox.decompressed("t/out"), b"data\n");
        assert_eq!(sandbox.files(), ["a", "t/out"]);
    }
}

#[test]
fn a_mount_point_is_filled() {
    for sandbox in Sandbox::each_staging() {
        let mount = "mount --bind host out";
        sandbox
            .shell("echo data > a; seq 1000 > host; : > out")
            .succeeds();
        if is_skipped("mounts", sandbox.allows(&format!("unshare -m {mount}"))) {
            return;
        }
        let empty = "install -m 600 /dev/null empty; mount --bind empty out";
        let unforced = format!("unshare -m sh -c '{empty} && huff compress a out'");
        sandbox.shell(&unforced).says(1, "already exists");
        let script = format!("rm empty; unshare -m sh -c '{mount} && huff compress -f a out'");
        sandbox.shell(&script).succeeds();
        assert_eq!(sandbox.decompressed("host"), b"data\n");
        assert_eq!(sandbox.files(), ["a", "host", "out"]);
    }
}

#[test]
fn only_a_sync_that_fails_keeps_the_input() {
    for (command, output) in [("huff --rm a", "a.huff"), ("gzip a", "a.gz")] {
        for error in ["EINVAL", "EOPNOTSUPP", "ENOSYS", "EIO", "EIO:when=3"] {
            let sandbox = Sandbox::new().with_gzip_link();
            if lacks_strace(&sandbox) {
                return;
            }
            let script = format!("echo data > a; {STRACE} -e inject=fsync:error={error} {command}");
            if error.starts_with("EIO") {
                sandbox.shell(&script).says(1, "Input/output error");
                assert_eq!(sandbox.read("a"), b"data\n");
            } else {
                sandbox.shell(&script).succeeds();
                assert_eq!(sandbox.files(), [output]);
            }
        }
    }
}

#[test]
fn synchronous_covers_a_file_at_stdout() {
    let sandbox = Sandbox::new().with_gzip_link();
    if lacks_strace(&sandbox) {
        return;
    }
    let script = "echo data | gzip --synchronous | zcat --synchronous > a";
    sandbox.shell(script).succeeds();
    let script = format!("{STRACE} -e inject=fsync:error=EIO gzip --synchronous -c a > a.gz");
    sandbox.shell(&script).says(1, "stdout: Input/output error");
}
