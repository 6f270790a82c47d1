//! Takes back an unfinished output when a signal ends the process.
//!
//! Once an output needs it, the fatal signals are blocked, and a thread waits for them. It takes
//! the output back and lets the signal through. So the process dies of what it was sent, a shell
//! loop around it stops too, and an ignored signal stays ignored. A live stream is finished first.

use std::io;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, Once, OnceLock, PoisonError};
use std::time::Duration;

use nix::sys::signal::{SigSet, SigmaskHow, Signal, kill};
use nix::unistd::Pid;
use signal_hook::{flag, low_level};

use super::limits;
use crate::cli::platform::{Undo, extras};

/// These stop the process or do nothing. The last two become the errors of a write.
const NOT_FATAL: [Signal; 9] = [
    Signal::SIGCHLD,
    Signal::SIGCONT,
    Signal::SIGTSTP,
    Signal::SIGTTIN,
    Signal::SIGTTOU,
    Signal::SIGURG,
    Signal::SIGWINCH,
    Signal::SIGPIPE,
    Signal::SIGXFSZ,
];

/// What [`heed_signals`] sends. Waiting signals come out lowest first, so this one queues behind
/// all that a terminal or a shutdown sends to a whole pipeline.
const MARKER: Signal = Signal::SIGVTALRM;
static IS_MARKER_SENT: AtomicBool = AtomicBool::new(false);

/// Some systems drop the marker if huff was started with it ignored.
const MARKER_PATIENCE: Duration = Duration::from_secs(2);

/// The usual ways to end a stream that has no end of its own.
const STOP_SIGNALS: [i32; 3] = [
    Signal::SIGHUP as _,
    Signal::SIGINT as _,
    Signal::SIGTERM as _,
];
static STOPS_AT_ONCE: LazyLock<Arc<AtomicBool>> = LazyLock::new(|| Arc::new(true.into()));
/// The one of them that is waiting to be obeyed, or 0.
static DEFERRED: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);

static OUTLIVES_CLOSED_PIPE: AtomicBool = AtomicBool::new(false);

/// Whoever holds this lock decides what becomes of the output.
static UNDO: Mutex<Option<Undo>> = Mutex::new(None);

/// Hears from the watcher, if there is one, each time that it meets the marker.
static WATCHER: OnceLock<Option<Mutex<Receiver<()>>>> = OnceLock::new();

fn fatal_signals() -> SigSet {
    let mut signals = extras::all_signals();
    NOT_FATAL.into_iter().for_each(|it| signals.remove(it));
    signals
}

/// Runs `step` with fatal signals held back. The step can set or clear what a later signal undoes,
/// which takes [`watch_for_signals`].
pub fn uninterrupted<T>(step: impl FnOnce(&mut Option<Undo>) -> T) -> T {
    let earlier_mask = fatal_signals().thread_swap_mask(SigmaskHow::SIG_BLOCK);
    let result = step(&mut lock(&UNDO));
    let _ = earlier_mask.and_then(|mask| mask.thread_set_mask());
    result
}

/// Starts the watcher, once, and says whether there is one. Threads inherit the blocked signals,
/// so no other may be running.
pub fn watch_for_signals() -> bool {
    let start = || limits::has_room_for_watcher().then(start_watcher)?.ok();
    WATCHER.get_or_init(|| start().map(Mutex::new)).is_some()
}

fn start_watcher() -> io::Result<Receiver<()>> {
    let mut signals = fatal_signals();
    // What huff's parent has blocked stays blocked. A set cannot be rid of a real-time signal,
    // which has no name, so the watcher drops those.
    let blocked_at_start = status_mask("SigBlk:").unwrap_or(0);
    let earlier_mask = SigSet::thread_get_mask()?;
    let blocked = earlier_mask.iter().filter(|&signal| signal != MARKER);
    blocked.for_each(|signal| signals.remove(signal));
    let next_signal = extras::signal_queue(signals).ok_or(io::ErrorKind::Unsupported)?;
    let (sender, receiver) = mpsc::channel();
    signals.thread_block()?;
    let watcher = std::thread::Builder::new()
        .spawn(move || watch(signals, blocked_at_start, next_signal, &sender));
    if watcher.is_err() {
        earlier_mask.thread_set_mask()?;
    }
    watcher.map(|_| receiver)
}

