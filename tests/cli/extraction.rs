//! `huff extract` and `huff list --files`, on tars from anywhere.

use std::os::unix::fs::MetadataExt;
use std::os::unix::process::ExitStatusExt;

use rustix::process::Signal;
use serde_json::{Value, json};
use tar::EntryType::{Directory, Fifo, Link, Regular, Symlink};

use crate::support::*;

fn names(sandbox: &Sandbox) -> String {
    sandbox.shell("echo $(ls -A)").prints()
}

#[test]
fn one_new_folder_is_named_after_the_top_or_the_archive() {
    for (entries, file) in [
        (&["top/x", "./top/y"][..], "top/x"),
        (&["x", "y"], "a/x"),
        (&["x"], "a/x"),
        (&["/one/x", "two/x"], "a/one/x"),
    ] {
        let sandbox = Sandbox::new();
        forge(
            &sandbox,
            &Vec::from_iter(entries.iter().map(|&it| (Regular, it, "data"))),
        );
        sandbox.huff("extract a.tar.huff").succeeds();
        assert_eq!(sandbox.read(file), b"data");
        assert_eq!(names(&sandbox).split(' ').count(), 2);
    }
}

#[test]
fn nothing_is_merged_or_replaced_even_by_force() {
    for make in [
        "mkdir d",
        "mkdir d; touch d/own",
        "touch d",
        "ln -s nowhere d",
    ] {
        let sandbox = Sandbox::new();
        let script = format!("mkdir d; touch d/a; huff d; rm -r d; {make}");
        sandbox.shell(&script).succeeds();
        let before = sandbox.files();
        for command in ["-df", "extract", "extract -f -o d/", "decompress -f -o d"] {
            sandbox
                .huff(command)
                .arg("d.tar.huff")
                .says(1, "already exists, and a folder is never");
        }
        assert_eq!(
            (sandbox.files(), &*names(&sandbox)),
            (before, "d d.tar.huff\n")
        );
    }
}

#[test]
fn only_the_named_paths_are_taken() {
    let sandbox = Sandbox::new();
    let script = "mkdir -p d/sub d/subway; echo a > d/a; touch d/b d/subway/c
        ln d/a d/sub/one; ln d/a d/sub/two; chmod 700 d; huff d; rm -r d";
    sandbox.shell(script).succeeds();
    sandbox
        .huff("extract d.tar.huff d/b absent")
        .says(1, "has no absent");
    sandbox
        .shell("cat d.tar.huff | huff extract - d/sub")
        .says(1, "d/a; name that too");
    sandbox.huff("extract d.tar.huff ./d/sub/ d/b").succeeds();
    assert_eq!(
        sandbox.files(),
        ["d/b", "d/sub/one", "d/sub/two", "d.tar.huff"]
    );
    assert_eq!(sandbox.read("d/sub/two"), b"a\n");
    assert_eq!(
        (sandbox.metadata("d/sub/one").nlink(), sandbox.mode("d")),
        (2, 0o700)
    );
}

#[test]
fn no_name_or_link_leads_out_of_the_folder() {
    let sandbox = Sandbox::new();
    sandbox.write("bait", "bait");
    let (here, bait) = (sandbox.path(""), sandbox.path("bait"));
    let (here, bait) = (here.to_str().unwrap(), bait.to_str().unwrap());
    for (entries, message) in [
        (&[(Regular, "../../bait", "x")][..], "could lead out"),
        (&[(Link, "h", "../../bait")], "could lead out"),
        (&[(Link, "h", bait)], "no earlier file"),
        (&[(Symlink, "l", here), (Regular, "l/bait", "x")], "a link"),
        (
            &[(Symlink, "l", here), (Link, "h", "l/bait")],
            "no earlier file",
        ),
        (
            &[
                (Symlink, "l", here),
                (Link, "h", "l"),
                (Regular, "h/bait", "x"),
            ],
            "a link",
        ),
        (
            &[(Directory, "d", ""), (Symlink, "d", here)],
            "a folder of this name",
        ),
        (&[(Symlink, ".", here)], "a folder of this name"),
    ] {
        forge(&sandbox, entries);
        sandbox.huff("extract a.tar.huff").says(1, message);
        assert_eq!(names(&sandbox), "a.tar.huff bait\n");
    }
    // A later entry takes the place of the link, and does not go through it.
    forge(
        &sandbox,
        &[
            (Symlink, "l", bait),
            (Regular, "l", "new"),
            (Link, "l", "l"),
        ],
    );
    sandbox.huff("extract a.tar.huff").succeeds();
    assert_eq!(
        [sandbox.read("a/l"), sandbox.read("bait")],
        [&b"new"[..], b"bait"]
    );
}

#[test]
fn a_name_that_the_file_system_takes_for_another_is_an_error() {
    let sandbox = Sandbox::new();
    if lacks_strace(&sandbox) {
        return;
    }
    forge(&sandbox, &[(Regular, "name", "x"), (Symlink, "NAME", "y")]);
    let script = format!("{STRACE} -e inject=/^symlink:error=EEXIST huff extract a.tar.huff");
    sandbox
        .shell(&script)
        .says(1, "NAME: this file system takes its name for another");
    assert_eq!(names(&sandbox), "a.tar.huff\n");
}

