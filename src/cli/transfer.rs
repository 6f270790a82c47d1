//! Moves the bytes of one input through the library.

use std::io::Write;

use huff::{Error, Options, Summary, decompress_range, salvage_seekable};

use super::plain::{self, Recorded};
use super::plan::Action;
use super::progress::Progress;
use super::report;
use super::source::Source;

/// How a transfer ended, if its output is worth keeping.
pub enum Outcome {
    Whole(Summary),
    /// Some of the input is not in the output, and the user has been told.
    Flawed(Option<Summary>),
}

pub fn run(
    action: &Action,
    source: &Source,
    progress: Progress,
    mut output: impl Write + Send,
    options: &Options,
) -> Result<Outcome, Error> {
    // Dropping the reader erases the progress bar, so that comes before any message.
    let mut input = source.reader(progress, action.flush_timeout());
    let summary = match action {
        Action::Compress { .. } => huff::compress(input, output, options)?,
        Action::Decompress { copies_plain_data } => {
            let mut input = Recorded::new(input, *copies_plain_data);
            match decompress_range(&mut input, &mut output, .., options) {
                Err(Error::NotHuff | Error::Empty) if *copies_plain_data => {
                    plain::copy(input.again_from(0), output)?
                }
                // Mail and web servers add such bytes. After a huff frame they may be a damaged one.
                Err(error @ Error::TrailingGarbage { .. }) if input.is_gzip() => {
                    drop(input);
                    let message = format_args!("{error}; all data before it is intact");
                    report::problem(&source.name, message);
                    return Ok(Outcome::Flawed(None));
                }
                result => result?,
            }
        }
        Action::Range(range) => decompress_range(&mut input, output, range.clone(), options)?,
        Action::Salvage => {
            let salvaged = salvage_seekable(&mut input, output, options)?;
            drop(input);
            for loss in &salvaged.losses {
                report::problem(&source.name, loss);
            }
            if salvaged.more_losses > 0 {
                let more = salvaged.more_losses;
                report::problem(&source.name, format_args!("and {more} more losses"));
            }
            if !salvaged.losses.is_empty() {
                return Ok(Outcome::Flawed(Some(salvaged.summary)));
            }
            salvaged.summary
        }
    };
    Ok(Outcome::Whole(summary))
}
