//! Bad input, full disks and signals leave nothing behind and lose nothing.

use std::io::Write;
use std::os::unix::process::ExitStatusExt;

use rustix::process::Signal;

use crate::support::*;

/// All that end a process and can be caught, with two real-time ones. huff turns SIGPIPE and
/// SIGXFSZ into the errors of a write.
fn fatal_signals() -> impl Iterator<Item = i32> {
    use Signal as S;
    let named = [
        S::HUP,
        S::INT,
        S::QUIT,
        S::ILL,
        S::TRAP,
        S::ABORT,
        S::BUS,
        S::FPE,
        S::USR1,
        S::SEGV,
        S::USR2,
        S::ALARM,
        S::TERM,
        S::XCPU,
        S::VTALARM,
        S::PROF,
        S::IO,
        S::POWER,
        S::SYS,
    ];
    named.map(Signal::as_raw).into_iter().chain([40, 64])
}

#[test]
fn bad_input_is_named_and_leaves_an_earlier_output_as_it_was() {
    for sandbox in Sandbox::each_staging() {
        sandbox.write("out", text(2 * MIB + 9));
        let good = sandbox.huff("-c out").succeeds();
        let mut flipped = good.clone();
        flipped[good.len() * 3 / 4] ^= 1;
        let cut = good[..good.len() - 1].to_vec();
        let trailed = [&good[..], b"garbage"].concat();
        sandbox.write("out", "earlier");
        for bad in [vec![], text(100), flipped, cut, trailed] {
            sandbox.write("bad", bad);
            sandbox.huff("decompress -f bad out").says(1, "huff: bad: ");
            sandbox.huff("decompress bad new").says(1, "huff: bad: ");
            sandbox
                .shell("cat bad | huff test")
                .says(1, "huff: stdin: ");
            assert_eq!(sandbox.read("out"), b"earlier");
            assert_eq!(sandbox.files(), ["bad", "out"]);
        }
    }
}

#[test]
fn a_full_device_is_an_error_that_names_the_output() {
    let sandbox = Sandbox::new();
    sandbox.shell("echo data > a; huff a").succeeds();
    sandbox.huff("compress a /dev/full").says(1, "/dev/full: ");
    for arguments in [
        "-c a",
        "-dc a.huff",
        "list a.huff",
        "man",
        "completions zsh",
        "-h",
        "-V",
    ] {
        let (_, stderr) = sandbox
            .shell(&format!("huff {arguments} > /dev/full"))
            .exits(1);
        assert!(
            stderr.starts_with("huff: stdout: ") && stderr.contains("No space"),
            "{stderr}"
        );
    }
}

#[test]
fn a_file_size_limit_is_an_error_that_leaves_no_trace() {
    for sandbox in Sandbox::each_staging() {
        sandbox.write("in", noise(3 * MIB));
        sandbox.write("in.huff", "earlier");
        sandbox
            .shell("ulimit -f 1500; huff -f --rm in")
            .says(1, "too large");
        assert_eq!(sandbox.files(), ["in", "in.huff"]);
        assert_eq!(sandbox.read("in.huff"), b"earlier");
    }
}

#[test]
fn a_full_or_closed_stderr_changes_no_exit_code() {
    let sandbox = Sandbox::new();
    sandbox.write("a", "data");
    for stderr in ["2> /dev/full", "2>&-"] {
        for (arguments, code) in [("-fv a", 0), ("missing", 1), ("--unheard-of", 2)] {
            sandbox
                .shell(&format!("huff {arguments} {stderr}"))
                .exits(code);
        }
        assert_eq!(sandbox.decompressed("a.huff"), b"data");
    }
}

#[test]
fn a_closed_stdin_or_stdout_is_an_error_once_it_is_used() {
    let sandbox = Sandbox::new().with_gzip_link();
    sandbox
        .shell("echo data > a; huff a <&- >&-; huff -t a.huff <&- >&-")
        .succeeds();
    for (script, message) in [
        ("huff -c a >&-", "stdout: is closed"),
        ("huff -dc a.huff <&- >&-", "stdout: is closed"),
        ("gzip -c a >&-", "stdout: is closed"),
        ("huff list a.huff >&-", "stdout: is closed"),
        ("huff inspect a >&-", "stdout: is closed"),
        ("huff --help >&-", "stdout: is closed"),
        ("huff -o /dev/stdout a >&-", "not an open descriptor"),
        ("huff -o out <&-", "stdin: is closed"),
        ("huff inspect <&-", "stdin: is closed"),
        ("zcat -f <&-", "stdin: is closed"),
        ("huff -o out /dev/stdin <&-", "not an open descriptor"),
    ] {
        sandbox.shell(script).says(1, message);
    }
    sandbox.shell("huff -o /dev/stderr a 2>&-").exits(1);
    assert_eq!(sandbox.files(), ["a", "a.huff"]);
}

