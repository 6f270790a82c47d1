//! A pipe is never taken for a file.

use std::io::Write;
use std::process::Command;

use crate::support::*;

/// Asserts a silent success, and returns stdout.
#[track_caller]
fn filter(command: &mut Command, input: &[u8]) -> Vec<u8> {
    let mut child = command.start();
    let (mut stdin, input) = (child.stdin.take().unwrap(), input.to_vec());
    // A range needs only the start of its input.
    std::thread::spawn(move || stdin.write_all(&input));
    let output = finish(child);
    assert!(
        output.status.success() && output.stderr.is_empty(),
        "{output:?}"
    );
    output.stdout
}

#[test]
fn data_passes_through_and_is_never_sought_in() {
    let (sandbox, data) = (Sandbox::new(), text(3 * MIB));
    let packed = filter(&mut sandbox.huff("-1"), &data);
    assert!(filter(&mut sandbox.huff("-d"), &packed) == data);
    let listing = String::from_utf8(filter(&mut sandbox.huff("-l"), &packed)).unwrap();
    assert!(listing.contains(&data.len().to_string()), "{listing}");
    let part = filter(&mut sandbox.huff("-d --range 2M:100"), &packed);
    assert_eq!(part, data[2 * MIB..][..100]);
    filter(&mut sandbox.huff("--long -o out"), &data);
    assert!(sandbox.decompressed("out") == data);
    let gzipped = filter(&mut sandbox.command("gzip"), &data[..9000]);
    assert_eq!(filter(&mut sandbox.huff("-d"), &gzipped), data[..9000]);
}

#[test]
fn a_quiet_pipe_is_flushed_to_a_file_that_can_be_read() {
    let sandbox = Sandbox::new();
    let mut huff = sandbox.huff("--flush-timeout 5 -o out").start();
    feed(&mut huff, b"one\n");
    wait_until(|| sandbox.huff("-dc out").output().unwrap().stdout == b"one\n");
    feed(&mut huff, b"two\n");
    assert!(finish(huff).status.success());
    assert_eq!(sandbox.decompressed("out"), b"one\ntwo\n");
}

#[test]
fn neither_a_short_pause_nor_an_empty_write_ends_a_block() {
    let (sandbox, data) = (Sandbox::new(), text(MIB / 2));
    let mut huff = sandbox.huff("--flush-timeout 600000 -o out").start();
    for piece in data.chunks(10_000) {
        feed(&mut huff, piece);
        assert_eq!(huff.stdin.as_ref().unwrap().write(&[]).unwrap(), 0);
    }
    assert!(finish(huff).status.success());
    assert!(sandbox.read("out") == filter(&mut sandbox.huff(""), &data));
}

#[test]
fn damage_is_told_while_the_pipe_is_still_open() {
    let sandbox = Sandbox::new();
    let mut packed = filter(&mut sandbox.huff("-1"), &text(2 * MIB));
    packed[1000] ^= 1;
    let mut huff = sandbox.huff("-d -T2 -o out").start();
    let mut stdin = huff.stdin.take().unwrap();
    let _ = stdin.write_all(&packed[..packed.len() - 100]);
    assert_eq!(finish(huff).status.code(), Some(1));
    assert!(sandbox.files().is_empty());
}

#[test]
fn a_reader_that_leaves_ends_the_run_in_silence() {
    let sandbox = Sandbox::new();
    sandbox.write("a", noise(2 * MIB));
    let mut huff = sandbox.huff("-1c a").start();
    receive(&mut huff, 1);
    huff.stdout = None;
    let output = finish(huff);
    assert_eq!((output.status.code(), output.stderr), (Some(141), vec![]));
}
