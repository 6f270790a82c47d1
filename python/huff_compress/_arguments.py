"""Checks what callers pass, and puts it in the form that the compiled half takes."""

import operator
import os
import stat
import sys
from pickle import PickleBuffer
from typing import TYPE_CHECKING, Any, Literal, Protocol, TypeAlias

from ._native import Settings

if TYPE_CHECKING:
    from typing_extensions import Buffer as _Buffer
else:
    _Buffer = Any


class Readable(Protocol):
    def read(self, size: int, /) -> bytes | None: ...


class Writable(Protocol):
    def write(self, data: bytes, /) -> object: ...


class Array(Protocol):
    """Before Python 3.12, numpy's stubs do not say that an array is a buffer."""

    @property
    def __array_interface__(self) -> Any: ...


Buffer: TypeAlias = _Buffer | Array
Path: TypeAlias = str | bytes | os.PathLike[str] | os.PathLike[bytes]
Base: TypeAlias = Path | Buffer | Readable
Format: TypeAlias = Literal["huff", "gzip"]

GZIP_MAGIC = b"\x1f\x8b"
USUAL_WINDOW = 128 << 20
MOST_THREADS = 256


def as_bytes(data: Any) -> bytes | memoryview:
    """The bytes of any buffer: in place if they are contiguous, and else a copy in C order."""
    if type(data) is bytes:
        return data
    if getattr(getattr(data, "dtype", None), "kind", None) in ("m", "M"):
        # numpy exports no dates or durations.
        data = data.view("i8")
    view = memoryview(data)
    if view.format == "O":
        raise TypeError("an array of Python objects holds only their addresses: pickle it")
    return PickleBuffer(view).raw() if view.contiguous else view.tobytes()


def make_settings(
    *,
    level: int | None = None,
    threads: int = 0,
    long: bool | int = False,
    base: Base | None = None,
    format: Format = "huff",
    max_output: int | None = None,
) -> Settings:
    if level is not None:
        level = _integer("level", level, 1, 9)
    threads = min(_integer("threads", threads, 0), MOST_THREADS)
    if max_output is not None:
        max_output = min(_integer("max_output", max_output, 0), (1 << 64) - 1)
    if format not in ("huff", "gzip"):
        raise ValueError(f"format must be 'huff' or 'gzip', not {format!r}")
    window = USUAL_WINDOW if long is True else _integer("long", long, 1 << 10, 2 << 30) if long else 0
    content = None if base is None else _path_or_content(base)
    return Settings(level, threads, window, content, format == "gzip", max_output)


def _integer(name: str, value: int, least: int, most: int | None = None) -> int:
    try:
        number = operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be an integer, not {type(value).__name__}") from None
    if number < least or (most is not None and number > most):
        allowed = f"at least {least}" if most is None else f"from {least} to {most}"
        raise ValueError(f"{name} must be {allowed}, not {number}")
    return number


def size_or_all(size: int | None) -> int:
    """A negative size, or none, stands for everything."""
    return sys.maxsize if size is None or operator.index(size) < 0 else min(int(size), sys.maxsize)


def _path_or_content(base: Any) -> str | bytes | memoryview:
    if isinstance(base, str | os.PathLike):
        with open(base, "rb") as file:
            is_regular = stat.S_ISREG(os.fstat(file.fileno()).st_mode)
            return os.fsdecode(base) if is_regular else file.read()
    try:
        return as_bytes(base)
    except TypeError:
        if not hasattr(base, "read"):
            raise TypeError("base must be a path, a buffer or a binary file") from None
    if not can_seek(base):
        return as_bytes(base.read())
    # All of it counts, wherever it stands, so that the same object serves again.
    position = base.tell()
    base.seek(0)
    content = as_bytes(base.read())
    base.seek(position)
    return content


def can_seek(file: Any) -> bool:
    return hasattr(file, "seekable") and bool(file.seekable())
