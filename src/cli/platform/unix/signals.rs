//! Takes back an unfinished output when a signal ends the process.
//!
//! Nothing is set up until an output needs it. The process always dies of the signal it was sent,
//! so that a shell loop around it stops too.

use std::ffi::c_int;
use std::io;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, PoisonError};

use signal_hook::consts::{SIGHUP, SIGINT, SIGPIPE, SIGQUIT, SIGTERM, SIGXCPU, SIGXFSZ};
use signal_hook::iterator::Signals;
use signal_hook::{flag, low_level};

use crate::cli::platform::{Undo, extras};

const FATAL: [c_int; 5] = [SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXCPU];

/// Whoever holds this lock decides what becomes of the output.
static UNDO: Mutex<Option<Undo>> = Mutex::new(None);

static HANDLERS: LazyLock<Handlers> = LazyLock::new(Handlers::install);

struct Handlers {
    signals: Vec<c_int>,
    /// The number of a signal that has arrived, or 0.
    pending: Arc<AtomicUsize>,
    /// Set while there is nothing to take back.
    die_at_once: Arc<AtomicBool>,
}

impl Handlers {
    fn install() -> Self {
        // Where the system does not tell, assume `nohup`: a stray file is the lesser harm.
        let ignored = extras::ignored_signals().unwrap_or(1 << (SIGHUP - 1));
        let is_heeded = |signal: &c_int| ignored & (1 << (signal - 1)) == 0;
        let handlers = Self {
            signals: FATAL.into_iter().filter(is_heeded).collect(),
            pending: Arc::default(),
            die_at_once: Arc::new(AtomicBool::new(true)),
        };
        for &signal in &handlers.signals {
            // These fail only for signals that cannot be caught.
            let _ = flag::register_conditional_default(signal, handlers.die_at_once.clone());
            let _ = flag::register_usize(signal, handlers.pending.clone(), signal as usize);
        }
        handlers
    }

    fn die_if_signalled(&self, undo: &mut Option<Undo>) {
        match self.pending.load(SeqCst) {
            0 => {}
            signal => die(signal as c_int, undo.take()),
        }
    }
}

/// Runs `step` with fatal signals held back. The step can set or clear what a later signal undoes;
/// before setting it, call [`watch_for_signals`].
pub fn uninterrupted<T>(step: impl FnOnce(&mut Option<Undo>) -> T) -> T {
    let mut undo = lock_undo();
    HANDLERS.die_at_once.store(false, SeqCst);
    // Ctrl-C also ends the program that feeds huff: that early end must not pass for a whole input.
    HANDLERS.die_if_signalled(&mut undo);
    let result = step(&mut undo);
    HANDLERS.die_at_once.store(undo.is_none(), SeqCst);
    HANDLERS.die_if_signalled(&mut undo);
    result
}

/// Starts, once, the thread that acts on a signal while the others are busy or blocked.
pub fn watch_for_signals() -> io::Result<()> {
    static IS_WATCHING: AtomicBool = AtomicBool::new(false);
    if !IS_WATCHING.load(SeqCst) {
        let mut signals = Signals::new(&HANDLERS.signals)?;
        std::thread::Builder::new().spawn(move || {
            if let Some(signal) = signals.forever().next() {
                let mut undo = lock_undo();
                die(signal, undo.take());
            }
        })?;
        IS_WATCHING.store(true, SeqCst);
    }
    Ok(())
}

/// Makes a write past `ulimit -f` fail like one to a full disk, rather than kill the process.
pub fn survive_file_size_limit() {
    let _ = flag::register(SIGXFSZ, Arc::new(AtomicBool::new(false)));
}

/// Rust ignores SIGPIPE; a filter whose reader has left should die of it.
pub fn die_of_closed_pipe() -> ! {
    die(SIGPIPE, None)
}

fn lock_undo() -> MutexGuard<'static, Option<Undo>> {
    UNDO.lock().unwrap_or_else(PoisonError::into_inner)
}

fn die(signal: c_int, undo: Option<Undo>) -> ! {
    if let Some(undo) = undo {
        undo.run();
    }
    let _ = low_level::emulate_default_handler(signal);
    low_level::exit(128 + signal)
}
