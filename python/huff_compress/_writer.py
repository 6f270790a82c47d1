"""The writing side of a file: it passes an encoder's output on."""

import errno
import io
import os
from typing import Any

from ._native import Encoder


class Writer:
    """Its caller holds the lock."""

    def __init__(self, file: Any, encoder: Encoder) -> None:
        self._file, self._encoder = file, encoder
        # Nobody knows how much of a failed write has arrived. The file then stays cut short.
        self._has_failed = False
        self._process = os.getpid()

    def is_inherited(self) -> bool:
        """Whether this is a forked child that has not written to it. The parent finishes it."""
        return self._process != os.getpid()

    def tell(self) -> int:
        return self._encoder.position

    def write(self, data: bytes | memoryview) -> None:
        if self._has_failed:
            raise OSError("an earlier write failed, so the compressed file is incomplete")
        self._process = os.getpid()
        taken = 0
        while taken < len(data):
            taken = self._encoder.write(data, taken)
            if self._encoder.has_output():
                self._send()

    def flush(self, ends_frame: bool = False) -> None:
        # Closing flushes too, and a second error would hide the first.
        if self._has_failed:
            return
        if self._encoder.is_in_frame():
            (self._encoder.finish if ends_frame else self._encoder.flush)()
        elif not self._encoder.has_output():
            return
        self._send()
        if hasattr(self._file, "flush"):
            self._file.flush()

    def _send(self) -> None:
        self._has_failed = True
        rest: bytes | memoryview = self._encoder.take_output()
        while rest:
            count = self._file.write(rest)
            if count == 0 or (count is None and isinstance(self._file, io.RawIOBase)):
                raise BlockingIOError(errno.EAGAIN, "the compressed file takes no more data")
            # Many simple writers take everything, and return nothing.
            rest = memoryview(rest)[count:] if type(count) is int else b""
        self._has_failed = False
