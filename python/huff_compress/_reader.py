"""The reading side of a file: it feeds a decoder, and serves reads from its latest piece."""

import errno
import io
import os
import sys
from functools import partial
from typing import Any

from ._arguments import can_seek
from ._native import Decoder, Settings, wait_for_threads

# A read after a seek may want only a little of its block.
_FIRST_PIECE = 64 << 10
# After so much without a seek, the next block is probably wanted too.
_RUN_TO_READ_AHEAD = 1 << 20
# A shorter piece takes less time to decode than a thread takes to start.
_PIECE_WORTH_A_THREAD = 128 << 10
_LEAST_FROM_A_PIPE = 64 << 10
_LAST_POSITION = (1 << 63) - 1

if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=wait_for_threads)


class Source:
    """A compressed file, from where it stood at first."""

    def __init__(self, file: Any, is_private: bool) -> None:
        self._file = file
        self.can_seek = can_seek(file)
        self._origin: int = file.tell() if self.can_seek else 0
        # A forked child shares the descriptor's position, so leave that alone where we can.
        self._reads_by_position = is_private and self.can_seek and hasattr(os, "pread")
        self._has_read1 = hasattr(file, "read1") and (getattr(type(file), "read1", None) is not io.BufferedIOBase.read1)

    def read(self, offset: int, size: int) -> bytes:
        file, position = self._file, self._origin + offset
        if self._reads_by_position:
            return os.pread(file.fileno(), size, position)
        if self.can_seek and file.tell() != position:
            file.seek(position)
        if self._has_read1 and not self.can_seek:
            # A live stream may have no more yet, and read() would wait for it.
            data = file.read1(max(size, _LEAST_FROM_A_PIPE))
        else:
            data = file.read(size)
        if data is None:
            raise BlockingIOError(errno.EAGAIN, "the compressed file has no data yet")
        if isinstance(data, str):
            raise TypeError("the compressed file must be open in binary mode")
        return bytes(data)

    def size(self) -> int:
        end: int | None = self._file.seek(0, io.SEEK_END)
        return max((self._file.tell() if end is None else end) - self._origin, 0)


class Reader:
    """Its caller holds the lock. A read that raises has not moved the position."""

    def __init__(self, source: Source, settings: Settings, file_name: str | None) -> None:
        self.source = source
        self._new_decoder = partial(Decoder, settings, can_seek=source.can_seek, file_name=file_name)
        self._decoder = self._new_decoder()
        self._start, self._piece, self._piece_size = 0, io.BytesIO(), 0
        # How much has been decoded since the last seek.
        self._run = 0
        self._size: int | None = None

    def tell(self) -> int:
        return self._start + self._piece.tell()

    def read(self, size: int) -> bytes:
        data = self._piece.read(size)
        return data if len(data) == size else self._gather(data, size, is_line=False)

    def readline(self, size: int) -> bytes:
        data = self._piece.readline(size)
        if data[-1:] == b"\n" or len(data) == size:
            return data
        return self._gather(data, size, is_line=True)

    def read1(self, size: int) -> bytes:
        data = self._piece.read(size)
        return self._piece.read(size) if size and not data and self._advance() else data

    def peek(self, size: int) -> bytes:
        data = self.read1(size)
        self._piece.seek(-len(data), io.SEEK_CUR)
        return data

    def readinto(self, view: memoryview) -> int:
        start, count = self.tell(), 0
        try:
            while (count := count + self._piece.readinto(view[count:])) < len(view):
                if not self._advance():
                    break
        except BaseException:
            self._put_back(start, view[: self.tell() - start])
            raise
        return count

    def seek(self, offset: int, whence: int) -> int:
        if whence not in (io.SEEK_SET, io.SEEK_CUR, io.SEEK_END):
            raise ValueError(f"whence must be 0, 1 or 2, not {whence!r}")
        if whence != io.SEEK_SET:
            offset += self.tell() if whence == io.SEEK_CUR else self._measure()
        if not 0 <= offset <= _LAST_POSITION:
            raise ValueError(f"cannot seek to position {offset}")
        if 0 <= offset - self._start <= self._piece_size:
            self._piece.seek(offset - self._start)
        elif not self.source.can_seek and offset < self._start:
            raise io.UnsupportedOperation("cannot go back: the compressed file cannot seek")
        else:
            self._start, self._piece, self._piece_size, self._run = offset, io.BytesIO(), 0, 0
        return offset

    def _gather(self, first: bytes, size: int, is_line: bool) -> bytes:
        start, output = self.tell() - len(first), io.BytesIO()
        try:
            size -= output.write(first)
            while size and self._advance():
                data = self._piece.readline(size) if is_line else self._piece.read(size)
                size -= output.write(data)
                if is_line and data[-1:] == b"\n":
                    break
            return output.getvalue()
        except BaseException:
            # A BytesIO closes when it fails to grow.
            self._put_back(start, b"" if output.closed else output.getvalue())
            raise

    def _put_back(self, start: int, data: bytes | memoryview) -> None:
        """Returns to `start`. A pipe cannot give `data` again, so for one it is kept."""
        kept = b"" if self.source.can_seek else data
        self._start, self._piece, self._piece_size, self._run = (start, io.BytesIO(kept), len(kept), 0)

    def _measure(self) -> int:
        if not self.source.can_seek:
            raise io.UnsupportedOperation("cannot find the end: the compressed file cannot seek")
        if self._size is None:
            self._run = 0
            while (size := self._decoder.size()) is None:
                self._supply()
            self._size = size
        return self._size

    def _advance(self) -> bool:
        """Takes the piece at the position. False means that the original ends there."""
        position = self.tell()
        if self._run == 0 and position < self._decoder.earliest():
            if not self.source.can_seek:
                raise io.UnsupportedOperation("cannot go back: the compressed file cannot seek")
            # gzip has no blocks to go back to.
            self._decoder = self._new_decoder()
        most = sys.maxsize if self._run else _FIRST_PIECE
        while (piece := self._decoder.piece(position, most)) is None:
            self._supply()
        if not piece:
            return False
        self._start, self._piece, self._piece_size = position, io.BytesIO(piece), len(piece)
        self._run += len(piece)
        if self._run >= _RUN_TO_READ_AHEAD and len(piece) >= _PIECE_WORTH_A_THREAD:
            self._read_ahead(position + len(piece), len(piece))
        return True

    def _supply(self) -> None:
        if wanted := self._decoder.wanted():
            self._decoder.supply(wanted[0], self.source.read(*wanted))
        else:
            self._decoder.supply_size(self.source.size())

    def _read_ahead(self, position: int, likely_size: int) -> None:
        end, unread = self._decoder.supplied()
        # A pipe is never waited for without need. A block is hardly longer than its original.
        if self.source.can_seek and unread < likely_size:
            if data := self.source.read(end, likely_size + _FIRST_PIECE - unread):
                self._decoder.supply(end, data)
        self._decoder.decode_ahead(position)
