//! Takes back an unfinished output after Ctrl-C or Ctrl-Break, or when the console is closed.

use std::sync::LazyLock;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::time::Duration;

use windows_sys::Win32::Foundation::STATUS_CONTROL_C_EXIT;
use windows_sys::Win32::System::Console::SetConsoleCtrlHandler;

use crate::cli::platform::ending::{defer, undo_and_die_of};

/// Exit codes stand in for signals. This one is what a Unix shell shows.
pub const SIGPIPE: i32 = 141;

/// Ctrl-C reaches the programs of a pipeline one by one, and nothing tells that it is on its way.
const DELIVERY_TIME: Duration = Duration::from_millis(50);
pub(super) static HAS_READ_STREAM: AtomicBool = AtomicBool::new(false);

/// The system calls it on a new thread, and may end the process as soon as it returns.
unsafe extern "system" fn handle(_event: u32) -> i32 {
    if !defer(STATUS_CONTROL_C_EXIT) {
        undo_and_die_of(STATUS_CONTROL_C_EXIT);
    }
    loop {
        std::thread::park();
    }
}

pub fn watch_for_signals() -> bool {
    // SAFETY: the handler is an ordinary function, which may run on any thread.
    static IS_WATCHED: LazyLock<bool> =
        LazyLock::new(|| unsafe { SetConsoleCtrlHandler(Some(handle), 1) } != 0);
    *IS_WATCHED
}

pub fn catch_stop_signals() {
    watch_for_signals();
}

/// Ctrl-C also ends the program that feeds huff, and that early end must not pass for a whole input.
pub fn heed_signals() {
    if HAS_READ_STREAM.swap(false, SeqCst) {
        std::thread::sleep(DELIVERY_TIME);
    }
}

pub fn die_of(exit_code: i32) -> ! {
    std::process::exit(exit_code)
}
