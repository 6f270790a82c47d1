"""Read and write huff's files, and gzip's, in the way of `gzip` and `compression.zstd`.

>>> decompress(compress(b"abracadabra"))
b'abracadabra'

Most functions and classes take some of these keywords:

level
    From 1 (fastest) to 9 (smallest). The default is 3, or 6 for gzip.
threads
    The most threads to use. The default of 0 is one for each core.
long
    Finds repeats this many bytes back, from 1 KiB to 2 GiB. True means 128 MiB.
base
    Stores only what the data adds to this: a path, a buffer or a binary file.
    Decompression needs the same base.
format
    "huff" or "gzip". Decompression tells them apart by itself.
max_output
    The most bytes that decompression may give. Set it for input that you do not trust.

Damage raises `HuffError`, which is an `OSError`. Data that is cut short raises `EOFError`, and a
wrong argument `ValueError`.
"""

from ._file import HuffFile
from ._incremental import HuffCompressor, HuffDecompressor
from ._native import VERSION as _VERSION
from ._native import HuffError, OutputLimitError
from ._open import open
from ._plugins import dask_setup, register
from ._whole import compress, decompress

__version__ = _VERSION

__all__ = [
    "HuffCompressor",
    "HuffDecompressor",
    "HuffError",
    "HuffFile",
    "OutputLimitError",
    "compress",
    "dask_setup",
    "decompress",
    "open",
    "register",
]
