//! What happens when a run is ended from outside, by a signal or by Ctrl-C.

use std::fs::{self, File, Permissions};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicI32, Ordering::SeqCst};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::system::{self, signals};

/// Whoever holds this lock decides what becomes of the output.
static UNDO: Mutex<Option<Undo>> = Mutex::new(None);

static DEFERS_STOP: AtomicBool = AtomicBool::new(false);
/// The signal that is waiting to be obeyed, or 0.
static DEFERRED: AtomicI32 = AtomicI32::new(0);

static OUTLIVES_CLOSED_PIPE: AtomicBool = AtomicBool::new(false);

/// How to take back an unfinished output.
pub enum Undo {
    Remove(PathBuf),
    RemoveTree(PathBuf),
    /// Make the file empty again, with the permissions it had.
    Empty(File, Permissions),
}

impl Undo {
    pub fn emptying(file: &File) -> io::Result<Self> {
        let permissions = file.metadata()?.permissions();
        Ok(Self::Empty(file.try_clone()?, permissions))
    }

    /// Best effort: it runs when something else has already gone wrong.
    pub fn run(self) {
        let _ = match self {
            Self::Remove(path) => system::remove_file(&path),
            Self::RemoveTree(path) => remove_tree(&path),
            Self::Empty(file, permissions) => file
                .set_len(0)
                .and_then(|()| file.set_permissions(permissions)),
        };
    }
}

/// Also where folders are read-only. It holds one folder open at a time, however deep the tree.
fn remove_tree(root: &Path) -> io::Result<()> {
    let (mut folders, mut emptied) = (vec![root.to_owned()], 0);
    while let Some(folder) = folders.get(emptied) {
        #[cfg(unix)]
        let _ = fs::set_permissions(folder, std::os::unix::fs::PermissionsExt::from_mode(0o700));
        for child in fs::read_dir(folder)?.flatten() {
            match child.file_type()?.is_dir() {
                true => folders.push(child.path()),
                false => system::remove_file(&child.path())?,
            }
        }
        emptied += 1;
    }
    folders.iter().rev().try_for_each(fs::remove_dir)
}

fn lock_undo() -> MutexGuard<'static, Option<Undo>> {
    UNDO.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Runs `step` with fatal signals held back. The step can set or clear what a later signal undoes,
/// which takes [`signals::watch_for_signals`].
pub fn uninterrupted<T>(step: impl FnOnce(&mut Option<Undo>) -> T) -> T {
    #[cfg(unix)]
    let _held_back = signals::HeldBack::new();
    step(&mut lock_undo())
}

pub(super) fn undo_and_die_of(signal: i32) -> ! {
    let mut undo = lock_undo();
    if let Some(undo) = undo.take() {
        undo.run();
    }
    signals::die_of(signal)
}

/// Until [`obey_stop_signals`], SIGHUP, SIGINT, SIGTERM and Ctrl-C only show in [`is_stopping`].
pub fn defer_stop_signals() {
    DEFERS_STOP.store(true, SeqCst);
    signals::catch_stop_signals();
}

/// Notes a stop signal for later, if that has been asked for.
pub(super) fn defer(signal: i32) -> bool {
    DEFERS_STOP.load(SeqCst) && {
        DEFERRED.store(signal, SeqCst);
        DEFERS_STOP.load(SeqCst)
    }
}

pub fn is_stopping() -> bool {
    DEFERRED.load(SeqCst) != 0
}

pub fn stopped() -> io::Error {
    io::Error::other("stopped by a signal")
}

/// Dies of the signal that was deferred, if there is one.
pub fn obey_stop_signals() {
    if DEFERS_STOP.swap(false, SeqCst) {
        signals::heed_signals();
        if is_stopping() {
            signals::die_of(DEFERRED.load(SeqCst));
        }
    }
}

/// From now on, a closed pipe is an error like any other.
pub fn outlive_closed_pipe() {
    OUTLIVES_CLOSED_PIPE.store(true, SeqCst);
}

/// Rust ignores SIGPIPE; a filter whose reader has left should die of it. This returns only after
/// [`outlive_closed_pipe`].
pub fn die_of_closed_pipe() {
    if !OUTLIVES_CLOSED_PIPE.load(SeqCst) {
        signals::die_of(signals::SIGPIPE);
    }
}
