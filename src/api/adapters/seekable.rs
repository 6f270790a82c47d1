//! A reader that decompresses from any place in the original.

use std::fmt;
use std::io::{self, BufRead, ErrorKind, Read, Seek, SeekFrom};

use super::read_buffered;
use crate::api::options::Options;
use crate::common::limits::Cap;
use crate::common::{Buffer, Error, Format};
use crate::container::decode::{Restorer, complete};
use crate::container::reader::{Block, BlockReader};
use crate::container::signature::recognise;
use crate::container::skipped::Skipped;
use crate::container::window::{ReadWindow, Window};

/// Bookmarks are at least this far apart in the original, so that a file of tiny blocks does not
/// fill the memory with them.
const BOOKMARK_SPACING: u64 = 64 * 1024;

/// Reads the original of a huff file, or of several in a row, from any place in it.
///
/// It hops from header to header, remembers where it has been, and decodes only the block that a
/// read needs, which it keeps for the next. A block of a flushed stream also needs those before it
/// in the same MiB, and a block of [`Options::long`] those that it copies from. Only the first seek
/// from the end reads every header.
///
/// As with a file, a seek past the end is allowed, and reading there gives nothing. Damage inside
/// a block fails only the reads that need it. Reading to the end makes every check that
/// [`Decoder`](crate::Decoder) makes. No block that ends after [`Options::max_output`] is read.
///
/// An error from the inner reader is passed on, and the same call then goes on from where it was.
///
/// ```
/// use std::io::{Cursor, Read, Seek, SeekFrom};
///
/// let options = huff::Options::new();
/// let file = huff::compress_to_vec(b"one two three", &options)?;
/// let mut decoder = huff::SeekableDecoder::new(Cursor::new(file), &options)?;
/// decoder.seek(SeekFrom::End(-5))?;
/// let mut word = String::new();
/// decoder.read_to_string(&mut word)?;
/// assert_eq!(word, "three");
/// # Ok::<(), std::io::Error>(())
/// ```
pub struct SeekableDecoder<R> {
    window: ReadWindow<R>,
    cap: Cap,
    restorer: Box<Restorer>,
    skipped: Skipped,
    /// Blocks that need no block before them, in order, from the first of the file on.
    bookmarks: Vec<Bookmark>,
    /// The block that was decoded last, whose bytes are in `piece`.
    decoded: Option<Bookmark>,
    /// Where the payload is of a block that is in `piece`, but for its copies from the window.
    incomplete: Option<u64>,
    piece: Buffer,
    /// In the original.
    position: u64,
    /// The original's, once the end has been seen.
    size: Option<u64>,
    walk: Option<Walk>,
    hop: Option<Hop>,
}

/// How far the last search got. Starting afresh after each error of the reader might never end.
struct Walk {
    target: u64,
    place: Bookmark,
    /// The next block to decode on the way to `place`.
    first_needed: Bookmark,
}

/// A move from one block to the next that the reader's error cut short.
struct Hop {
    /// The payload that it started from.
    from: u64,
    reader: BlockReader,
    position: u64,
}

/// A block, with all that is needed to walk on from it.
#[derive(Clone)]
struct Bookmark {
    block: Block,
    /// Where its payload starts in the input.
    payload: u64,
    reader: BlockReader,
}

impl Bookmark {
    fn start(&self) -> u64 {
        self.block.original().start
    }

    fn end(&self) -> u64 {
        self.block.original().end
    }
}

impl<R: Read + Seek> SeekableDecoder<R> {
    /// The file starts where `reader` stands, and ends where it does. This reads the first
    /// header, and gives [`Error::GzipHasNoBlocks`] for a gzip file.
    pub fn new(mut reader: R, options: &Options) -> Result<Self, Error> {
        let reading = options.for_reading()?;
        let origin = reader.stream_position().map_err(Error::Read)?;
        let mut window = ReadWindow::standing_at(Some(origin), reader);
        let first = first_bookmark(&mut window).inspect_err(|_| {
            // A caller who only lent the reader can then try again.
            let _ = window.input.seek(SeekFrom::Start(origin));
        })?;
        let mut skipped = Skipped::default();
        first.iter().for_each(|first| skipped.note(&first.block));
        Ok(Self {
            window,
            skipped,
            incomplete: None,
            cap: options.cap,
            restorer: Box::new(Restorer::new(reading)),
            size: first.is_none().then_some(0),
            bookmarks: Vec::from_iter(first),
            decoded: None,
            piece: Buffer::default(),
            position: 0,
            walk: None,
            hop: None,
        })
    }

    /// The inner reader.
    pub fn get_ref(&self) -> &R {
        &self.window.input
    }

    /// Returns the inner reader, which may stand anywhere in the file.
    pub fn into_inner(self) -> R {
        self.window.input
    }

    fn after(&mut self, place: &Bookmark) -> Result<Option<Bookmark>, Error> {
        let resumed = self.hop.take().filter(|hop| hop.from == place.payload);
        let mut hop = resumed.unwrap_or_else(|| Hop {
            from: place.payload,
            reader: place.reader.clone(),
            position: place.payload + place.block.header.payload_size as u64,
        });
        let next = self.window.go_to(hop.position).and_then(|()| {
            let next = next_bookmark(&mut hop.reader, &mut self.window);
            hop.position = self.window.position();
            next
        });
        self.hop = matches!(next, Err(Error::Read(_))).then_some(hop);
        next
    }

