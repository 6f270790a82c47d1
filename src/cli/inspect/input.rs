//! Where the symbols come from: a file, standard input, a string or a list of weights.

use std::io::{self, Cursor, IsTerminal, Read, Seek};
use std::path::Path;

use anyhow::{Context, Result, bail};

use super::analysis::{self, BlockLength, Comparison, Distribution, Weights};
use super::args::InspectArgs;
use crate::cli::escape::printable;
use crate::cli::platform::{self, FileKind};
use crate::cli::report::{self, usage_error};
use crate::cli::stream::{STDIN, Stream, is_standard_stream};

/// The longest input that `--bits` spells out.
const MAX_MESSAGE_SIZE: u64 = 64 << 10;

pub struct Input {
    /// For messages, so already printable.
    pub name: String,
    data: Data,
}

enum Data {
    Memory(Vec<u8>),
    Stream(Stream),
    Weights(Weights),
}

impl Input {
    /// The input to measure, and the one to build the code from if that is another.
    pub fn open_both(args: &InspectArgs) -> Result<(Self, Option<Self>)> {
        let code_input = match (&args.code_from, &args.code_weights) {
            (Some(path), _) => Some(Self::open(path)?),
            (_, Some(list)) => Some(Self::parse("--code-weights", list)?),
            (None, None) => None,
        };
        let input = if let Some(text) = &args.text {
            Self {
                name: "--text".into(),
                data: Data::Memory(text.as_encoded_bytes().into()),
            }
        } else if let Some(list) = &args.weights {
            Self::parse("--weights", list)?
        } else {
            // Decoding needs only a code, so it must not wait for standard input.
            let only_decodes = args.decode.is_some() && !args.bits && !args.compare;
            match code_input {
                Some(code) if only_decodes && args.file.is_none() => return Ok((code, None)),
                _ => Self::open_file_argument(args)?,
            }
        };
        Ok((input, code_input))
    }

    fn open_file_argument(args: &InspectArgs) -> Result<Self> {
        if args.file.is_none() && io::stdin().is_terminal() {
            bail!(usage_error(
                "nothing to inspect; give a FILE, --text STRING or --weights LIST",
            ));
        }
        let path = args.file.as_deref().unwrap_or(Path::new("-"));
        if is_standard_stream(path) && args.code_from.as_deref().is_some_and(is_standard_stream) {
            bail!(usage_error(
                "standard input cannot be both the input and --code-from",
            ));
        }
        Self::open(path)
    }

    fn open(path: &Path) -> Result<Self> {
        let (name, stream) = if is_standard_stream(path) {
            (STDIN.into(), Stream::stdin())
        } else {
            (
                printable(path),
                Stream::open(path).map(|(stream, _)| stream),
            )
        };
        let stream = stream.with_context(|| name.clone())?;
        if stream.kind() == FileKind::Folder {
            bail!("{name}: is a folder");
        }
        let data = Data::Stream(stream);
        Ok(Self { name, data })
    }

    fn parse(option: &str, list: &str) -> Result<Self> {
        let refuse = |error| usage_error(printable(format!("{option}: {error}")));
        let weights: Weights = list.parse().map_err(refuse)?;
        if let Some(name) = &weights.doubtful_name {
            let name = name.escape_debug();
            let doubt =
                format!("'{name}' is read as one name; if it is not, end the list with ';'");
            report::problem(option, doubt);
        }
        Ok(Self {
            name: option.into(),
            data: Data::Weights(weights),
        })
    }

    pub fn weights(&self) -> Option<&Weights> {
        match &self.data {
            Data::Weights(weights) => Some(weights),
            Data::Memory(_) | Data::Stream(_) => None,
        }
    }

    /// The whole of a short input, which stays available for counting.
    pub fn read_message(&mut self) -> Result<Vec<u8>> {
        let mut message = Vec::new();
        match &self.data {
            Data::Memory(bytes) => message.clone_from(bytes),
            Data::Stream(stream) => {
                let mut start = stream.take(MAX_MESSAGE_SIZE + 1);
                (start.read_to_end(&mut message)).with_context(|| self.name.clone())?;
            }
            Data::Weights(_) => {
                bail!(usage_error(
                    "--bits needs a message; use --text MESSAGE --code-weights LIST --bits",
                ));
            }
        }
        if message.len() as u64 > MAX_MESSAGE_SIZE {
            bail!(
                "{}: too long for --bits, which shows up to {MAX_MESSAGE_SIZE} bytes",
                self.name
            );
        }
        self.data = Data::Memory(message.clone());
        Ok(message)
    }

    /// Copies a pipe, or any file that a rewind would not bring back, to an unnamed temporary file.
    pub fn make_rereadable(&mut self) -> Result<()> {
        let Data::Stream(stream) = &mut self.data else {
            return Ok(());
        };
        let can_seek = matches!(stream.kind(), FileKind::Regular | FileKind::Disk);
        if can_seek && matches!(stream.file.stream_position(), Ok(0)) {
            return Ok(());
        }
        *stream = spool(stream).with_context(|| {
            let directory = printable(tempfile::env::temp_dir().as_os_str());
            format!("{}: cannot keep a copy in {directory}", self.name)
        })?;
        Ok(())
    }

    pub fn distribution(&self, length: BlockLength) -> Result<Distribution> {
        match &self.data {
            Data::Memory(bytes) => analysis::count_blocks(&bytes[..], length),
            Data::Stream(stream) => analysis::count_blocks(stream, length),
            Data::Weights(weights) => weights.distribution.in_blocks(length),
        }
        .with_context(|| self.name.clone())
    }

    /// Needs [`make_rereadable`](Self::make_rereadable) before the first read.
    pub fn compare(&self, length: BlockLength) -> Result<Comparison> {
        let options = &platform::options_within_limits();
        match &self.data {
            Data::Memory(bytes) => analysis::compare_bytes(Cursor::new(bytes), length, options),
            Data::Stream(stream) => analysis::compare_bytes(&stream.file, length, options),
            Data::Weights(weights) => analysis::compare_weights(&weights.distribution, length),
        }
        .with_context(|| self.name.clone())
    }
}

fn spool(mut stream: &Stream) -> io::Result<Stream> {
    let mut copy = tempfile::tempfile()?;
    io::copy(&mut stream, &mut copy)?;
    copy.rewind()?;
    Stream::new(copy)
}
