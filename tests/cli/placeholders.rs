//! An empty file at OUT.

use std::os::unix::fs::{MetadataExt, chown};

use crate::support::*;

#[test]
fn it_is_taken_only_as_mktemp_leaves_it() {
    for sandbox in Sandbox::each_staging() {
        let script =
            "echo data > a.log; out=$(mktemp -p .); huff compress a.log $out; huff -dc $out";
        assert_eq!(sandbox.shell(script).prints(), "data\n");
        for (setup, out) in [
            ("install -m 640 /dev/null b", "b"),
            ("install -m 602 /dev/null b", "b"),
            ("install -m 600 /dev/null b; ln b other", "b"),
            // The second match of `*.log`.
            ("install -m 600 /dev/null b.log", "b.log"),
        ] {
            let script = format!("{setup}; huff compress a.log {out}");
            sandbox.shell(&script).says(1, "already exists");
            assert_eq!(sandbox.read(out), b"");
            sandbox.huff("compress -f a.log").arg(out).succeeds();
        }
    }
}

#[test]
fn only_one_run_takes_it() {
    for sandbox in Sandbox::each_staging() {
        sandbox
            .shell("echo data > a; install -m 600 /dev/null out")
            .succeeds();
        let mut first = sandbox.huff("-o out").start();
        let data = feed_until_working(&mut first);
        sandbox.huff("--rm -o out a").says(1, "already exists");
        assert!(finish(first).status.success());
        assert!(sandbox.decompressed("out") == data);
        assert_eq!(sandbox.files(), ["a", "out"]);
    }
}

#[test]
fn it_stays_if_it_is_written_to_or_exchanged_meanwhile() {
    for change in ["echo news >> out", "rm out; install -m 600 /dev/null out"] {
        let sandbox = Sandbox::new();
        sandbox.shell("install -m 600 /dev/null out").succeeds();
        let mut huff = sandbox.huff("-o out").start();
        feed_until_working(&mut huff);
        sandbox.shell(change).succeeds();
        assert_eq!(finish(huff).status.code(), Some(1));
        assert!(sandbox.read("out").len() <= 5);
    }
}

#[test]
fn in_a_read_only_folder_it_needs_force_and_takes_one_writer() {
    let sandbox = Sandbox::unprivileged();
    let setup = "echo data > a; mkdir d; install -m 600 /dev/null d/out; chmod 555 d";
    sandbox.shell(setup).succeeds();
    sandbox.huff("-o d/out a").says(1, "use -f");
    let mut first = sandbox.huff("-9 -fo d/out").start();
    let data = feed_until_working(&mut first);
    sandbox.huff("--rm -fo d/out a").says(1, "in use");
    assert!(finish(first).status.success());
    assert!(sandbox.decompressed("d/out") == data);
    assert_eq!(sandbox.files(), ["a", "d/out"]);
    sandbox.set_mode("d", 0o755);
}

#[test]
fn piped_data_reaches_another_user_only_as_the_umask_allows() {
    if is_skipped("root", is_root()) {
        return;
    }
    let plant = |sandbox: &Sandbox, mode| {
        std::fs::create_dir_all(sandbox.path("t")).unwrap();
        sandbox.set_mode("t", 0o1777);
        let _ = std::fs::remove_file(sandbox.path("t/out"));
        sandbox.write("t/out", "");
        sandbox.set_mode("t/out", mode);
        chown(sandbox.path("t/out"), Some(1234), Some(1234)).unwrap();
    };
    let pipe = |umask, flags| format!("umask {umask}; huff {flags} t/out < <(echo secret)");
    let (root, user) = (Sandbox::new(), Sandbox::unprivileged());
    for (mode, umask, expected) in [
        (0o666, "077", (0, 0, 0o600)),
        (0o600, "077", (0, 0, 0o600)),
        (0o640, "027", (0, 0, 0o600)),
        (0o640, "022", (1234, 1234, 0o640)),
    ] {
        plant(&root, mode);
        root.shell(&pipe(umask, "-o")).says(1, "already exists");
        root.shell(&pipe(umask, "-fo")).succeeds();
        let out = root.metadata("t/out");
        assert_eq!((out.uid(), out.gid(), root.mode("t/out")), expected);
    }
    plant(&user, 0o666);
    for umask in ["077", "022"] {
        user.shell(&pipe(umask, "-fo"))
            .says(1, "more open than the umask");
        assert_eq!(user.read("t/out"), b"");
    }
    user.shell(&pipe("0", "-fo")).succeeds();
    assert_eq!(user.decompressed("t/out"), b"secret\n");
}
