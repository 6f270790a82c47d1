//! Closed, stalled, non-blocking and live pipes.

use std::io::{self, Read, Write};
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::process::ExitStatusExt;
use std::process::Child;
use std::time::Duration;

use rustix::io::ioctl_fionbio;
use rustix::process::Signal;

use crate::support::*;

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let sandbox = Sandbox::new();
    sandbox.write("a", text(3 * MIB));
    sandbox.huff("a").succeeds();
    for arguments in ["-c a", "-dc a.huff", "list a.huff", "man", "--help"] {
        let (reader, writer) = io::pipe().unwrap();
        drop(reader);
        // Another test's child may hold the reading end for a moment, between fork and exec.
        wait_until(|| (&writer).write(b"?").is_err());
        let output = sandbox.huff(arguments).stdout(writer).output().unwrap();
        assert_eq!(
            output.status.signal(),
            Some(Signal::PIPE.as_raw()),
            "{arguments}"
        );
        assert_eq!(output.stderr, b"");
    }
}

#[test]
fn non_blocking_pipes_work() {
    let (huff_input, mut feeder) = io::pipe().unwrap();
    let (mut collector, huff_output) = io::pipe().unwrap();
    ioctl_fionbio(&huff_input, true).unwrap();
    ioctl_fionbio(&huff_output, true).unwrap();
    let sandbox = Sandbox::new();
    let huff = sandbox
        .huff("")
        .stdin(huff_input)
        .stdout(huff_output)
        .spawn()
        .unwrap();
    wait_until_blocked(&huff);
    let feeding = std::thread::spawn(move || feeder.write_all(&noise(3 * MIB)));
    wait_until_blocked(&huff);
    let mut packed = Vec::new();
    collector.read_to_end(&mut packed).unwrap();
    feeding.join().unwrap().unwrap();
    assert!(finish(huff).status.success());
    sandbox.write("packed", packed);
    assert!(sandbox.decompressed("packed") == noise(3 * MIB));
}

fn peak_memory(child: &Child) -> usize {
    let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
    let mut words = status
        .split_whitespace()
        .skip_while(|&word| word != "VmHWM:");
    words.nth(1).unwrap().parse::<usize>().unwrap() * 1024
}

#[test]
fn memory_stays_bounded_when_the_reader_stalls() {
    let sandbox = Sandbox::new();
    sandbox.write("a", text(4 * MIB).repeat(20));
    sandbox.huff("a").succeeds();
    for arguments in ["-T2 -c a", "-T2 -dc a.huff"] {
        let mut huff = sandbox.huff(arguments).start();
        receive(&mut huff, 3 * MIB);
        wait_until_blocked(&huff);
        let peak = peak_memory(&huff);
        huff.kill().unwrap();
        finish(huff);
        assert!(peak <= 48 * MIB, "{arguments} took {peak} bytes");
    }
}

#[test]
fn each_line_of_a_live_stream_comes_out_before_the_next_goes_in() {
    let sandbox = Sandbox::new();
    for flags in [
        "--method adaptive",
        "--flush-timeout 5",
        "--flush-timeout 0 -5 -T1",
    ] {
        let script = format!("huff compress {flags} | huff decompress");
        let mut pipeline = sandbox.shell(&script).start();
        for line in ["a\n", "a second line\n", "and a third\n"] {
            feed(&mut pipeline, line.as_bytes());
            assert_eq!(receive(&mut pipeline, line.len()), line.as_bytes());
        }
        let output = finish(pipeline);
        assert!(
            output.status.success() && output.stdout.is_empty(),
            "{output:?}"
        );
    }
}

#[test]
fn a_trickle_that_is_never_quiet_comes_out_too() {
    let sandbox = Sandbox::new();
    let mut pipeline = sandbox.shell("huff --flush-timeout 50 | huff -d").start();
    let mut stdin = pipeline.stdin.take().unwrap();
    let trickle = std::thread::spawn(move || {
        while stdin.write_all(b"x").is_ok() {
            std::thread::sleep(Duration::from_millis(2));
        }
    });
    assert_eq!(receive(&mut pipeline, 1), b"x");
    // The closed pipe travels up the pipeline, although its input never ends.
    pipeline.stdout = None;
    finish(pipeline);
    trickle.join().unwrap();
}

#[test]
fn a_pipe_is_enlarged_only_once_data_flows_fast() {
    let size = |pipe: BorrowedFd| rustix::pipe::fcntl_getpipe_size(pipe).unwrap();
    let usual = size(io::pipe().unwrap().0.as_fd());
    let sandbox = Sandbox::new();
    let mut huff = sandbox.huff("-dcf").start();
    feed(&mut huff, b"a line");
    receive(&mut huff, 6);
    let (mut stdin, mut stdout) = (huff.stdin.take().unwrap(), huff.stdout.take().unwrap());
    assert_eq!([size(stdin.as_fd()), size(stdout.as_fd())], [usual; 2]);
    let drain = std::thread::spawn(move || io::copy(&mut stdout, &mut io::sink()));
    let bulk = vec![0; 8 * MIB];
    wait_until(|| stdin.write_all(&bulk).is_ok() && size(stdin.as_fd()) > usual);
    drop(stdin);
    drain.join().unwrap().unwrap();
    assert!(finish(huff).status.success());
}
