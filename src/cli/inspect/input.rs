//! Where the symbols come from: a file, standard input, a string or weights.

use std::io::{self, Cursor, IsTerminal, Read, Seek};
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail};

use super::analysis::{self, BlockLength, Comparison, Distribution, Memory, Unit, Weights};
use super::args::InspectArgs;
use crate::cli::escape::printable;
use crate::cli::platform::FileKind;
use crate::cli::report::usage_error;
use crate::cli::stream::{STDIN, Stream, is_standard_stream};

/// The longest input that `--bits` spells out.
const MAX_MESSAGE_SIZE: u64 = 64 << 10;
/// The longest file of weights.
const MAX_TABLE_SIZE: u64 = 16 << 20;

/// What reading weights takes for each byte of them, and more for each that may end a cell.
const NEED_PER_TABLE_BYTE: usize = 16;
const NEED_PER_CELL: usize = 384;

pub struct Input {
    /// For messages, so already printable.
    pub name: String,
    pub unit: Unit,
    data: Data,
}

enum Data {
    Memory(Vec<u8>),
    Stream(Stream),
    Weights(Weights),
}

impl Input {
    /// The input to measure, and the one to build the code from if that is another.
    pub fn open_both(args: &InspectArgs, memory: &Memory) -> Result<(Self, Option<Self>)> {
        let unit = args.unit();
        let typed = |option: &str, list: &str| {
            claim_table(list, memory).with_context(|| option.to_owned())?;
            let refuse = |error| usage_error(printable(format!("{option}: {error}")));
            let data = Data::Weights(list.parse().map_err(refuse)?);
            let name = option.into();
            anyhow::Ok(Self { name, unit, data })
        };
        let code_input = match (&args.code_from, &args.code_weights) {
            (Some(path), _) => Some(Self::open(path, unit)?),
            (_, Some(list)) => Some(typed("--code-weights", list)?),
            (None, None) => None,
        };
        let input = if let Some(text) = &args.text {
            let (name, data) = (
                "--text".into(),
                Data::Memory(text.as_encoded_bytes().into()),
            );
            Self { name, unit, data }
        } else if let Some(list) = &args.weights {
            typed("--weights", list)?
        } else if let Some(path) = &args.weights_from {
            Self::open_argument(Some(path), args)?.into_weights(memory)?
        } else {
            // Decoding needs only a code, so it must not wait for standard input.
            let only_decodes = args.decode.is_some() && !args.bits && !args.compare;
            match code_input {
                Some(code) if only_decodes && args.file.is_none() => return Ok((code, None)),
                _ => Self::open_argument(args.file.as_deref(), args)?,
            }
        };
        Ok((input, code_input))
    }

    fn open_argument(path: Option<&Path>, args: &InspectArgs) -> Result<Self> {
        if path.is_none() && io::stdin().is_terminal() {
            bail!(usage_error(
                "nothing to inspect; give a FILE, --text STRING or --weights LIST",
            ));
        }
        let path = path.unwrap_or(Path::new("-"));
        if is_standard_stream(path) && args.code_from.as_deref().is_some_and(is_standard_stream) {
            bail!(usage_error(
                "standard input cannot be both the input and --code-from",
            ));
        }
        Self::open(path, args.unit())
    }

    fn open(path: &Path, unit: Unit) -> Result<Self> {
        let (name, stream) = match is_standard_stream(path) {
            true => (STDIN.into(), Stream::stdin()),
            false => (printable(path), Stream::open(path).map(|it| it.0)),
        };
        let stream = stream.with_context(|| name.clone())?;
        if stream.kind() == FileKind::Folder {
            bail!("{name}: is a folder");
        }
        let data = Data::Stream(stream);
        Ok(Self { name, unit, data })
    }

    fn into_weights(self, memory: &Memory) -> Result<Self> {
        let read = || {
            let bytes = self.read_whole(MAX_TABLE_SIZE, "--weights-from", memory)?;
            let text = String::from_utf8(bytes).map_err(|error| {
                let offset = error.utf8_error().valid_up_to();
                anyhow!("byte {offset} is not UTF-8; save the table as CSV in UTF-8")
            })?;
            claim_table(&text, memory)?;
            text.parse()
                .map_err(|error| anyhow!(printable(format!("{error}"))))
        };
        let data = Data::Weights(read().with_context(|| self.name.clone())?);
        Ok(Self { data, ..self })
    }

    /// `option` takes up to `limit` bytes.
    fn read_whole(&self, limit: u64, option: &str, memory: &Memory) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        match &self.data {
            Data::Memory(own) => bytes.clone_from(own),
            Data::Stream(stream) => {
                if let Err(error) = stream.take(limit + 1).read_to_end(&mut bytes) {
                    // A vector that cannot grow is an error here, which lacks only the size.
                    if error.kind() == io::ErrorKind::OutOfMemory {
                        memory.claim(NEED_PER_TABLE_BYTE * limit as usize)?;
                    }
                    bail!(error);
                }
            }
            Data::Weights(_) => {}
        }
        if bytes.len() as u64 > limit {
            bail!("too long for {option}, which takes up to {limit} bytes");
        }
        Ok(bytes)
    }

    pub fn weights(&self) -> Option<&Weights> {
        match &self.data {
            Data::Weights(weights) => Some(weights),
            Data::Memory(_) | Data::Stream(_) => None,
        }
    }

    /// The whole of a short input, which stays available for counting.
    pub fn read_message(&mut self, memory: &Memory) -> Result<Vec<u8>> {
        if self.weights().is_some() {
            bail!(usage_error(
                "--bits needs a message; use --text MESSAGE --code-weights LIST --bits",
            ));
        }
        let message = self.read_whole(MAX_MESSAGE_SIZE, "--bits", memory);
        let message = message.with_context(|| self.name.clone())?;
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

    pub fn distribution(&self, length: BlockLength, memory: &Memory) -> Result<Distribution> {
        match &self.data {
            Data::Memory(bytes) => analysis::count_blocks(&bytes[..], self.unit, length, memory),
            Data::Stream(stream) => analysis::count_blocks(stream, self.unit, length, memory),
            Data::Weights(weights) => weights.distribution.in_blocks(length, memory),
        }
        .with_context(|| self.name.clone())
    }

    /// Needs [`make_rereadable`](Self::make_rereadable) before the first read.
    pub fn compare(&self, length: BlockLength, memory: &Memory) -> Result<Comparison> {
        let unit = self.unit;
        match &self.data {
            Data::Memory(bytes) => {
                analysis::compare_bytes(Cursor::new(bytes), unit, length, memory)
            }
            Data::Stream(stream) => analysis::compare_bytes(&stream.file, unit, length, memory),
            Data::Weights(it) => analysis::compare_weights(&it.distribution, length, memory),
        }
        .with_context(|| self.name.clone())
    }
}

fn claim_table(text: &str, memory: &Memory) -> Result<()> {
    let cells = text.matches(|c: char| c.is_whitespace() || ",;:=|".contains(c));
    let need = NEED_PER_CELL.saturating_mul(cells.count());
    Ok(memory.claim(need.saturating_add(NEED_PER_TABLE_BYTE * text.len()))?)
}

fn spool(mut stream: &Stream) -> io::Result<Stream> {
    let mut copy = tempfile::tempfile()?;
    io::copy(&mut stream, &mut copy)?;
    copy.rewind()?;
    Stream::new(copy)
}
