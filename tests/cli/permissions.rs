//! The output's permissions, owner and times.

use std::fs::File;
use std::os::unix::fs::{MetadataExt, chown};

use rustix::fs::{XattrFlags, getxattr, setxattr};

use crate::support::*;

#[test]
fn permissions_and_times_travel_both_ways() {
    for sandbox in Sandbox::each_staging() {
        let script = "umask 077; echo data > a; chmod 754 a; touch -d @1000000000.5 a
                      huff a; huff decompress a.huff b; huff -o c < a";
        sandbox.shell(script).succeeds();
        for name in ["a.huff", "b", "c"] {
            assert_eq!(sandbox.mode(name), 0o754);
            let metadata = sandbox.metadata(name);
            assert_eq!(
                (metadata.mtime(), metadata.mtime_nsec()),
                (1_000_000_000, 500_000_000)
            );
        }
    }
}

#[test]
fn a_read_only_input_works_and_set_id_bits_are_dropped() {
    let sandbox = Sandbox::unprivileged();
    sandbox
        .shell("echo data > a; chmod 6555 a; huff a; huff -f a")
        .succeeds();
    assert_eq!(sandbox.mode("a.huff"), 0o555);
    sandbox
        .shell("chmod 0 a; huff -f a")
        .says(1, "a: Permission denied");
}

#[test]
fn from_a_pipe_the_umask_rules_but_a_private_file_stays_private() {
    for sandbox in Sandbox::each_staging() {
        let script = "umask 027; : > private; chmod 600 private
                      echo data | huff -o new; echo data | huff -o private";
        sandbox.shell(script).succeeds();
        assert_eq!(
            (sandbox.mode("new"), sandbox.mode("private")),
            (0o640, 0o600)
        );
    }
}

#[test]
fn an_unfinished_output_is_private() {
    let [_, sandbox] = Sandbox::each_staging();
    // A hole takes no room, and outlasts the test.
    File::create(sandbox.path("in"))
        .unwrap()
        .set_len(1 << 40)
        .unwrap();
    sandbox.set_mode("in", 0o640);
    let mut huff = sandbox.shell("umask 0; exec huff -T1 in").start();
    wait_until(|| sandbox.files().len() == 2);
    let mode = sandbox.mode(&sandbox.files()[0]);
    huff.kill().unwrap();
    finish(huff);
    assert_eq!(mode, 0o600);
}

#[test]
fn root_hands_the_output_to_the_owner_of_the_input() {
    let sandbox = Sandbox::new();
    sandbox.write("a", "data");
    if is_root() {
        chown(sandbox.path("a"), Some(1234), Some(5678)).unwrap();
    }
    sandbox.huff("a").succeeds();
    let owner = |name| (sandbox.metadata(name).uid(), sandbox.metadata(name).gid());
    assert_eq!(owner("a.huff"), owner("a"));
}

#[test]
fn a_group_that_cannot_be_copied_gains_nothing() {
    let sandbox = Sandbox::unprivileged();
    sandbox.shell("echo data > a; chmod 664 a").succeeds();
    // Only root can set up a file in a group that its owner is not in.
    let is_foreign = is_root() && chown(sandbox.path("a"), None, Some(5678)).is_ok();
    sandbox.huff("a").succeeds();
    assert_eq!(
        sandbox.mode("a.huff"),
        if is_foreign { 0o644 } else { 0o664 }
    );
}

/// Linux's form of `user::rw-, user:1234:r--, group::---, mask::r--, other::---`.
fn acl_for_one_reader() -> Vec<u8> {
    let entries = [
        (1, 6, !0),
        (2, 4, 1234),
        (4, 0, !0),
        (0x10, 4, !0),
        (0x20, 0, !0),
    ];
    let words = entries
        .into_iter()
        .flat_map(|(tag, rights, id): (u32, u32, u32)| [tag | rights << 16, id]);
    std::iter::once(2)
        .chain(words)
        .flat_map(u32::to_le_bytes)
        .collect()
}

#[test]
fn an_access_control_list_is_copied_and_not_inherited() {
    const ACCESS: &str = "system.posix_acl_access";
    let sandbox = Sandbox::new();
    sandbox
        .shell("mkdir shared; echo data | tee listed > plain; chmod 640 plain")
        .succeeds();
    // Where the file system has no such lists, all four files have none.
    for (name, attribute) in [("listed", ACCESS), ("shared", "system.posix_acl_default")] {
        let _ = setxattr(
            sandbox.path(name),
            attribute,
            &acl_for_one_reader(),
            XattrFlags::empty(),
        );
    }
    sandbox
        .shell("huff listed; huff compress plain shared/out")
        .succeeds();
    let acl = |name| {
        let mut bytes = [0; 64];
        getxattr(sandbox.path(name), ACCESS, &mut bytes).map(|size| bytes[..size].to_vec())
    };
    assert_eq!(acl("listed.huff"), acl("listed"));
    assert_eq!(acl("shared/out"), acl("plain"));
}
