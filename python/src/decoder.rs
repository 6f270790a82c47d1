//! Decompression piece by piece, by position, and one block ahead on a second thread.

use std::io::{self, BufRead, ErrorKind, Read, Seek, SeekFrom};
use std::mem::replace;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::mpsc::{self, Receiver};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Duration;

use huff::{Error, Options, SeekableDecoder};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::buffer::{Bytes, copy_to_python};
use crate::feed::Feed;
use crate::memory::{Allowance, room};
use crate::settings::Settings;
use crate::work::{heed_signals, run};

/// How many threads are decoding ahead.
static THREADS: AtomicUsize = AtomicUsize::new(0);

struct Counted;

impl Counted {
    fn new() -> Self {
        THREADS.fetch_add(1, SeqCst);
        Self
    }
}

impl Drop for Counted {
    fn drop(&mut self) {
        THREADS.fetch_sub(1, SeqCst);
    }
}

/// Called before a fork, so that the child finds no decoder half way through a block. It keeps the
/// GIL, so that no other thread starts.
#[pyfunction]
pub fn wait_for_threads() {
    while THREADS.load(SeqCst) > 0 {
        thread::sleep(Duration::from_micros(100));
    }
}

enum Reader {
    /// It can seek unless its first bytes show that it is gzip.
    Unopened(Box<Options>, Feed),
    Seekable(Box<SeekableDecoder<Feed>>),
    /// With the position that it has come to.
    Forward(Box<huff::Decoder<Feed>>, u64),
    Spent,
}

impl Reader {
    /// The decoded bytes from `position` on, which are none at the end.
    fn piece(&mut self, position: u64) -> io::Result<&[u8]> {
        if let Self::Unopened(options, feed) = self {
            let opened = match SeekableDecoder::new(feed.clone(), options) {
                Err(Error::GzipHasNoBlocks) => {
                    Self::Forward(Box::new(huff::Decoder::new(feed.clone(), options)?), 0)
                }
                decoder => Self::Seekable(Box::new(decoder?)),
            };
            feed.stock().is_opened = true;
            *self = opened;
        }
        match self {
            Self::Seekable(decoder) => {
                decoder.seek(SeekFrom::Start(position))?;
                decoder.fill_buf()
            }
            Self::Forward(decoder, reached) => {
                while *reached < position {
                    heed_signals()?;
                    let count = (decoder.fill_buf()?.len() as u64).min(position - *reached);
                    if count == 0 {
                        break;
                    }
                    decoder.consume(count as usize);
                    *reached += count;
                }
                decoder.fill_buf()
            }
            Self::Unopened(..) | Self::Spent => Ok(&[]),
        }
    }

    fn size(&mut self) -> io::Result<u64> {
        if let Self::Unopened(..) = self {
            self.piece(u64::MAX)?;
        }
        if let Self::Seekable(decoder) = self {
            return decoder.seek(SeekFrom::End(0));
        }
        self.piece(u64::MAX)?;
        Ok(self.earliest())
    }

    fn earliest(&self) -> u64 {
        match self {
            Self::Forward(_, reached) => *reached,
            _ => 0,
        }
    }
}

/// A call that returns `None` needs input: see `wanted`. Any call can be made again with the same
/// result, so an exception between two calls loses nothing.
#[pyclass(module = "huff_compress._native")]
pub struct Decoder {
    reader: Arc<Mutex<Reader>>,
    feed: Feed,
    /// Disconnects when the thread that decodes ahead is done.
    ahead: Mutex<Option<Receiver<()>>>,
    allowance: Allowance,
    may_start_thread: bool,
    file_name: Option<String>,
}

impl Decoder {
    fn wait_for_thread(&mut self) {
        if let Ok(Some(done)) = self.ahead.get_mut().map(Option::take) {
            let _ = done.recv();
        }
    }

    fn run<T: Send>(
        &mut self,
        py: Python<'_>,
        work: impl FnOnce(&mut Reader) -> io::Result<T> + Send,
    ) -> PyResult<Option<T>> {
        let file_name = self.file_name.clone();
        run(py, self.allowance, file_name.as_deref(), || {
            self.wait_for_thread();
            let mut reader = self
                .reader
                .lock()
                .expect("huff panicked in an earlier call");
            match work(&mut reader) {
                Err(error) if error.kind() == ErrorKind::WouldBlock => Ok(None),
                result => result.map(Some),
            }
        })
    }

    /// For work that is too short to let go of the GIL.
    fn with_reader<T>(&mut self, work: impl FnOnce(&mut Reader) -> PyResult<T>) -> PyResult<T> {
        self.wait_for_thread();
        match self.reader.lock() {
            Ok(mut reader) => work(&mut reader),
            Err(_) => Err(PyRuntimeError::new_err("huff panicked in an earlier call")),
        }
    }
}

