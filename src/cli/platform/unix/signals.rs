//! Takes back an unfinished output when a signal ends the process.
//!
//! Once an output needs it, the fatal signals are blocked, and a thread waits for them. It takes
//! the output back and lets the signal through. So the process dies of what it was sent, and a
//! shell loop around it stops too. What huff's parent has ignored or blocked stays so.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{LazyLock, Mutex, OnceLock};
use std::{mem, ptr, thread};

use libc::{SIG_BLOCK, SIG_DFL, SIG_IGN, SIG_SETMASK, SIG_UNBLOCK, sigset_t};
use rustix::process::{Signal, getpid, kill_process};

use super::limits;
use crate::cli::platform::ending::{defer, undo_and_die_of};

pub use libc::SIGPIPE;

/// These cannot be caught, stop the process or do nothing. Two become the errors of a write.
const NOT_WATCHED: &[i32] = &[
    libc::SIGKILL,
    libc::SIGSTOP,
    libc::SIGCHLD,
    libc::SIGCONT,
    libc::SIGTSTP,
    libc::SIGTTIN,
    libc::SIGTTOU,
    libc::SIGURG,
    libc::SIGWINCH,
    #[cfg(any(target_vendor = "apple", target_os = "freebsd"))]
    libc::SIGINFO,
    #[cfg(not(target_os = "linux"))]
    libc::SIGIO,
    SIGPIPE,
    libc::SIGXFSZ,
];

/// The usual ways to end a stream that has no end of its own.
const STOP_SIGNALS: [i32; 3] = [libc::SIGHUP, libc::SIGINT, libc::SIGTERM];

/// What [`heed_signals`] sends. Waiting signals come out lowest first, so this one queues behind
/// all that a terminal or a shutdown sends to a whole pipeline.
const MARKER: i32 = libc::SIGVTALRM;
static IS_MARKER_SENT: AtomicBool = AtomicBool::new(false);

/// Hears from the watcher, if there is one, each time that it meets the marker.
static WATCHER: OnceLock<Option<Mutex<Receiver<()>>>> = OnceLock::new();

/// The signals that would end the process as it was started, the real-time ones included.
static FATAL: LazyLock<Vec<i32>> = LazyLock::new(|| {
    let blocked = change_mask(SIG_BLOCK, &set_of(&[]));
    // SAFETY: the set is initialised, and the system knows the signal.
    let is_blocked = |signal| unsafe { libc::sigismember(&blocked, signal) } == 1;
    let heeded = (1..=64).filter(|&it| is_ignored(it) == Some(false) && !is_blocked(it));
    heeded.filter(|it| !NOT_WATCHED.contains(it)).collect()
});

fn set_of(signals: &[i32]) -> sigset_t {
    // SAFETY: a set is plain numbers, and the calls write only to it.
    unsafe {
        let mut set = mem::zeroed();
        libc::sigemptyset(&mut set);
        for &signal in signals {
            libc::sigaddset(&mut set, signal);
        }
        set
    }
}

/// Gives the signals that this thread had blocked before.
fn change_mask(how: i32, signals: &sigset_t) -> sigset_t {
    let mut earlier = set_of(&[]);
    // SAFETY: both sets are initialised.
    unsafe { libc::pthread_sigmask(how, signals, &mut earlier) };
    earlier
}

/// `None` if the system has no such signal.
pub(super) fn is_ignored(signal: i32) -> Option<bool> {
    // SAFETY: an action may be all zeros, and without a new one the call only fills in the old.
    unsafe {
        let mut action: libc::sigaction = mem::zeroed();
        let is_known = libc::sigaction(signal, ptr::null(), &mut action) == 0;
        is_known.then_some(action.sa_sigaction == SIG_IGN)
    }
}

fn restore_default(signal: i32) {
    // SAFETY: the default action runs none of this program's code.
    unsafe { libc::signal(signal, SIG_DFL) };
}

/// Keeps the fatal signals from this thread until it is dropped.
pub struct HeldBack(sigset_t);

impl HeldBack {
    pub fn new() -> Self {
        Self(change_mask(SIG_BLOCK, &set_of(&FATAL)))
    }
}

impl Drop for HeldBack {
    fn drop(&mut self) {
        change_mask(SIG_SETMASK, &self.0);
    }
}

/// Starts the watcher, once, and says whether there is one. Threads inherit the blocked signals,
/// so no other may be running.
pub fn watch_for_signals() -> bool {
    let start = || limits::has_room_for_watcher().then(start_watcher)?;
    WATCHER.get_or_init(start).is_some()
}

fn start_watcher() -> Option<Mutex<Receiver<()>>> {
    let signals = set_of(&[&FATAL[..], &[MARKER]].concat());
    let held_back = HeldBack(change_mask(SIG_BLOCK, &signals));
    let (sender, receiver) = mpsc::channel();
    let watcher = thread::Builder::new().spawn(move || watch(&signals, &sender));
    watcher.ok()?;
    mem::forget(held_back);
    // Some systems drop an ignored signal even while it is blocked.
    restore_default(MARKER);
    Some(Mutex::new(receiver))
}

fn watch(signals: &sigset_t, markers: &Sender<()>) {
    loop {
        let mut signal = 0;
        // SAFETY: the set is initialised, and the call writes only the number.
        unsafe { libc::sigwait(signals, &mut signal) };
        if signal == MARKER && IS_MARKER_SENT.swap(false, SeqCst) {
            let _ = markers.send(());
        } else if FATAL.contains(&signal) && !(STOP_SIGNALS.contains(&signal) && defer(signal)) {
            undo_and_die_of(signal);
        }
    }
}

/// Returns once the signals sent so far have been acted on. Ctrl-C also ends the program that
/// feeds huff, and that early end must not pass for a whole input.
pub fn heed_signals() {
    if let Some(Some(markers)) = WATCHER.get()
        && let Ok(markers) = markers.lock()
    {
        IS_MARKER_SENT.store(true, SeqCst);
        if kill_process(getpid(), Signal::VTALARM).is_ok() {
            let _ = markers.recv();
        }
    }
}

/// Where there can be no watcher, a handler notes them.
pub fn catch_stop_signals() {
    extern "C" fn handle(signal: i32) {
        if !defer(signal) {
            die_of(signal);
        }
    }
    if !watch_for_signals() {
        for signal in STOP_SIGNALS.into_iter().filter(|it| FATAL.contains(it)) {
            // SAFETY: the handler uses only atomics and calls that are safe in a handler.
            unsafe { libc::signal(signal, handle as extern "C" fn(i32) as usize) };
        }
    }
}

pub fn die_of(signal: i32) -> ! {
    restore_default(signal);
    change_mask(SIG_UNBLOCK, &set_of(&[signal]));
    // SAFETY: both take a plain number, and only end the process.
    unsafe {
        libc::raise(signal);
        // The first process of a container cannot die of a signal.
        libc::_exit(128 + signal)
    }
}

/// Makes a write past `ulimit -f` fail like one to a full disk, rather than kill the process.
pub(super) fn survive_file_size_limit() {
    change_mask(SIG_BLOCK, &set_of(&[libc::SIGXFSZ]));
}
