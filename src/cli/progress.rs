//! A progress bar that costs nothing until the work turns out to be long.
//!
//! It is drawn here because the usual crate links the maths library, which slows every start.

use std::io::{self, IsTerminal, Write};
use std::time::{Duration, Instant};

use super::report::{Verbosity, decimal_bytes};

const DELAY: Duration = Duration::from_millis(500);
const REDRAW: Duration = Duration::from_millis(100);

const NAME_LETTERS: usize = 28;
const BAR_CELLS: usize = 16;

/// Counts input bytes. The bar is erased on drop.
pub struct Progress<'a> {
    name: &'a str,
    total: Option<u64>,
    done: u64,
    /// In a folder.
    files: u64,
    start: Instant,
    /// From the start. `None` once it is clear that nothing will be drawn.
    next_draw: Option<Duration>,
    is_on_screen: bool,
}

impl<'a> Progress<'a> {
    pub fn new(name: &'a str, total: Option<u64>, verbosity: Verbosity) -> Self {
        Self {
            name,
            total,
            done: 0,
            files: 0,
            start: Instant::now(),
            next_draw: (verbosity != Verbosity::Quiet).then_some(DELAY),
            is_on_screen: false,
        }
    }

    pub fn hidden() -> Self {
        Self::new("", None, Verbosity::Quiet)
    }

    pub fn count_files(&mut self, count: u64) {
        self.files += count;
    }

    /// Makes room for a message, until the next draw.
    pub fn erase(&self) {
        if self.is_on_screen {
            replace_line("");
        }
    }

    pub fn advance(&mut self, bytes: u64) {
        self.done += bytes;
        let elapsed = self.start.elapsed();
        if self.next_draw.is_none_or(|due| elapsed < due) {
            return;
        }
        self.is_on_screen = self.is_on_screen || can_draw();
        self.next_draw = self.is_on_screen.then_some(elapsed + REDRAW);
        if self.is_on_screen {
            // With wrapping off, a narrow terminal cuts the line instead of scrolling.
            let line = self.line(elapsed.as_secs_f64());
            replace_line(&format!("\x1b[?7l{line}\x1b[?7h"));
        }
    }

    fn line(&self, seconds: f64) -> String {
        let (name, done) = (shortened(self.name), self.done as f64);
        let rate = decimal_bytes(done / seconds);
        // A file can grow while it is read.
        let Some(total) = self.total.filter(|&total| (1..=total).contains(&self.done)) else {
            let files = match self.files {
                0 => String::new(),
                1 => "1 file, ".into(),
                count => format!("{count} files, "),
            };
            let (done, time) = (decimal_bytes(done), clock(seconds));
            return format!("{name} {files}{done}, {rate}/s, {time}");
        };
        let share = done / total as f64;
        let bar = "=".repeat((share * BAR_CELLS as f64) as usize);
        let (percent, left) = ((100.0 * share) as u32, clock(seconds / share - seconds));
        format!("{name} [{bar:BAR_CELLS$}] {percent:>3}% {rate}/s, {left} left")
    }
}

impl Drop for Progress<'_> {
    fn drop(&mut self) {
        self.erase();
    }
}

fn can_draw() -> bool {
    #[cfg(windows)]
    if super::platform::turn_on_escapes(&io::stderr()) == Some(false) {
        return false;
    }
    io::stderr().is_terminal() && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
}

fn replace_line(text: &str) {
    let _ = io::stderr().write_all(format!("\r\x1b[2K{text}").as_bytes());
}

fn clock(seconds: f64) -> String {
    let seconds = seconds as u64;
    match [seconds / 3600, seconds / 60 % 60, seconds % 60] {
        [0, minutes, seconds] => format!("{minutes}:{seconds:02}"),
        [hours, minutes, seconds] => format!("{hours}:{minutes:02}:{seconds:02}"),
    }
}

/// The end of a long path says most about the file.
fn shortened(name: &str) -> String {
    match name.char_indices().nth_back(NAME_LETTERS - 1) {
        Some((start, _)) if start > 0 => format!("...{}", &name[start..]),
        _ => name.to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_line_gives_rate_and_time_left() {
        let line = |total, seconds| {
            let mut progress = Progress::new("big", total, Verbosity::Normal);
            progress.done = 250_000_000;
            progress.line(seconds)
        };
        assert_eq!(
            line(Some(1_000_000_000), 25.0),
            "big [====            ]  25% 10.0 MB/s, 1:15 left"
        );
        assert_eq!(line(None, 5000.0), "big 250.0 MB, 50.0 kB/s, 1:23:20");
        assert_eq!(line(Some(9), 5000.0), line(None, 5000.0));
    }

    #[test]
    fn the_line_of_a_folder_counts_files() {
        let mut progress = Progress::new("docs", None, Verbosity::Normal);
        (progress.done, progress.files) = (4000, 44);
        assert_eq!(progress.line(2.0), "docs 44 files, 4.0 kB, 2.0 kB/s, 0:02");
    }
}