/// So the thread is never the last to hold a Python object.
impl Drop for Decoder {
    fn drop(&mut self) {
        self.wait_for_thread();
    }
}

#[pymethods]
impl Decoder {
    #[new]
    #[pyo3(signature = (settings, *, can_seek=false, single_frame=false, file_name=None))]
    fn new(
        py: Python<'_>,
        settings: &Settings,
        can_seek: bool,
        single_frame: bool,
        file_name: Option<String>,
    ) -> PyResult<Self> {
        let ((options, allowance), feed) = (settings.for_decoding(1), Feed::default());
        feed.stock().is_opened = !can_seek;
        let reader = run(py, allowance, None, || {
            let decoder = huff::Decoder::new(feed.clone(), &options)?;
            Ok(match (can_seek, single_frame) {
                (true, _) => Reader::Unopened(Box::new(options), feed.clone()),
                (false, true) => Reader::Forward(Box::new(decoder.single_frame()), 0),
                (false, false) => Reader::Forward(Box::new(decoder), 0),
            })
        })?;
        Ok(Self {
            reader: Arc::new(Mutex::new(reader)),
            feed,
            ahead: Mutex::default(),
            allowance,
            may_start_thread: settings.threads != 1,
            file_name,
        })
    }

    /// Up to `most` bytes of the original from `position` on, and none at its end.
    fn piece<'py>(
        &mut self,
        py: Python<'py>,
        position: u64,
        most: usize,
    ) -> PyResult<Option<Bound<'py, PyBytes>>> {
        let Some(len) = self.run(py, |reader| Ok(reader.piece(position)?.len()))? else {
            return Ok(None);
        };
        self.with_reader(|reader| match len.min(most) {
            0 => copy_to_python(py, &[]).map(Some),
            len => copy_to_python(py, &reader.piece(position)?[..len]).map(Some),
        })
    }

    /// That of the original.
    fn size(&mut self, py: Python<'_>) -> PyResult<Option<u64>> {
        self.run(py, Reader::size)
    }

    /// The first position that `piece` can still give.
    fn earliest(&mut self) -> PyResult<u64> {
        self.with_reader(|reader| Ok(reader.earliest()))
    }

    /// Starts on the piece at `position`, as far as the input that has been supplied goes. An error
    /// comes again when the piece is asked for.
    fn decode_ahead(&mut self, position: u64) {
        // Under a limit, the program could take the memory while the thread counts on it.
        if !self.may_start_thread || room().is_some() {
            return;
        }
        self.wait_for_thread();
        let (running, done) = mpsc::channel();
        let (reader, counted) = (self.reader.clone(), Counted::new());
        self.ahead = Mutex::new(Some(done));
        let _ = thread::Builder::new().spawn(move || {
            // These are dropped in the opposite order.
            let (_counted, _running, reader) = (counted, running, reader);
            if let Ok(mut reader) = reader.lock() {
                let _ = reader.piece(position);
            }
        });
    }

    /// The offset and the length of the input that it needs, or `None` if it needs its size.
    fn wanted(&self) -> Option<(u64, usize)> {
        self.feed.stock().wanted
    }

    /// Where the supplied input ends, and how much of it is unread.
    fn supplied(&self) -> (u64, u64) {
        let stock = self.feed.stock();
        (stock.end, stock.end.saturating_sub(stock.position))
    }

    /// Empty `data` ends the input.
    fn supply(&self, offset: u64, data: Bytes) {
        let _done = self.feed.stock().supply(offset, data);
    }

    fn supply_size(&self, size: u64) {
        self.feed.stock().size = Some(size);
    }

    /// Gives back a copy of the unread input, and lets go of the buffers that were supplied.
    fn take_unread<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        let len = self.feed.stock().unread().map(<[u8]>::len).sum();
        let unread = PyBytes::new_with(py, len, |mut copy| {
            let stock = self.feed.stock();
            Ok((stock.unread()).try_for_each(|part| io::Write::write_all(&mut copy, part))?)
        })?;
        let _done = self.feed.stock().take_parts();
        Ok(unread)
    }

    /// At the end of a single frame, what it has read beyond that. It is of no more use then.
    fn take_overread<'py>(&mut self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        self.with_reader(|reader| {
            let mut overread = Vec::new();
            if let Reader::Forward(decoder, _) = replace(reader, Reader::Spent) {
                (decoder.into_rest().into_inner().0).read_to_end(&mut overread)?;
            }
            copy_to_python(py, &overread)
        })
    }
}
