"""From one buffer to another."""

import io
import sys
from collections.abc import Callable

from . import _native
from ._arguments import GZIP_MAGIC, Base, Buffer, Format, as_bytes, make_settings


def compress(
    data: Buffer,
    level: int | None = None,
    *,
    threads: int = 0,
    long: bool | int = False,
    base: Base | None = None,
    format: Format = "huff",
) -> bytes:
    """Return a whole compressed file for `data`, which may be any buffer.

    An array in Fortran order is taken as it lies in memory. The keywords are described in the
    package's docstring.
    """
    original = as_bytes(data)
    settings = make_settings(level=level, threads=threads, long=long, base=base, format=format)
    # The formats grow by at most 0.01% and a few headers.
    most = len(original) + len(original) // 1000 + 1024
    return _fill(most, lambda output: _native.compress_into(settings, original, output))


def decompress(data: Buffer, *, threads: int = 0, base: Base | None = None, max_output: int | None = None) -> bytes:
    """Return the original of all the huff frames or gzip members in `data`.

    Stray bytes after them raise `HuffError`, and a cut `EOFError`. The keywords are described in
    the package's docstring.
    """
    compressed = as_bytes(data)
    settings = make_settings(threads=threads, base=base, max_output=max_output)
    if compressed[:2] == GZIP_MAGIC:
        return _decompress_unknown_size(settings, compressed)
    size = _native.original_size(settings, compressed)
    return _fill(size, lambda output: _native.decompress_into(settings, compressed, output))


def _fill(most: int, write: Callable[[memoryview], int]) -> bytes:
    # BytesIO lends out its bytes, shrinks them and gives them up, all without a copy.
    output = io.BytesIO(_native.uncleared(most))
    with output.getbuffer() as view:
        size = write(view)
    output.truncate(size)
    return output.getvalue()


def _decompress_unknown_size(settings: _native.Settings, compressed: bytes | memoryview) -> bytes:
    decoder, output = _native.Decoder(settings), io.BytesIO()
    decoder.supply(0, compressed)
    decoder.supply(len(compressed), b"")
    while piece := decoder.piece(output.tell(), sys.maxsize):
        output.write(piece)
    return output.getvalue()