fn watch(
    signals: SigSet,
    blocked_at_start: u128,
    mut next_signal: impl FnMut() -> Option<i32>,
    markers: &Sender<()>,
) {
    loop {
        let Some(signal) = next_signal() else {
            continue;
        };
        if signal == MARKER as i32 && IS_MARKER_SENT.swap(false, SeqCst) {
            let _ = markers.send(());
            continue;
        }
        let is_ignored = status_mask("SigIgn:").map(|mask| has_signal(mask, signal));
        if is_ignored == Some(true) || has_signal(blocked_at_start, signal) {
            continue;
        }
        if STOP_SIGNALS.contains(&signal) && !STOPS_AT_ONCE.load(SeqCst) {
            DEFERRED.store(signal as usize, SeqCst);
            continue;
        }
        let mut undo = lock(&UNDO);
        if let Some(undo) = undo.take() {
            undo.run();
        }
        let mut let_through = signals;
        if signal != MARKER as i32 {
            // A marker may have been sent meanwhile, and would be the cause of death.
            let_through.remove(MARKER);
        }
        let _ = let_through.thread_unblock();
        let _ = low_level::raise(signal);
        // Rust's check for a stack overflow swallows the first of these.
        if signal == Signal::SIGSEGV as i32 || signal == Signal::SIGBUS as i32 {
            let _ = low_level::raise(signal);
        }
        // The first process of a container cannot die of a signal.
        if is_ignored == Some(false) {
            low_level::exit(128 + signal);
        }
        // It was ignored after all. The output has lost its name, and gets a new one at the end.
        let _ = signals.thread_block();
    }
}

/// The signals that the system lists under `name`, if it tells.
fn status_mask(name: &str) -> Option<u128> {
    u128::from_str_radix(&extras::process_status(name)?, 16).ok()
}

fn has_signal(mask: u128, signal: i32) -> bool {
    mask >> (signal - 1) & 1 == 1
}

/// Returns once the signals sent so far have been acted on. Ctrl-C also ends the program that
/// feeds huff, and that early end must not pass for a whole input.
pub fn heed_signals() {
    if let Some(Some(markers)) = WATCHER.get() {
        let markers = lock(markers);
        markers.try_iter().for_each(drop);
        if IS_MARKER_SENT.swap(true, SeqCst) || kill(Pid::this(), MARKER).is_ok() {
            let _ = markers.recv_timeout(MARKER_PATIENCE);
        }
    }
}

/// Until [`obey_stop_signals`], SIGHUP, SIGINT and SIGTERM only show in [`is_stopping`].
pub fn defer_stop_signals() {
    static HANDLERS: Once = Once::new();
    STOPS_AT_ONCE.store(false, SeqCst);
    if watch_for_signals() {
        return;
    }
    HANDLERS.call_once(|| {
        let ignored = status_mask("SigIgn:").unwrap_or(0);
        for signal in STOP_SIGNALS
            .into_iter()
            .filter(|&it| !has_signal(ignored, it))
        {
            let _ = flag::register_conditional_default(signal, STOPS_AT_ONCE.clone());
            let _ = flag::register_usize(signal, DEFERRED.clone(), signal as usize);
        }
    });
}

pub fn is_stopping() -> bool {
    DEFERRED.load(SeqCst) != 0
}

/// Dies of the signal that was deferred, if there is one.
pub fn obey_stop_signals() {
    if STOPS_AT_ONCE.swap(true, SeqCst) {
        return;
    }
    heed_signals();
    if let Ok(signal) = Signal::try_from(DEFERRED.load(SeqCst) as i32) {
        let _ = SigSet::from(signal).thread_unblock();
        let _ = low_level::raise(signal as i32);
        low_level::exit(128 + signal as i32);
    }
}

/// Makes a write past `ulimit -f` fail like one to a full disk, rather than kill the process.
pub fn survive_file_size_limit() {
    let _ = SigSet::from(Signal::SIGXFSZ).thread_block();
}

/// Call it before `main`. If SIGPIPE is ignored then, that stays so.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
pub fn heed_inherited_pipe_signal() {
    if status_mask("SigIgn:").is_some_and(|it| has_signal(it, Signal::SIGPIPE as i32)) {
        outlive_closed_pipe();
    }
}

/// From now on, a closed pipe is an error like any other.
pub fn outlive_closed_pipe() {
    OUTLIVES_CLOSED_PIPE.store(true, SeqCst);
}

/// Rust ignores SIGPIPE; a filter whose reader has left should die of it. This returns only after
/// [`outlive_closed_pipe`].
pub fn die_of_closed_pipe() {
    if OUTLIVES_CLOSED_PIPE.load(SeqCst) {
        return;
    }
    let signal = Signal::SIGPIPE as i32;
    let _ = low_level::emulate_default_handler(signal);
    low_level::exit(128 + signal)
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
