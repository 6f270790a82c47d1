"""The binary file class."""

import atexit
import contextlib
import io
import operator
import os
import threading
import warnings
import weakref
from typing import Any, Literal, NoReturn, TypeAlias

from ._arguments import GZIP_MAGIC, Base, Buffer, Format, Path, Readable, Writable, as_bytes, make_settings, size_or_all
from ._native import Encoder, HuffError
from ._reader import Reader, Source
from ._writer import Writer

BinaryMode: TypeAlias = Literal["r", "rb", "w", "wb", "x", "xb", "a", "ab"]

_HUFF_MAGIC = b"\xf8huf"
_GZIP_SUFFIXES = (".gz", ".tgz")
_SECONDS_FOR_A_BUSY_WRITER = 1

_open_writers: "weakref.WeakValueDictionary[int, HuffFile]" = weakref.WeakValueDictionary()


class _PrivateFile(io.FileIO):
    def __del__(self) -> None:
        """Its owner closes it. In a reference cycle, this could come before the last write."""


class HuffFile(io.BufferedIOBase):
    """A compressed file, read or written as its original bytes.

    `file` is a path, or a binary file object, which is left open. `mode` is "r", "w", "x" or "a",
    with or without "b". Appending adds a frame, and reading reads all frames.

    Without a `format`, it appends in that of the file, and writes gzip to a path that ends in .gz
    or .tgz. The other keywords are described in the package's docstring. Each mode ignores those
    that are only for the other direction.
    """

    # Text files look at this for every line, which a property would slow down.
    closed: bool = True

    def __init__(
        self,
        file: Path | Readable | Writable,
        mode: BinaryMode = "r",
        level: int | None = None,
        *,
        threads: int = 0,
        long: bool | int = False,
        base: Base | None = None,
        format: Format | None = None,
        max_output: int | None = None,
    ) -> None:
        if mode not in ("r", "rb", "w", "wb", "x", "xb", "a", "ab"):
            raise ValueError(f"invalid mode: {mode!r}")
        self._mode = mode[0] + "b"
        self._lock = threading.RLock()
        self._reader: Reader | None = None
        self._writer: Writer | None = None
        # The text file that `open` has put around it, which then sees to closing it.
        self._text: weakref.ref[io.TextIOWrapper] | None = None
        self._claims_to_seek = False

        path = os.fspath(file) if isinstance(file, str | bytes | os.PathLike) else None
        is_reading = self._mode == "rb"
        if path is None and not hasattr(file, "read" if is_reading else "write"):
            raise TypeError(f"file must be a path or a binary file, not {type(file).__name__}")
        if isinstance(file, io.TextIOBase):
            raise TypeError("the compressed file must be open in binary mode")
        if path is not None and not is_reading:
            _check_is_not_base(path, base)
            format = _choose_format(path, mode[0] == "a", format)
        settings = make_settings(
            level=level,
            threads=threads,
            long=long,
            base=base,
            format="huff" if format is None else format,
            max_output=max_output,
        )
        encoder = None if is_reading else Encoder(settings)

        with contextlib.ExitStack() as on_failure:
            self._is_private = path is not None
            self._file: Any = file
            if path is not None:
                self._file = on_failure.enter_context(_PrivateFile(path, self._mode))
            self._name = getattr(self._file, "name", None)
            if encoder is None:
                name = repr(self._name) if isinstance(self._name, str | bytes) else None
                self._reader = Reader(Source(self._file, self._is_private), settings, name)
            else:
                self._writer = Writer(self._file, encoder)
                _open_writers[id(self)] = self
            self.closed = False
            on_failure.pop_all()

    @property
    def name(self) -> Any:
        """That of the compressed file, if it has one."""
        if self._name is None:
            raise AttributeError("the compressed file has no name")
        return self._name

    @property
    def mode(self) -> str:
        """Either "rb" or "wb"."""
        return "rb" if self._mode == "rb" else "wb"

    def readable(self) -> bool:
        """Whether it was opened for reading."""
        self._check_open()
        return self._reader is not None

    def writable(self) -> bool:
        """Whether it was opened for writing."""
        self._check_open()
        return self._writer is not None

    def seekable(self) -> bool:
        """Whether it is read from a file that can seek. In a pipe, `seek` only goes forward."""
        self._check_open()
        return self._claims_to_seek if self._reader is None else self._reader.source.can_seek

    def fileno(self) -> NoReturn:
        """Raise `io.UnsupportedOperation`: whoever used a descriptor would bypass the codec."""
        raise io.UnsupportedOperation("a compressed file has no descriptor for its original bytes")

    def read(self, size: int | None = -1, /) -> bytes:
        """Read `size` bytes, or by default all. It gives fewer only at the end."""
        with self._lock:
            return (self._reader or self._refuse("reading")).read(size_or_all(size))

    def read1(self, size: int | None = -1, /) -> bytes:
        """Read up to `size` bytes, and decode no more than it takes to give some."""
        with self._lock:
            return (self._reader or self._refuse("reading")).read1(size_or_all(size))

    def readline(self, size: int | None = -1, /) -> bytes:
        """Read a line with its newline, but at most `size` bytes."""
        with self._lock:
            return (self._reader or self._refuse("reading")).readline(size_or_all(size))

    def readinto(self, buffer: Buffer, /) -> int:
        """Fill a writable, contiguous buffer, and return the number of bytes read."""
        view = as_bytes(buffer)
        if isinstance(view, bytes) or view.readonly:
            raise TypeError("readinto() needs a writable, contiguous buffer")
        with self._lock:
            return (self._reader or self._refuse("reading")).readinto(view)

    def peek(self, size: int = 0, /) -> bytes:
        """Return some of the next bytes without moving on. It gives none only at the end."""
        with self._lock:
            reader = self._reader or self._refuse("reading")
            return reader.peek(max(size, io.DEFAULT_BUFFER_SIZE))

    def seek(self, offset: int, whence: int = io.SEEK_SET, /) -> int:
        """Move to a position in the original. Reads then decode only the blocks that they need.

        A gzip file has no blocks, so it is decoded up to there.
        """
        with self._lock:
            return (self._reader or self._refuse("reading")).seek(operator.index(offset), whence)

    def tell(self) -> int:
        """The position in the original. When appending, it counts from where that began."""
        with self._lock:
            return (self._reader or self._writer or self._refuse("anything")).tell()

    def write(self, data: Buffer, /) -> int:
        """Write any buffer, and return its size in bytes."""
        original = as_bytes(data)
        with self._lock:
            (self._writer or self._refuse("writing")).write(original)
        return len(original)

    def flush(self) -> None:
        """Pass on all that has been written, in a form that can be decompressed at once.

        That ends a block early, which costs some compression if it is done often.
        """
        with self._lock:
            self._check_open()
            if self._writer:
                self._writer.flush()

    def close(self) -> None:
        """Finish the frame, and close the file if it was opened from a path."""
        if self.closed:
            return
        with self._lock:
            try:
                if self._writer:
                    self._writer.flush(ends_frame=True)
            finally:
                self._let_go()

    def __del__(self) -> None:
        if not self.closed and self._text is None:
            self._close_abandoned(self)

    def __repr__(self) -> str:
        return f"<huff_compress.HuffFile name={getattr(self, '_name', None)!r}>"

    def _close_abandoned(self, outermost: io.IOBase) -> None:
        if self._writer is None or self._writer.is_inherited():
            return self._let_go()
        outermost.close()
        warnings.warn(f"unclosed file {self!r}", ResourceWarning, stacklevel=3, source=self)

    def _let_go(self) -> None:
        file = self._file
        self.closed, self._file, self._reader, self._writer = True, None, None, None
        if self._is_private and file is not None:
            file.close()

    def _end_frame_at_exit(self) -> None:
        # A daemon thread may hold the lock for ever.
        if not self._lock.acquire(timeout=_SECONDS_FOR_A_BUSY_WRITER):
            return
        try:
            if self._writer and not self._writer.is_inherited():
                if self._text and (text := self._text()):
                    text.flush()
                self._writer.flush(ends_frame=True)
        finally:
            self._lock.release()

    def _check_open(self) -> None:
        if self.closed:
            raise ValueError("I/O operation on closed file")

    def _refuse(self, purpose: str) -> NoReturn:
        self._check_open()
        raise io.UnsupportedOperation(f"the file is not open for {purpose}")


