//! Behaviour at a pseudo-terminal.

use std::fs::File;
use std::io::Read;
use std::process::Command;
use std::thread::JoinHandle;
use std::time::Duration;

use rustix::pty::{OpenptFlags, ioctl_tiocgptpeer, openpt, unlockpt};

use crate::support::*;

/// A terminal, and what has appeared on it by the time its last user closes it.
fn terminal() -> (File, JoinHandle<String>) {
    let flags = OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC;
    let controller = openpt(flags).unwrap();
    unlockpt(&controller).unwrap();
    let terminal = ioctl_tiocgptpeer(&controller, flags).unwrap();
    let screen = std::thread::spawn(move || {
        let mut screen = Vec::new();
        // Linux reports the end as an error.
        let _ = File::from(controller).read_to_end(&mut screen);
        String::from_utf8_lossy(&screen).into_owned()
    });
    (terminal.into(), screen)
}

/// Runs `command` with stdin, stdout and stderr on a terminal, and returns the screen.
#[track_caller]
fn at_terminal(mut command: Command, code: i32) -> String {
    let (terminal, screen) = terminal();
    command
        .stdin(terminal.try_clone().unwrap())
        .stdout(terminal.try_clone().unwrap());
    command.stderr(terminal).exits(code);
    drop(command);
    screen.join().unwrap()
}

#[test]
fn bare_huff_prints_help() {
    let sandbox = Sandbox::new();
    assert!(at_terminal(sandbox.huff(""), 0).contains("Examples:"));
    assert!(at_terminal(sandbox.shell("huff > out"), 2).contains("no input"));
}

#[test]
fn compressed_data_meets_a_terminal_only_by_force() {
    let sandbox = Sandbox::new();
    sandbox.shell("echo data > a; huff a").succeeds();
    for arguments in [
        "-c a",
        "compress",
        "compress a /dev/stderr",
        "-d",
        "test",
        "list",
    ] {
        assert!(at_terminal(sandbox.huff(arguments), 1).contains("terminal; name a file"));
    }
    assert!(at_terminal(sandbox.huff("-cf a"), 0).contains("data"));
    assert_eq!(at_terminal(sandbox.huff("-dc a.huff"), 0), "data\r\n");
}

#[test]
fn a_listing_says_what_was_found_unless_it_is_quiet() {
    let sandbox = Sandbox::new();
    sandbox.shell("seq 999 | huff --method code > a").succeeds();
    assert!(at_terminal(sandbox.huff("list a"), 0).contains("machine code"));
    assert!(!at_terminal(sandbox.huff("list -q a"), 0).contains("machine code"));
}

/// What stderr shows when the reader of stdout holds up the work for longer than the bar's delay.
fn stderr_of_long_work(flags: &str, is_terminal: bool) -> String {
    let sandbox = Sandbox::new();
    sandbox.write("big", noise(12 * MIB));
    let (terminal, screen) = terminal();
    let mut command = sandbox.huff(flags);
    command.args(["-T1", "-c", "big"]).env("TERM", "xterm");
    if is_terminal {
        command.stderr(terminal.try_clone().unwrap());
    }
    let mut huff = command.start();
    drop((command, terminal));
    receive(&mut huff, 1);
    std::thread::sleep(Duration::from_millis(600));
    let output = finish(huff);
    assert!(output.status.success());
    screen.join().unwrap() + &String::from_utf8_lossy(&output.stderr)
}

#[test]
fn long_work_shows_a_bar_and_erases_it() {
    let screen = stderr_of_long_work("", true);
    for part in ["big [", "%", "B/s", "left"] {
        assert!(screen.contains(part), "no {part:?} in {screen:?}");
    }
    assert!(screen.ends_with("\x1b[2K"), "{screen:?}");
}

#[test]
fn there_is_no_bar_when_quiet_or_off_a_terminal() {
    assert_eq!(stderr_of_long_work("-q", true), "");
    assert_eq!(stderr_of_long_work("", false), "");
}
