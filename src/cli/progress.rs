//! A progress bar that costs nothing until the work turns out to be long.

use std::io::{self, IsTerminal};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};

const DELAY: Duration = Duration::from_millis(500);

const NAME_LETTERS: usize = 28;

const WITH_TOTAL: &str =
    "{prefix} [{wide_bar}] {percent:>3}% {decimal_bytes_per_sec:>11}, {eta} left";
const WITHOUT_TOTAL: &str = "{prefix} {decimal_bytes}, {decimal_bytes_per_sec}, {elapsed}";

/// Counts input bytes. The bar is erased on drop.
pub enum Progress<'a> {
    Hidden,
    Waiting {
        name: &'a str,
        total: Option<u64>,
        done: u64,
        start: Instant,
    },
    Shown(ProgressBar),
}

impl<'a> Progress<'a> {
    pub fn new(name: &'a str, total: Option<u64>) -> Self {
        Self::Waiting {
            name,
            total,
            done: 0,
            start: Instant::now(),
        }
    }

    pub fn advance(&mut self, bytes: u64) {
        match self {
            Self::Hidden => {}
            Self::Shown(bar) => bar.inc(bytes),
            Self::Waiting {
                name,
                total,
                done,
                start,
            } => {
                *done += bytes;
                if start.elapsed() >= DELAY {
                    *self = Self::show(name, *total, *done, start.elapsed());
                }
            }
        }
    }

    fn show(name: &str, total: Option<u64>, done: u64, elapsed: Duration) -> Self {
        if !io::stderr().is_terminal() {
            return Self::Hidden;
        }
        let template = total.map_or(WITHOUT_TOTAL, |_| WITH_TOTAL);
        let style = ProgressStyle::with_template(template).expect("the templates are valid");
        let bar = ProgressBar::with_draw_target(total, ProgressDrawTarget::hidden())
            .with_style(style.progress_chars("=> "))
            .with_prefix(shortened(name))
            .with_finish(ProgressFinish::AndClear)
            .with_elapsed(elapsed)
            .with_position(done);
        // The bytes so far did not arrive in this instant: keep them out of the rate.
        bar.tick();
        bar.reset_eta();
        bar.set_draw_target(ProgressDrawTarget::stderr());
        Self::Shown(bar)
    }
}

/// The end of a long path says most about the file.
fn shortened(name: &str) -> String {
    match name.char_indices().nth_back(NAME_LETTERS - 1) {
        Some((start, _)) if start > 0 => format!("...{}", &name[start..]),
        _ => name.to_owned(),
    }
}