@atexit.register
def _end_frames() -> None:
    """At exit, objects are collected in any order or never, so the files are made whole first.

    They stay open for later exit handlers, whose writes start a new frame.
    """
    with contextlib.ExitStack() as every_file:
        for reference in _open_writers.valuerefs():
            if file := reference():
                every_file.callback(file._end_frame_at_exit)


def _check_is_not_base(path: str | bytes, base: Base | None) -> None:
    if isinstance(base, str | os.PathLike) and os.path.exists(path):
        if os.path.samefile(path, base):
            raise ValueError(f"{path!r} is the base, so writing to it would lose both")


def _choose_format(path: str | bytes, is_appending: bool, asked: Format | None) -> Format:
    if not (is_appending and os.path.isfile(path) and os.path.getsize(path)):
        by_name: Format = "gzip" if os.fsdecode(path).lower().endswith(_GZIP_SUFFIXES) else "huff"
        return by_name if asked is None else asked
    with open(path, "rb") as file:
        head = file.read(len(_HUFF_MAGIC))
    if not head.startswith((_HUFF_MAGIC, GZIP_MAGIC)):
        raise HuffError(f"{path!r}: cannot append: it is in neither huff's format nor gzip's")
    found: Format = "huff" if head == _HUFF_MAGIC else "gzip"
    if asked not in (None, found):
        raise ValueError(f"{path!r}: cannot append the format {asked!r} to a {found} file")
    return found