    /// Walks on to the block with the target. False means that the original ends before it.
    fn find(&mut self, walk: &mut Walk) -> Result<bool, Error> {
        while walk.place.end() <= walk.target {
            let Some(next) = self.after(&walk.place)? else {
                self.size = Some(walk.place.end());
                return Ok(false);
            };
            self.cap.check(next.end())?;
            self.skipped.note(&next.block);
            if !next.block.header.continues {
                let last = self.bookmarks.last().map_or(0, Bookmark::start);
                if next.start() >= last + BOOKMARK_SPACING {
                    self.bookmarks.push(next.clone());
                }
                walk.first_needed = next.clone();
            }
            walk.place = next;
        }
        Ok(true)
    }

    /// Finds the block with the byte at `target`, if there is one, and then calls `on_arrival`.
    fn walk_to(
        &mut self,
        target: u64,
        on_arrival: impl FnOnce(&mut Self, &mut Walk) -> Result<(), Error>,
    ) -> Result<(), Error> {
        if self.size.is_some_and(|size| size <= target) {
            return Ok(());
        }
        let resumed = self.walk.take().filter(|walk| walk.target == target);
        let mut walk = resumed.unwrap_or_else(|| self.start_walk(target));
        let result = match self.find(&mut walk) {
            Ok(true) => on_arrival(self, &mut walk),
            other => other.map(drop),
        };
        self.walk = matches!(result, Err(Error::Read(_))).then_some(walk);
        result
    }

    fn start_walk(&self, target: u64) -> Walk {
        let marks = &self.bookmarks;
        let mark = &marks[marks.partition_point(|mark| mark.start() <= target) - 1];
        let decoded = self.decoded.as_ref();
        let nearer = decoded.filter(|it| (mark.start()..=target).contains(&it.start()));
        let place = nearer.unwrap_or(mark).clone();
        Walk {
            target,
            first_needed: place.clone(),
            place,
        }
    }

    /// Decodes the block that `walk` has found, after those that it needs.
    fn decode_found(&mut self, walk: &mut Walk) -> Result<(), Error> {
        loop {
            let place = &walk.first_needed;
            if self.decoded.as_ref().map(|it| it.payload) != Some(place.payload) {
                self.decoded = None;
                self.decode(place)?;
                self.decoded = Some(place.clone());
            }
            if walk.target < place.end() {
                return Ok(());
            }
            match self.after(place)? {
                Some(next) => walk.first_needed = next,
                None => return Ok(()),
            }
        }
    }

    /// Fills `piece`, with the help of the blocks that this one copies from.
    fn decode(&mut self, Bookmark { block, payload, .. }: &Bookmark) -> Result<(), Error> {
        let Restorer {
            decoder,
            history,
            copies,
        } = &mut *self.restorer;
        if self.incomplete != Some(*payload) {
            self.incomplete = None;
            self.piece.clear();
            copies.clear();
            self.cap.check(block.original().end)?;
            decoder.reading.admit(block, 0)?;
            self.window.go_to(*payload)?;
            let bytes = block.payload(&mut self.window)?;
            decoder.decode(block, bytes, copies, &mut self.piece)?;
            let end = block.header.kept().start;
            self.skipped.plan(block, copies, end, history)?;
            self.incomplete = Some(*payload);
        }
        self.skipped
            .fetch(block, &mut self.window, decoder, history)?;
        self.incomplete = None;
        complete(block, copies, &mut self.piece, history)
    }

    /// The decoded bytes from the position on.
    fn at_hand(&self) -> &[u8] {
        match &self.decoded {
            Some(place) if place.block.original().contains(&self.position) => {
                &self.piece[(self.position - place.start()) as usize..]
            }
            _ => &[],
        }
    }

    fn original_size(&mut self) -> Result<u64, Error> {
        self.walk_to(u64::MAX, |_, _| Ok(()))?;
        Ok(self.size.unwrap_or(u64::MAX))
    }
}

fn first_bookmark(window: &mut impl Window) -> Result<Option<Bookmark>, Error> {
    match recognise(window)? {
        Format::Huff => next_bookmark(&mut BlockReader::default(), window),
        Format::Gzip => Err(Error::GzipHasNoBlocks),
    }
}

fn next_bookmark(
    reader: &mut BlockReader,
    window: &mut impl Window,
) -> Result<Option<Bookmark>, Error> {
    Ok(reader.next_block(window)?.map(|block| Bookmark {
        block,
        payload: window.position(),
        reader: reader.clone(),
    }))
}

impl<R: Read + Seek> BufRead for SeekableDecoder<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.at_hand().is_empty() {
            self.walk_to(self.position, Self::decode_found)?;
        }
        Ok(self.at_hand())
    }

    fn consume(&mut self, count: usize) {
        self.position += count.min(self.at_hand().len()) as u64;
    }
}

impl<R: Read + Seek> Read for SeekableDecoder<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        read_buffered(self, buffer)
    }
}

impl<R: Read + Seek> Seek for SeekableDecoder<R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let (base, distance) = match to {
            SeekFrom::Start(position) => (position, 0),
            SeekFrom::Current(distance) => (self.position, distance),
            SeekFrom::End(distance) => (self.original_size()?, distance),
        };
        let refusal = "the position is negative or too large";
        let position = base.checked_add_signed(distance);
        self.position = position.ok_or_else(|| io::Error::new(ErrorKind::InvalidInput, refusal))?;
        Ok(self.position)
    }
}

impl<R> fmt::Debug for SeekableDecoder<R> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("SeekableDecoder");
        fields
            .field("position", &self.position)
            .finish_non_exhaustive()
    }
}
