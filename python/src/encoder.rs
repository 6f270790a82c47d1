//! Compression piece by piece, one frame after another.

use std::io::{self, ErrorKind, Write};
use std::mem::take;
use std::sync::Mutex;

use huff::{Compressor, Options};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::buffer::{Bytes, copy_to_python};
use crate::memory::Allowance;
use crate::settings::Settings;
use crate::work::run;

/// Short writes are gathered with the GIL held, since getting it back can take 5 ms.
const GATHERED_SIZE: usize = 64 << 10;

/// A vector that fails where a plain one would abort.
#[derive(Default)]
struct Output(Vec<u8>);

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        (self.0.try_reserve(bytes.len())).map_err(|_| ErrorKind::OutOfMemory)?;
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

struct State {
    options: Options,
    /// `None` between frames.
    frame: Option<huff::Encoder<Output>>,
    /// Between frames, the output is kept here.
    output: Output,
    gathered: Output,
    /// Keeps its working space from one message to the next.
    messages: Option<(Compressor, Vec<u8>)>,
}

impl State {
    fn output(&mut self) -> &mut Vec<u8> {
        match &mut self.frame {
            Some(frame) => &mut frame.get_mut().0,
            None => &mut self.output.0,
        }
    }

    /// The open frame, or a new one, with all that was gathered written to it.
    fn frame(&mut self) -> io::Result<&mut huff::Encoder<Output>> {
        let frame = match &mut self.frame {
            Some(frame) => frame,
            none => {
                let mut frame = huff::Encoder::with_threads(Output::default(), &self.options)?;
                *frame.get_mut() = take(&mut self.output);
                none.insert(frame)
            }
        };
        while !self.gathered.0.is_empty() {
            let count = frame.write(&self.gathered.0)?;
            self.gathered.0.drain(..count);
        }
        Ok(frame)
    }
}

/// Its output waits in it until it is taken, so an exception between two calls loses nothing.
#[pyclass(module = "huff_compress._native")]
pub struct Encoder {
    /// Never locked: it only makes the class `Sync`.
    state: Mutex<State>,
    allowance: Allowance,
    /// How many bytes have been written to it.
    #[pyo3(get)]
    position: u64,
    has_panicked: bool,
}

impl Encoder {
    fn state(&mut self) -> &mut State {
        self.state.get_mut().expect("it is never locked")
    }

    fn run<T: Send>(
        &mut self,
        py: Python<'_>,
        work: impl FnOnce(&mut State) -> io::Result<T> + Send,
    ) -> PyResult<T> {
        if self.has_panicked {
            return Err(PyRuntimeError::new_err("huff panicked in an earlier call"));
        }
        run(py, self.allowance, None, || {
            self.has_panicked = true;
            let result = work(self.state());
            self.has_panicked = false;
            result
        })
    }
}

#[pymethods]
impl Encoder {
    /// Opens the first frame, so that settings which cannot be used fail here.
    #[new]
    fn new(py: Python<'_>, settings: &Settings) -> PyResult<Self> {
        let (options, allowance) = settings.for_encoding();
        let state = State {
            options,
            frame: None,
            output: Output::default(),
            gathered: Output::default(),
            messages: None,
        };
        let mut encoder = Self {
            state: Mutex::new(state),
            allowance,
            position: 0,
            has_panicked: false,
        };
        encoder.run(py, |state| state.frame().map(drop))?;
        Ok(encoder)
    }

    /// Takes `data` from `start` on, until there is output. Returns where it stopped.
    fn write(&mut self, py: Python<'_>, data: Bytes, start: usize) -> PyResult<usize> {
        let given = &data.as_ref()[start..];
        let (mut rest, gathered) = (given, &mut self.state().gathered);
        let result = if gathered.0.len() + rest.len() <= GATHERED_SIZE {
            gathered.write_all(take(&mut rest))?;
            Ok(())
        } else {
            self.run(py, |state| {
                let frame = state.frame()?;
                // The last write is empty, and only passes on what the one before it encoded.
                while let count @ 1.. = frame.write(rest)? {
                    rest = &rest[count..];
                    if !frame.get_ref().0.is_empty() {
                        break;
                    }
                }
                Ok(())
            })
        };
        let count = given.len() - rest.len();
        self.position += count as u64;
        result.map(|()| start + count)
    }

    /// Makes output of all that has been written.
    fn flush(&mut self, py: Python<'_>) -> PyResult<()> {
        self.run(py, |state| state.frame()?.flush())
    }

    /// Ends the frame. A later write starts another.
    fn finish(&mut self, py: Python<'_>) -> PyResult<()> {
        self.run(py, |state| {
            state.frame()?.try_finish()?;
            state.output.0 = take(state.output());
            state.frame = None;
            Ok(())
        })
    }

    fn is_in_frame(&mut self) -> bool {
        let state = self.state();
        state.frame.is_some() || !state.gathered.0.is_empty()
    }

    fn has_output(&mut self) -> bool {
        !self.state().output().is_empty()
    }

    fn take_output<'py>(&mut self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        let output = self.state().output();
        copy_to_python(py, output).inspect(|_| output.clear())
    }

    /// A whole frame for `data`, which has to be short. It leaves the open frame alone.
    fn message<'py>(&mut self, py: Python<'py>, data: Bytes) -> PyResult<Bound<'py, PyBytes>> {
        let messages = self.run(py, |state| {
            let (mut compressor, mut frame) = match state.messages.take() {
                Some(kept) => kept,
                None => (Compressor::new(&state.options)?, Vec::new()),
            };
            compressor.compress(data.as_ref(), &mut frame)?;
            Ok((compressor, frame))
        })?;
        copy_to_python(py, &self.state().messages.insert(messages).1)
    }
}