#[test]
fn owners_and_set_id_bits_are_for_root_alone() {
    for (sandbox, is_root) in [
        (Sandbox::unprivileged(), false),
        (Sandbox::new(), is_root()),
    ] {
        forge(&sandbox, &[(Regular, "f", ""), (Fifo, "fifo", "")]);
        sandbox
            .huff("extract a.tar.huff")
            .says(0, "left out FIFOs and devices: 1");
        let file = sandbox.metadata("a/f");
        assert_eq!((file.uid(), file.gid()) == (7, 8), is_root);
        assert_eq!(sandbox.mode("a/f"), if is_root { 0o6755 } else { 0o755 });
    }
}

#[test]
fn zeros_become_holes() {
    let sandbox = Sandbox::new();
    let script =
        "mkdir d; truncate -s 9M d/f; echo end >> d/f; huff d; huff decompress d.tar.huff own
        tar -Sczf gnu.tgz d; huff extract gnu.tgz -o gnu; cmp d/f own/f; cmp d/f gnu/f";
    sandbox.shell(script).succeeds();
    assert!(sandbox.metadata("own/f").blocks() < 100 && sandbox.metadata("gnu/f").blocks() < 100);
    let script = "tar --format=pax -Sc d | huff | huff extract - -o pax";
    sandbox
        .shell(script)
        .says(1, "d/f: huff cannot read this kind of entry");
}

#[test]
fn pax_times_and_joined_archives_are_read() {
    let sandbox = Sandbox::new();
    let script = "touch -d @5.25 x y; for it in x y; do tar --format=pax -cz $it; done > a.tgz
        huff extract a.tgz";
    sandbox.shell(script).succeeds();
    let file = sandbox.metadata("a/y");
    assert_eq!((file.mtime(), file.mtime_nsec()), (5, 250_000_000));
}

#[test]
fn a_bad_archive_leaves_nothing() {
    let sandbox = Sandbox::new();
    sandbox.shell("mkdir d; seq 9999 > d/f; huff d").succeeds();
    for (make, message) in [
        ("seq 999 | huff", "holds no tar"),
        ("huff < /dev/null", "holds no tar"),
        ("head -c -1 d.tar.huff", "truncated"),
        (
            "huff -dc d.tar.huff | head -c -1024 | huff",
            "its tar is cut short",
        ),
        (
            "huff -dc d.tar.huff | head -c -9000 | huff",
            "d/f: the tar ends inside it",
        ),
        ("cat d.tar.huff; huff -c d/f", "its tar is damaged"),
        (
            "cat d.tar.huff; head -c 17M /dev/zero | huff",
            "over 16 MiB",
        ),
    ] {
        for threads in ["-T1", "-T2"] {
            let script = format!("({make}) > bad; huff extract {threads} bad -o out");
            sandbox.shell(&script).says(1, message);
            assert_eq!(names(&sandbox), "bad d d.tar.huff\n");
        }
    }
}

#[test]
fn a_signal_or_a_late_error_leaves_nothing_of_read_only_folders() {
    let sandbox = Sandbox::unprivileged();
    sandbox
        .shell("mkdir -p d/closed; touch d/closed/f; chmod 555 d/closed")
        .succeeds();
    sandbox.write("d/z", noise(5 * MIB));
    let packed = sandbox.huff("-c d").succeeds();
    let (start, rest) = packed.split_at(4 * MIB);

    // Under this limit no thread waits for signals.
    for limit in ["unlimited", "400000"] {
        let mut child = sandbox
            .shell(&format!("ulimit -v {limit}; exec huff -d -o out"))
            .start();
        feed(&mut child, start);
        send(&child, Signal::TERM);
        assert_eq!(finish(child).status.signal(), Some(Signal::TERM.as_raw()));
        assert_eq!(names(&sandbox), "d\n");
    }

    let mut child = sandbox.huff("-d -o out").start();
    feed(&mut child, start);
    sandbox.shell("mkdir out").succeeds();
    feed(&mut child, rest);
    assert_eq!(finish(child).status.code(), Some(1));
    sandbox.shell("rmdir out; chmod u+w d/closed").succeeds();
    assert_eq!(names(&sandbox), "d\n");
}

#[test]
fn a_listing_escapes_names_as_text_and_as_json() {
    let sandbox = Sandbox::new();
    forge(
        &sandbox,
        &[(Regular, "a\x1b\u{202e}", "data"), (Symlink, "l", "\n")],
    );
    assert_eq!(
        sandbox
            .huff("list --files a.tar.huff")
            .env("TZ", "UTC0")
            .prints(),
        "file     6755            4 1970-01-01 00:00 a\\u{1b}\\u{202e}\n\
         symlink  6755            0 1970-01-01 00:00 l -> \\n\n"
    );
    let text = sandbox.huff("-l --files --json a.tar.huff").prints();
    assert!(text.is_ascii());
    let entries: Value = serde_json::from_str(&text).unwrap();
    let first = json!({"file": "a.tar.huff", "name": "a\x1b\u{202e}", "type": "file", "size": 4,
        "mode": "6755", "modified": 0, "target": null});
    assert_eq!((&entries[0], &entries[1]["target"]), (&first, &json!("\n")));
}
