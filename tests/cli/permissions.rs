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
    if is_skipped("root", is_root()) {
        return;
    }
    chown(sandbox.path("a"), Some(1234), Some(5678)).unwrap();
    sandbox.huff("a").succeeds();
    let owner = |name| (sandbox.metadata(name).uid(), sandbox.metadata(name).gid());
    assert_eq!(owner("a.huff"), owner("a"));
}

#[test]
fn a_group_that_cannot_be_copied_gains_nothing() {
    let sandbox = Sandbox::unprivileged();
    sandbox.shell("echo data > a; chmod 664 a").succeeds();
    // Only root can set up a file in a group that its owner is not in.
    if is_skipped("root", is_root()) {
        return;
    }
    chown(sandbox.path("a"), None, Some(5678)).unwrap();
    sandbox.huff("a").succeeds();
    assert_eq!(sandbox.mode("a.huff"), 0o644);
}

#[test]
fn a_replaced_file_is_no_more_open_than_it_was() {
    for sandbox in Sandbox::each_staging() {
        for (input, earlier, expected) in [
            (0o644, 0o600, 0o600),
            (0o664, 0o640, 0o640),
            (0o600, 0o644, 0o600),
            (0o755, 0o640, 0o750),
        ] {
            sandbox.shell("echo data | tee a > out").succeeds();
            sandbox.set_mode("a", input);
            sandbox.set_mode("out", earlier);
            sandbox.huff("compress -f a out").succeeds();
            assert_eq!(sandbox.mode("out"), expected, "{input:o} over {earlier:o}");
        }
    }
}

#[test]
fn a_replaced_file_opens_to_no_other_group() {
    if is_skipped("root", is_root()) {
        return;
    }
    // Root may keep the group, and an ordinary user who is not in it may not.
    for (sandbox, from_pipe) in [(Sandbox::new(), 0o640), (Sandbox::unprivileged(), 0o600)] {
        for (script, mode) in [
            ("cat a | huff -fo out", from_pipe),
            ("huff -fo out a", 0o600),
        ] {
            sandbox
                .shell("umask 027; rm -f out; echo data | tee a > out")
                .succeeds();
            chown(sandbox.path("out"), None, Some(5678)).unwrap();
            sandbox.shell(&format!("umask 022; {script}")).succeeds();
            assert_eq!(sandbox.mode("out"), mode, "{script}");
            assert_eq!(sandbox.metadata("out").gid() == 5678, mode == 0o640);
        }
    }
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

const ACCESS: &str = "system.posix_acl_access";

/// A sandbox with a file `listed` that has a list, a file `plain` that has none, and a folder
/// `shared` that hands one down.
fn with_lists() -> Option<Sandbox> {
    let sandbox = Sandbox::new();
    sandbox
        .shell(
            "mkdir shared; echo data | tee listed shared/old > plain; chmod 640 plain shared/old",
        )
        .succeeds();
    let acl = acl_for_one_reader();
    let set = |name, kind| setxattr(sandbox.path(name), kind, &acl, XattrFlags::empty()).is_ok();
    let has_lists = set("listed", ACCESS) && set("shared", "system.posix_acl_default");
    (!is_skipped("access control lists", has_lists)).then_some(sandbox)
}

fn acl(sandbox: &Sandbox, name: &str) -> Option<Vec<u8>> {
    let mut bytes = [0; 64];
    let size = getxattr(sandbox.path(name), ACCESS, &mut bytes).ok()?;
    Some(bytes[..size].to_vec())
}

#[test]
fn an_access_control_list_is_copied_and_not_inherited() {
    let Some(sandbox) = with_lists() else { return };
    sandbox
        .shell("huff listed; huff -f listed; huff compress plain shared/out")
        .succeeds();
    assert_eq!(acl(&sandbox, "listed.huff"), Some(acl_for_one_reader()));
    assert_eq!(acl(&sandbox, "shared/out"), None);
}

#[test]
fn no_access_control_list_opens_a_replaced_file() {
    let Some(sandbox) = with_lists() else { return };
    let script = "umask 022; echo new | huff -fo listed; echo new | huff -fo shared/old";
    sandbox.shell(script).succeeds();
    assert_eq!(acl(&sandbox, "listed"), Some(acl_for_one_reader()));
    assert_eq!(acl(&sandbox, "shared/old"), None);
    sandbox
        .shell("huff -zfo shared/old listed; huff -fo listed plain")
        .succeeds();
    for name in ["shared/old", "listed"] {
        assert_eq!((acl(&sandbox, name), sandbox.mode(name)), (None, 0o600));
    }
}
