//! A live stream that goes to a file.

use std::os::unix::process::ExitStatusExt;
use std::process::Child;

use rustix::process::Signal;

use crate::support::*;

/// Runs `script`, and returns once a first line can be read from `out`.
fn start_stream(sandbox: &Sandbox, script: &str) -> Child {
    let mut huff = sandbox.shell(script).start();
    feed(&mut huff, b"one\n");
    wait_until(|| sandbox.huff("-dc out").output().unwrap().stdout == b"one\n");
    huff
}

#[test]
fn it_is_at_its_name_and_a_stop_signal_finishes_it() {
    for signal in [Signal::INT, Signal::TERM, Signal::HUP] {
        for (limit, flags) in [
            ("unlimited", "--flush-timeout 5 -o out"),
            ("unlimited", "--flush-timeout 5 --format gzip -o out"),
            ("unlimited", "--method adaptive > out"),
            // Too little for a thread that waits for signals.
            ("300000", "--flush-timeout 5 -o out"),
        ] {
            for sandbox in Sandbox::each_staging() {
                let script = format!("ulimit -v {limit}; exec env --default-signal huff {flags}");
                let mut huff = start_stream(&sandbox, &script);
                feed(&mut huff, b"two\n");
                let _still_open = huff.stdin.take();
                send(&huff, signal);
                send(&huff, signal);
                assert_eq!(finish(huff).status.signal(), Some(signal.as_raw()));
                assert_eq!(sandbox.decompressed("out"), b"one\ntwo\n", "{script}");
                assert_eq!(sandbox.files(), ["out"]);
            }
        }
    }
}

#[test]
fn a_stop_signal_ends_a_stream_that_is_never_quiet() {
    let sandbox = Sandbox::new();
    let huff = sandbox
        .shell("exec huff --flush-timeout 5 -o out < <(yes)")
        .start();
    wait_until(|| sandbox.path("out").exists());
    send(&huff, Signal::TERM);
    assert_eq!(finish(huff).status.signal(), Some(Signal::TERM.as_raw()));
    sandbox.huff("-t out").succeeds();
}

#[test]
fn an_ignored_signal_does_not_stop_it() {
    for limit in ["unlimited", "300000"] {
        let sandbox = Sandbox::new();
        let script = format!("ulimit -v {limit}; trap '' HUP; exec huff --flush-timeout 5 -o out");
        let mut huff = start_stream(&sandbox, &script);
        send(&huff, Signal::HUP);
        feed_until_working(&mut huff);
        assert!(finish(huff).status.success());
        assert_eq!(sandbox.decompressed("out").len(), 4 + 2 * MIB);
    }
}

#[test]
fn what_has_been_written_outlasts_any_other_end() {
    for signal in [Signal::KILL, Signal::USR1] {
        for sandbox in Sandbox::each_staging() {
            let mut huff = start_stream(&sandbox, "exec huff --flush-timeout 5 -o out");
            sandbox.huff("-o out").says(1, "already exists");
            let _still_open = huff.stdin.take();
            send(&huff, signal);
            finish(huff);
            assert_eq!(sandbox.huff("-dc out").exits(1).0, b"one\n");
        }
    }
}
