//! Ways to feed the library, and to take its files apart.

use std::io::{self, Cursor, Read, Seek, SeekFrom, Write};
use std::ops::Range;

use huff::internals::{BlockHeader, Buffer, Frame, Model, Record, Tally};
use huff::{Error, Method, Options};

pub fn compress(original: &[u8], options: &Options) -> Vec<u8> {
    let mut compressed = Vec::new();
    let summary = huff::compress(original, &mut compressed, options).unwrap();
    assert_eq!(summary.original_size, original.len() as u64);
    assert_eq!(summary.compressed_size, compressed.len() as u64);
    compressed
}

pub fn compress_with(method: Method, original: &[u8]) -> Vec<u8> {
    compress(original, &Options::new().method(method))
}

/// Level 1 writes a block for each MiB, and none with matches.
pub fn compress_at_level_1(original: &[u8]) -> Vec<u8> {
    compress(original, &Options::new().level(1))
}

/// What was written, even if it then failed.
pub fn try_decompress(compressed: &[u8], options: &Options) -> (Vec<u8>, Result<(), Error>) {
    let mut restored = Vec::new();
    let result = huff::decompress(compressed, &mut restored, options);
    (restored, result.map(drop))
}

pub fn decompress(compressed: &[u8]) -> Vec<u8> {
    let (restored, result) = try_decompress(compressed, &Options::new());
    result.unwrap();
    restored
}

pub fn error_of(compressed: &[u8]) -> Error {
    try_decompress(compressed, &Options::new()).1.unwrap_err()
}

/// Each record of an intact file, and the bytes that it takes with its payload.
pub fn records(file: &[u8]) -> Vec<(Record, Range<usize>)> {
    let (mut records, mut start) = (Vec::new(), 0);
    while start < file.len() {
        let (record, mut size) = Record::parse(&file[start..], 0).unwrap().unwrap();
        if let Record::Block(header) = record {
            size += header.payload_size;
        }
        records.push((record, start..start + size));
        start += size;
    }
    records
}

pub fn blocks(file: &[u8]) -> Vec<(BlockHeader, &[u8])> {
    let block = |(record, place): (Record, Range<usize>)| match record {
        Record::Block(header) => Some((header, &file[place.end - header.payload_size..place.end])),
        _ => None,
    };
    records(file).into_iter().filter_map(block).collect()
}

/// The file made of these records of `file`, by their index.
pub fn rearranged(file: &[u8], order: &[usize]) -> Vec<u8> {
    let records = records(file);
    order
        .iter()
        .flat_map(|&index| &file[records[index].1.clone()])
        .copied()
        .collect()
}

pub fn varint(value: usize) -> Vec<u8> {
    let mut bytes = Buffer::default();
    bytes.push_varint(value as u64);
    bytes.to_vec()
}

pub fn header_for(model: Model, original: &[u8]) -> BlockHeader {
    BlockHeader {
        model,
        payload_size: 0,
        crc: crc32fast::hash(original),
        ..BlockHeader::stored(0, original.len())
    }
}

/// A frame with sound headers around any payloads. It sets their offsets and payload sizes.
pub fn forge<'a>(blocks: impl IntoIterator<Item = (BlockHeader, &'a [u8])>) -> Vec<u8> {
    forge_in(Frame::default(), blocks)
}

pub fn forge_in<'a>(
    frame: Frame,
    blocks: impl IntoIterator<Item = (BlockHeader, &'a [u8])>,
) -> Vec<u8> {
    let mut file = Buffer::default();
    Record::Frame(frame).write(&mut file);
    let mut frame = Tally::new(frame);
    for (mut header, payload) in blocks {
        (header.offset, header.payload_size) = (frame.size(), payload.len());
        Record::Block(header).write(&mut file);
        file.extend(payload);
        frame.add(&header);
    }
    Record::End(frame.end_marker()).write(&mut file);
    file.to_vec()
}

/// Gives its bytes in pieces, and may go quiet after each, as a pipe does.
pub struct Trickle<'a> {
    rest: &'a [u8],
    piece: usize,
    goes_quiet: bool,
    left_in_piece: usize,
}

impl<'a> Trickle<'a> {
    pub fn new(rest: &'a [u8], piece: usize, goes_quiet: bool) -> Self {
        Self {
            rest,
            piece,
            goes_quiet,
            left_in_piece: piece,
        }
    }
}

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.left_in_piece == 0 {
            self.left_in_piece = self.piece;
            let pause = if self.goes_quiet {
                io::ErrorKind::WouldBlock
            } else {
                io::ErrorKind::Interrupted
            };
            return Err(pause.into());
        }
        let most = buffer.len().min(self.left_in_piece);
        let count = self.rest.read(&mut buffer[..most])?;
        self.left_in_piece -= count;
        Ok(count)
    }
}

/// Reads to the end, and reads again after `WouldBlock`. It gives what was read even if it fails.
pub fn drain(mut reader: impl Read) -> (Vec<u8>, Result<(), Error>) {
    let mut bytes = Vec::new();
    loop {
        match reader.read_to_end(&mut bytes) {
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => {}
            Err(error) => return (bytes, Err(error.downcast().unwrap())),
            Ok(_) => return (bytes, Ok(())),
        }
    }
}

/// Compresses as if the input went quiet after every `piece` bytes.
pub fn compress_live(method: Method, original: &[u8], piece: usize) -> Vec<u8> {
    let mut compressed = Vec::new();
    let options = Options::new().method(method).flush_when_quiet(true);
    huff::compress(
        Trickle::new(original, piece, true),
        &mut compressed,
        &options,
    )
    .unwrap();
    compressed
}

/// Compresses with a flush after each piece.
pub fn compress_in_pieces(pieces: &[impl AsRef<[u8]>], options: &Options) -> Vec<u8> {
    let mut encoder = huff::Encoder::new(Vec::new(), options).unwrap();
    for piece in pieces {
        encoder.write_all(piece.as_ref()).unwrap();
        encoder.flush().unwrap();
    }
    encoder.finish().unwrap()
}

/// Behaves like a regular file, and counts the bytes that are really read.
pub struct Seekable<'a> {
    file: Cursor<&'a [u8]>,
    pub bytes_read: usize,
}

impl<'a> Seekable<'a> {
    pub fn new(file: &'a [u8]) -> Self {
        Self {
            file: Cursor::new(file),
            bytes_read: 0,
        }
    }
}

impl Read for Seekable<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.file
            .read(buffer)
            .inspect(|count| self.bytes_read += count)
    }
}

impl Seek for Seekable<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.file.seek(to)
    }
}
