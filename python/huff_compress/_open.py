"""`open`, and its text modes."""

import codecs
import io
import weakref
from typing import Any, Literal, TypeAlias, TypedDict, Unpack, cast, overload

from ._arguments import Base, Format, Path, Readable, Writable
from ._file import BinaryMode, HuffFile

TextMode: TypeAlias = Literal["rt", "wt", "xt", "at"]

# Text is fetched and passed on in pieces of this size, since each costs a call in Python.
_TEXT_PIECE = 64 << 10


class _Keywords(TypedDict, total=False):
    threads: int
    long: bool | int
    base: Base | None
    format: Format | None
    max_output: int | None


class _TextWriter(io.TextIOWrapper):
    """When both are collected, it passes its text on before its binary file is closed."""

    _binary: HuffFile | None = None

    def __init__(self, binary: HuffFile, is_new: bool, **text_options: Any) -> None:
        # Only a file that can seek gets a byte order mark in UTF-16 and UTF-32.
        binary._claims_to_seek = is_new
        super().__init__(cast(Any, binary), **text_options)
        binary._claims_to_seek = False
        self._binary, binary._text = binary, weakref.ref(self)

    def detach(self) -> Any:
        binary = super().detach()
        if self._binary:
            self._binary._text, self._binary = None, None
        return binary

    def __del__(self) -> None:
        if self._binary and not self._binary.closed:
            self._binary._close_abandoned(self)


@overload
def open(
    file: Path | Readable | Writable,
    mode: BinaryMode = "rb",
    level: int | None = None,
    encoding: None = None,
    errors: None = None,
    newline: None = None,
    **keywords: Unpack[_Keywords],
) -> HuffFile: ...


@overload
def open(
    file: Path | Readable | Writable,
    mode: TextMode,
    level: int | None = None,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    **keywords: Unpack[_Keywords],
) -> io.TextIOWrapper: ...


@overload
def open(
    file: Path | Readable | Writable,
    mode: str,
    level: int | None = None,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    **keywords: Unpack[_Keywords],
) -> HuffFile | io.TextIOWrapper: ...


def open(
    file: Path | Readable | Writable,
    mode: str = "rb",
    level: int | None = None,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    **keywords: Unpack[_Keywords],
) -> HuffFile | io.TextIOWrapper:
    """Open a compressed file, as `gzip.open` does.

    `mode` is "r", "w", "x" or "a", and then "b" for binary, which is the default, or "t" for text.
    `encoding`, `errors` and `newline` are for text. `file`, `level` and the keywords `threads`,
    `long`, `base`, `format` and `max_output` are those of `HuffFile`.
    """
    if mode not in ("rt", "wt", "xt", "at"):
        if (encoding, errors, newline) != (None, None, None):
            raise ValueError(f"mode {mode!r} takes no encoding, errors or newline")
        return HuffFile(file, cast(BinaryMode, mode), level, **keywords)

    options: dict[str, Any] = dict(encoding=io.text_encoding(encoding), errors=errors, newline=newline)
    # A wrong name must be found before the file is emptied.
    codecs.lookup_error(errors or "strict")
    io.TextIOWrapper(io.BytesIO(), **options).close()
    binary = HuffFile(file, cast(BinaryMode, mode[0]), level, **keywords)
    text: io.TextIOWrapper
    if mode == "rt":
        text = io.TextIOWrapper(cast(Any, binary), **options)
    else:
        text = _TextWriter(binary, is_new=mode != "at", **options)
    text._CHUNK_SIZE = _TEXT_PIECE  # type: ignore[attr-defined]
    return text
