"""Teaches other packages the suffix .huff."""

import importlib.util
from typing import Any, cast

from ._file import HuffFile


def register() -> None:
    """Register `.huff` with fsspec and smart_open, as far as they are installed.

    It holds for this process, and calling it again does no harm.
    """
    if importlib.util.find_spec("fsspec"):
        from fsspec.compression import register_compression

        register_compression("huff", HuffFile, "huff", force=True)
    if importlib.util.find_spec("smart_open"):
        from smart_open import compression

        if ".huff" not in compression.get_supported_extensions():
            compression.register_compressor(".huff", cast(Any, HuffFile))


def dask_setup(process: object) -> None:
    """Dask calls this in each process that is given `--preload huff_compress`."""
    register()
