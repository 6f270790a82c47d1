//! No input and no older output is lost.

use std::fs::{self, File};
use std::io::{Read, Write};
use std::os::windows::fs::{MetadataExt, OpenOptionsExt};
use std::time::{Duration, UNIX_EPOCH};

use crate::support::*;

const READ_ONLY: u32 = 1;
const HIDDEN: u32 = 2;
const SYSTEM: u32 = 4;
/// What C's `fopen` lets others do, which leaves out removing the file.
const SHARE_READ_AND_WRITE: u32 = 3;

fn create(sandbox: &Sandbox, name: &str, attributes: u32) {
    let mut options = File::options();
    options.write(true).create_new(true).attributes(attributes);
    let mut file = options.open(sandbox.path(name)).unwrap();
    file.write_all(name.as_bytes()).unwrap();
    file.set_modified(UNIX_EPOCH + Duration::from_secs(1 << 30))
        .unwrap();
}

fn attributes(sandbox: &Sandbox, name: &str) -> u32 {
    let all = sandbox.path(name).metadata().unwrap().file_attributes();
    all & (READ_ONLY | HIDDEN | SYSTEM)
}

#[test]
fn an_input_is_known_under_any_name_and_a_twin_is_another_file() {
    let sandbox = Sandbox::new();
    create(&sandbox, "a", 0);
    create(&sandbox, "b", 0);
    sandbox.write("empty", "");
    fs::hard_link(sandbox.path("a"), sandbox.path("link")).unwrap();
    for files in ["a -o A", "a -o link", r"a -o ..\work\a", "empty -o EMPTY"] {
        sandbox.huff(&format!("-f {files}")).says(1, "same file");
    }
    sandbox.huff("-f b --base a -o LINK").says(1, "is the base");
    let appending = File::options().append(true).open(sandbox.path("a"));
    let mut huff = sandbox.huff("-c a");
    huff.stdout(appending.unwrap()).says(1, "same file");
    sandbox.huff("-f a -o b").succeeds();
    assert_eq!(sandbox.decompressed("b"), b"a");
}

#[test]
fn no_later_input_and_no_file_just_restored_is_replaced() {
    let sandbox = Sandbox::new();
    sandbox.write("a", "data");
    sandbox.huff("a").succeeds();
    sandbox.huff("-f a A.HUFF").says(1, "a later input");
    sandbox.huff("a -o A.gz").succeeds();
    sandbox.huff("-df a.huff A.gz").says(1, "just restored");
}

#[test]
fn an_input_that_is_open_for_writing_is_not_removed() {
    let sandbox = Sandbox::new();
    sandbox.write("a", "data");
    let writer = File::options().append(true).open(sandbox.path("a"));
    sandbox.huff("--rm a").says(1, "open for writing");
    sandbox.command("gzip").arg("a").says(1, "open for writing");
    assert_eq!(sandbox.files(), ["a", "a.gz", "a.huff"]);
    drop(writer.unwrap());
    sandbox.huff("-f --rm a").succeeds();
    assert_eq!(sandbox.files(), ["a.gz", "a.huff"]);
}

#[test]
fn a_file_that_is_in_use_or_empty_is_never_written_into() {
    for old in ["old", ""] {
        let sandbox = Sandbox::new();
        sandbox.write("a", "data");
        sandbox.write("out", old);
        sandbox.huff("a -o out").says(1, "already exists");
        let mut options = File::options();
        options.read(true).share_mode(SHARE_READ_AND_WRITE);
        let (mut reader, mut seen) = (options.open(sandbox.path("out")).unwrap(), String::new());
        sandbox.huff("-f a -o out").says(1, "may have it open");
        reader.read_to_string(&mut seen).unwrap();
        assert_eq!(seen, old);
        assert_eq!(sandbox.files(), ["a", "out"]);
    }
}

#[test]
fn the_time_and_read_only_are_copied_and_keep_nothing_from_working() {
    let sandbox = Sandbox::new();
    create(&sandbox, "a", READ_ONLY | HIDDEN | SYSTEM);
    fs::hard_link(sandbox.path("a"), sandbox.path("link")).unwrap();
    sandbox.huff("a").succeeds();
    sandbox.huff("-f --rm a").says(0, "1 other hard link");
    assert_eq!(sandbox.files(), ["a.huff", "link"]);
    assert_eq!(attributes(&sandbox, "a.huff"), READ_ONLY);
    assert_eq!(attributes(&sandbox, "link") & READ_ONLY, READ_ONLY);
    let time = |name| sandbox.path(name).metadata().unwrap().modified().unwrap();
    assert_eq!(time("a.huff"), time("link"));
}

#[test]
fn gzip_leaves_a_file_with_other_links_alone() {
    let sandbox = Sandbox::new();
    sandbox.write("a", "data");
    fs::hard_link(sandbox.path("a"), sandbox.path("b")).unwrap();
    sandbox.command("gzip").arg("a").says(2, "has other links");
    assert_eq!(sandbox.files(), ["a", "b"]);
}

#[test]
fn a_path_may_be_longer_than_260_letters() {
    let (sandbox, folder) = (Sandbox::new(), vec!["n".repeat(90); 3].join("/"));
    fs::create_dir_all(sandbox.path(&folder)).unwrap();
    let name = format!("{folder}/a");
    sandbox.write(&name, "data");
    sandbox.huff("--rm").arg(&name).succeeds();
    assert_eq!(sandbox.decompressed(&(name + ".huff")), b"data");
}
