"""A codec for Zarr 3, which finds it under the name "huff"."""

import asyncio
from dataclasses import dataclass
from typing import Any, Self

from zarr.abc.codec import BytesBytesCodec
from zarr.core.array_spec import ArraySpec
from zarr.core.buffer import Buffer

from ._arguments import make_settings
from ._whole import compress, decompress

__all__ = ["HuffCodec"]


@dataclass(frozen=True)
class HuffCodec(BytesBytesCodec):
    """Stores each chunk as a huff file. `level` runs from 1 (fastest) to 9 (smallest)."""

    is_fixed_size = False

    level: int = 3

    def __post_init__(self) -> None:
        make_settings(level=self.level)

    @classmethod
    def from_dict(cls, data: dict[str, Any]) -> Self:
        """The codec that an array's metadata describes."""
        if data.get("name") != "huff":
            raise ValueError(f"expected the codec 'huff', not {data.get('name')!r}")
        return cls(**data.get("configuration", {}))

    def to_dict(self) -> dict[str, Any]:
        """Its entry in an array's metadata."""
        return {"name": "huff", "configuration": {"level": int(self.level)}}

    def compute_encoded_size(self, input_byte_length: int, chunk_spec: ArraySpec) -> int:
        """Raise `NotImplementedError`, since the size depends on the data."""
        raise NotImplementedError

    # Zarr works on many chunks at once, so each gets one thread.
    async def _encode_single(self, chunk_data: Buffer, chunk_spec: ArraySpec) -> Buffer:
        data = await asyncio.to_thread(compress, chunk_data.as_numpy_array(), self.level, threads=1)
        return chunk_spec.prototype.buffer.from_bytes(data)

    async def _decode_single(self, chunk_data: Buffer, chunk_spec: ArraySpec) -> Buffer:
        data = await asyncio.to_thread(decompress, chunk_data.as_numpy_array(), threads=1)
        return chunk_spec.prototype.buffer.from_bytes(data)
