//! Packing and restoring.

use std::fs::{self, File};
use std::time::{Duration, UNIX_EPOCH};

use tar::EntryType::{Link, Regular, Symlink};

use crate::support::*;

#[test]
fn a_folder_comes_back_with_its_links_times_and_marks() {
    let sandbox = Sandbox::new();
    fs::create_dir_all(sandbox.path("d/inner/empty")).unwrap();
    let long_name = format!("d/inner/{}", "ü".repeat(70));
    sandbox.write(&long_name, text(MIB));
    let time = UNIX_EPOCH - Duration::from_secs(1000);
    let file = File::create(sandbox.path("d/inner/a")).unwrap();
    file.set_modified(time).unwrap();
    fs::hard_link(sandbox.path("d/inner/a"), sandbox.path("d/z")).unwrap();
    let mut permissions = file.metadata().unwrap().permissions();
    permissions.set_readonly(true);
    file.set_permissions(permissions).unwrap();

    sandbox.huff("d").succeeds();
    let listing = sandbox.huff("list --files d.tar.huff").prints();
    assert!(listing.contains("d/z -> d/inner/a") && !listing.contains('\\'));
    sandbox.huff("-d d.tar.huff").says(1, "already exists");
    sandbox.huff("-d --rm d.tar.huff -o e").succeeds();
    let files = sandbox.files();
    assert_eq!(files.len(), 6, "{files:?}");
    assert!(sandbox.read(long_name.replacen('d', "e", 1)) == text(MIB));
    assert!(sandbox.path("e/inner/empty").is_dir());
    let restored = sandbox.path("e/z").metadata().unwrap();
    assert!(restored.permissions().readonly());
    assert_eq!(restored.modified().unwrap(), time);
    sandbox.huff("-d e").says(1, "is a folder");
}

#[test]
fn an_archive_leaves_itself_out() {
    let sandbox = Sandbox::new();
    sandbox.write("a", "data");
    for _ in 0..2 {
        sandbox.huff("-f . -o all").succeeds();
        assert_eq!(sandbox.huff("list --files all").prints().lines().count(), 2);
    }
}

#[test]
fn no_stored_name_reaches_a_drive_a_device_or_a_stream() {
    let sandbox = Sandbox::new();
    for name in [
        "Z:other",
        "d/Z:other",
        r"d\..\..\other",
        r"\\server\share\other",
        r"\\.\NUL",
        "d/a:stream",
        "d/nul",
        "d/Com1.txt",
        "d/CONOUT$",
        "d/a.",
        "d/.. /other",
    ] {
        for entry in [(Regular, name, "theirs"), (Link, "d/link", name)] {
            forge(&sandbox, &[(Regular, "d/a", "data"), entry]);
            sandbox.huff("extract a.tar.huff").says(1, "name");
            assert_eq!(fs::read_dir(sandbox.path("")).unwrap().count(), 1);
        }
    }
    forge(&sandbox, &[(Regular, "d/a", ""), (Regular, "d/A", "")]);
    sandbox.huff("extract a.tar.huff").says(1, "for another");
}

#[test]
fn a_link_that_cannot_be_made_is_named_and_the_rest_restored() {
    let sandbox = Sandbox::new();
    let links = [(Symlink, "d/one", r"C:\Windows"), (Symlink, "d/two", "NUL")];
    forge(&sandbox, &[links[0], links[1], (Regular, "d/a", "data")]);
    let (_, messages) = sandbox.huff("extract a.tar.huff").exits(1);
    for (_, name, _) in links {
        assert!(messages.contains(&format!("{name}: cannot make this link")));
    }
    assert_eq!(sandbox.files(), ["a.tar.huff", "d/a"]);
}
