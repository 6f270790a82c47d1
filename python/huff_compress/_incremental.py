"""Compression and decompression of data that comes in pieces."""

import io
import threading
from typing import Final, Literal

from ._arguments import Base, Buffer, Format, as_bytes, make_settings, size_or_all
from ._native import Decoder, Encoder

# Up to this size, making new working space would take a good part of the time.
_MESSAGE_SIZE = 1 << 20


class HuffCompressor:
    """Compresses data piece by piece, into any number of frames.

    It prepares a base only once. The keywords are described in the package's docstring.
    """

    CONTINUE: Final = 0
    """Keep data back until a block is full."""
    FLUSH_BLOCK: Final = 1
    """Give output for all data so far, in a form that can be decompressed at once."""
    FLUSH_FRAME: Final = 2
    """End the frame. Later data starts another."""

    def __init__(
        self,
        level: int | None = None,
        *,
        threads: int = 0,
        long: bool | int = False,
        base: Base | None = None,
        format: Format = "huff",
    ) -> None:
        settings = make_settings(level=level, threads=threads, long=long, base=base, format=format)
        self._encoder = Encoder(settings)
        self._lock = threading.RLock()
        self._last_mode: Literal[0, 1, 2] = self.FLUSH_FRAME
        self._was_cut_off = False

    @property
    def last_mode(self) -> Literal[0, 1, 2]:
        """The mode of the last call, and FLUSH_FRAME at first."""
        return self._last_mode

    def compress(self, data: Buffer, mode: Literal[0, 1, 2] = CONTINUE) -> bytes:
        """Take `data`, and return the output that is ready, which may be none.

        With FLUSH_FRAME each time, each result is a whole file.
        """
        if mode not in (self.CONTINUE, self.FLUSH_BLOCK, self.FLUSH_FRAME):
            raise ValueError("mode must be CONTINUE, FLUSH_BLOCK or FLUSH_FRAME")
        original, encoder = as_bytes(data), self._encoder
        with self._lock:
            if self._was_cut_off:
                raise ValueError("an earlier call failed and lost its output: make a new compressor")
            if mode == self._last_mode == self.FLUSH_FRAME and len(original) <= _MESSAGE_SIZE:
                return encoder.message(original)
            self._was_cut_off = True
            output, taken = io.BytesIO(), 0
            while taken < len(original):
                taken = encoder.write(original, taken)
                output.write(encoder.take_output())
            if mode == self.FLUSH_BLOCK:
                encoder.flush()
            elif mode == self.FLUSH_FRAME:
                encoder.finish()
            output.write(encoder.take_output())
            self._last_mode, self._was_cut_off = mode, False
            return output.getvalue()

    def flush(self, mode: Literal[1, 2] = FLUSH_FRAME) -> bytes:
        """Return the output for all data so far, and by default end the frame."""
        if mode not in (self.FLUSH_BLOCK, self.FLUSH_FRAME):
            raise ValueError("mode must be FLUSH_BLOCK or FLUSH_FRAME")
        return self.compress(b"", mode)


class HuffDecompressor:
    """Decompresses one huff frame or gzip member at a time, piece by piece.

    Check `eof` at the end, since only you know whether more input will come. After a frame, it is
    ready for another, once `reset` has dropped any `unused_data`. It prepares a base only once, and
    `max_output` applies to each frame. It works on the caller's thread.
    """

    def __init__(self, *, base: Base | None = None, max_output: int | None = None) -> None:
        self._settings = make_settings(threads=1, base=base, max_output=max_output)
        self._lock = threading.RLock()
        self.reset()

    @property
    def eof(self) -> bool:
        """Whether the frame has ended, and all of it has been returned."""
        return self._eof

    @property
    def needs_input(self) -> bool:
        """Whether `decompress` can give no more of this frame without new data."""
        return self._needs_input

    @property
    def unused_data(self) -> bytes:
        """What came after the end of the frame."""
        return self._unused_data

    def reset(self) -> None:
        """Forget all input, and get ready for a new frame."""
        with self._lock:
            self._decoder = Decoder(self._settings, single_frame=True)
            self._position, self._unused_data = 0, b""
            self._eof, self._needs_input = False, True

    def decompress(self, data: Buffer, max_length: int = -1) -> bytes:
        """Take `data`, and return as much of the original as is ready.

        If `max_length` is not negative, it returns at most so many bytes, and keeps the rest for
        calls with empty `data`.
        """
        compressed, most = as_bytes(data), size_or_all(max_length)
        with self._lock:
            if self._unused_data:
                raise EOFError("the frame has ended: take unused_data, and call reset()")
            if self._eof and not compressed:
                return b""
            if self._eof:
                self.reset()
            decoder = self._decoder
            if compressed:
                decoder.supply(decoder.supplied()[0], compressed)
            try:
                return self._decode(most)
            finally:
                # The caller may now change its buffer.
                if type(compressed) is not bytes and (unread := decoder.take_unread()):
                    decoder.supply(decoder.supplied()[0], unread)

    def _decode(self, most: int) -> bytes:
        decoder, output = self._decoder, io.BytesIO()
        # With no room left, one byte shows whether there is more.
        while piece := decoder.piece(self._position + output.tell(), max(most, 1)):
            if most == 0:
                break
            most -= output.write(piece)
        self._position += output.tell()
        self._eof, self._needs_input = piece == b"", piece is None
        if self._eof:
            self._unused_data = decoder.take_overread() + decoder.take_unread()
        return output.getvalue()