#[test]
fn a_signal_leaves_no_trace_and_is_the_cause_of_death() {
    for sandbox in Sandbox::each_staging() {
        for signal in fatal_signals() {
            sandbox.write("out", "earlier");
            // The tests themselves may run with the signal ignored.
            let script = "ulimit -c 0; exec env --default-signal huff -1 -f -o out";
            let mut huff = sandbox.shell(script).start();
            feed_until_working(&mut huff);
            let _still_open = huff.stdin.take();
            // Rust's check for a stack overflow can swallow the first SIGSEGV or SIGBUS.
            let kill = format!("kill -n {signal} {}", huff.id());
            wait_until(|| sandbox.allows(&kill) && huff.try_wait().unwrap().is_some());
            assert_eq!(finish(huff).status.signal(), Some(signal));
            assert_eq!(sandbox.files(), ["out"]);
            assert_eq!(sandbox.read("out"), b"earlier");
        }
    }
}

#[test]
fn an_input_that_ends_with_the_signal_does_not_pass_for_whole() {
    for sandbox in Sandbox::each_staging() {
        let mut huff = sandbox.huff("-o out").start();
        feed_until_working(&mut huff);
        send(&huff, Signal::TERM);
        assert_eq!(finish(huff).status.signal(), Some(Signal::TERM.as_raw()));
        assert!(sandbox.files().is_empty());
    }
}

#[test]
fn a_signal_empties_a_file_that_was_filled_in_place() {
    let sandbox = Sandbox::unprivileged();
    sandbox.shell("mkdir d; : > d/out; chmod 555 d").succeeds();
    // The input ends while the file is being emptied, and either may finish first.
    for _ in 0..4 {
        let mut huff = sandbox.huff("-1 -fo d/out").start();
        feed_until_working(&mut huff);
        feed_until_working(&mut huff);
        wait_until(|| sandbox.metadata("d/out").len() > 0);
        send(&huff, Signal::TERM);
        assert_eq!(finish(huff).status.signal(), Some(Signal::TERM.as_raw()));
        assert_eq!(sandbox.read("d/out"), b"");
    }
    sandbox.set_mode("d", 0o755);
}

#[test]
fn an_ignored_signal_stays_ignored() {
    for sandbox in Sandbox::each_staging() {
        let mut huff = sandbox.shell("trap '' HUP INT; exec huff -o out").start();
        let data = feed_until_working(&mut huff);
        send(&huff, Signal::HUP);
        send(&huff, Signal::INT);
        assert!(finish(huff).status.success());
        assert!(sandbox.decompressed("out") == data);
    }
}

#[test]
fn signals_work_where_the_system_does_not_tell_which_are_ignored() {
    let sandbox = Sandbox::new();
    if is_skipped(
        "mounts",
        sandbox.allows("unshare -m mount -t tmpfs none /proc"),
    ) {
        return;
    }
    for handling in ["default", "ignore"] {
        let script = format!(
            "exec unshare -m sh -c 'mount -t tmpfs none /proc; exec env --{handling}-signal=HUP huff -o out'"
        );
        let mut huff = sandbox.shell(&script).start();
        let data = feed_until_working(&mut huff);
        send(&huff, Signal::HUP);
        let status = finish(huff).status;
        if handling == "ignore" {
            assert!(status.success() && sandbox.decompressed("out") == data);
        } else {
            assert_eq!(status.signal(), Some(Signal::HUP.as_raw()));
            assert!(sandbox.files().is_empty());
        }
    }
}

#[test]
fn a_failure_ends_the_run_while_the_input_is_quiet() {
    let sandbox = Sandbox::new();
    sandbox.write("a", noise(4 * MIB + 100));
    let good = sandbox.huff("-c a").succeeds();
    let mut damaged = good.clone();
    damaged[good.len() - 1000] ^= 1;
    let trailed = [&good[..], b"x"].concat();
    for (arguments, input) in [
        ("-o /dev/full", &noise(4 * MIB + 100)[..]),
        ("--flush-timeout 999999 -o /dev/full", &noise(4 * MIB + 100)),
        ("-do /dev/full", &good),
        ("-t", &damaged),
        ("-t", &trailed),
        ("-t", b"hi"),
    ] {
        for threads in ["-T1", "-T2", "-T4"] {
            let mut huff = sandbox.huff(arguments).arg(threads).start();
            let mut still_open = huff.stdin.take().unwrap();
            // huff may be gone before all is written.
            let _ = still_open.write_all(input);
            assert_eq!(finish(huff).status.code(), Some(1), "{arguments}");
        }
    }
}

#[test]
fn a_signal_that_the_parent_blocked_stays_blocked() {
    for signal in ["USR1", "VTALRM", "RTMIN+2", "RTMAX"] {
        let sandbox = Sandbox::new().without_unnamed_files();
        let script = format!("exec env --block-signal={signal} huff -o out");
        let mut child = sandbox.shell(&script).start();
        let data = feed_until_working(&mut child);
        let kill = format!("kill -s {signal} {}", child.id());
        sandbox.shell(&kill).succeeds();
        wait_until_blocked(&child);
        assert!(finish(child).status.success(), "{signal}");
        assert!(sandbox.decompressed("out") == data);
    }
}
