"""The functions and the objects."""

import array
import gzip
import io
import pickle
import random
import tracemalloc

import huff_compress as huff
import numpy as np
import pytest
from huff_compress import HuffCompressor, HuffDecompressor

FORMATS = pytest.mark.parametrize("format", ["huff", "gzip"])
GRID = np.arange(6000, dtype="f8").reshape(60, 100)


def through_file(data, **keywords):
    output = io.BytesIO()
    with huff.open(output, "wb", **keywords) as file:
        count = file.write(data)
        assert count == file.tell()
    return output.getvalue()


def through_object(data, **keywords):
    compressor = HuffCompressor(**keywords)
    return compressor.compress(data) + compressor.flush()


def read_file(data, **keywords):
    return huff.open(io.BytesIO(data), **keywords).read()


def read_pipe(data, **keywords):
    class Pipe:
        read = io.BytesIO(data).read

    return huff.open(Pipe(), **keywords).read()


WRITERS = pytest.mark.parametrize("write", [huff.compress, through_file, through_object])
READERS = pytest.mark.parametrize("read", [huff.decompress, read_file, read_pipe])


@FORMATS
@pytest.mark.parametrize("level", range(1, 10))
def test_every_level_round_trips_even_on_noise(log, level, format):
    for original in b"", b"x", log[:50_000], random.Random(level).randbytes(70_000):
        compressed = huff.compress(original, level, format=format)
        assert type(compressed) is bytes
        assert huff.decompress(compressed) == original


@WRITERS
@FORMATS
@pytest.mark.parametrize("threads", [1, 2])
def test_every_way_writes_the_same_bytes(blocks, write, format, threads):
    original = blocks + blocks[: 5 << 20]
    expected = huff.compress(original, 1, format=format, threads=1)
    assert write(original, level=1, format=format, threads=threads) == expected


@READERS
def test_gzip_goes_both_ways(log, read):
    assert gzip.decompress(huff.compress(log, format="gzip")) == log
    assert read(gzip.compress(log, 1)) == log


@WRITERS
@pytest.mark.parametrize(
    ("buffer", "expected"),
    [
        (bytearray(b"abc"), b"abc"),
        (memoryview(b"abcdef")[::2], b"ace"),
        (array.array("i", range(9)), array.array("i", range(9)).tobytes()),
        (GRID, GRID.tobytes()),
        (np.asfortranarray(GRID), GRID.tobytes("F")),
        (pickle.PickleBuffer(np.asfortranarray(GRID)), GRID.tobytes("F")),
        (GRID[::2, ::3], GRID[::2, ::3].tobytes()),
        (np.array(1.5), np.array(1.5).tobytes()),
        (np.zeros((0, 3)), b""),
        (np.ones(4, "i2,f4"), np.ones(4, "i2,f4").tobytes()),
        (np.arange(5).astype("M8[s]"), np.arange(5).tobytes()),
    ],
    ids=lambda value: type(value).__name__,
)
def test_any_buffer_is_taken(write, buffer, expected):
    assert huff.decompress(np.frombuffer(write(buffer), "u1")) == expected


@WRITERS
@pytest.mark.parametrize("data", ["text", 5, None, np.array([object()])], ids=type)
def test_other_data_is_refused(write, data):
    with pytest.raises(TypeError):
        write(data)


@pytest.mark.parametrize("order", "CF")
def test_a_contiguous_buffer_is_not_copied(order):
    zeros = np.zeros((1000, 1000), order=order)
    tracemalloc.start()
    through_file(zeros, level=1)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < zeros.nbytes / 10


@READERS
@FORMATS
def test_all_frames_are_read_and_nothing_else(read, format):
    frames = [huff.compress(part, format=format) for part in (b"", b"one ", b"", b"two")]
    joined = b"".join(frames)
    assert read(joined) == b"one two"
    with pytest.raises(huff.HuffError):
        read(joined + b"stray")
    assert read(frames[0] * 2000 + joined) == b"one two"
    for before in b"", joined:
        for cut in range(2, len(frames[1])):
            with pytest.raises(EOFError):
                read(before + frames[1][:cut])
    with pytest.raises(EOFError):
        read(b"")


@READERS
@FORMATS
def test_damage_is_an_os_error(log, read, format):
    damaged = bytearray(huff.compress(log, 1, format=format))
    damaged[len(damaged) // 2] ^= 1
    for data in damaged, b"plain text":
        with pytest.raises(huff.HuffError) as raised:
            read(data)
        assert isinstance(pickle.loads(pickle.dumps(raised.value)), OSError)


@READERS
@FORMATS
def test_the_output_is_capped(read, format):
    compressed = huff.compress(bytes(500_000), format=format) * 2
    assert len(read(compressed, max_output=1_000_000)) == 1_000_000
    with pytest.raises(huff.OutputLimitError):
        read(compressed, max_output=999_999)


@WRITERS
@READERS
def test_a_long_window_needs_no_argument_to_read(blocks, write, read):
    twice = blocks[: 2 << 20] * 2
    compressed = write(twice, level=1, long=256 << 20)
    assert len(compressed) < len(twice) / 2
    assert read(compressed) == twice


@WRITERS
@READERS
def test_a_base_may_be_a_path_a_buffer_or_a_file(blocks, path, write, read):
    old = blocks[:300_000]
    new = old[:1000] + b"news" + old[1000:]
    path.write_bytes(old)
    for base in path, str(path), old, np.frombuffer(old, "f4"), io.BytesIO(old), huff.compress(old):
        patch = write(new, base=base)
        assert len(patch) < 1000
        assert read(patch, base=base) == new
    for wrong in None, new:
        with pytest.raises(ValueError, match="base"):
            read(patch, base=wrong)


@FORMATS
def test_a_compressor_flushes_blocks_and_frames(log, format):
    compressor, decompressor = HuffCompressor(format=format), HuffDecompressor()
    for _ in range(2):
        for line in log[:500].splitlines():
            flushed = compressor.compress(line, compressor.FLUSH_BLOCK)
            assert decompressor.decompress(flushed) == line
            assert decompressor.needs_input and not decompressor.eof
        assert compressor.last_mode == compressor.FLUSH_BLOCK
        assert decompressor.decompress(compressor.flush()) == b""
        assert decompressor.eof
    for size in 0, 100, 5000, 2 << 20, 7:
        message = (log * 3)[:size]
        frame = compressor.compress(message, compressor.FLUSH_FRAME)
        assert frame == huff.compress(message, format=format)
        assert decompressor.decompress(frame) == message
    with pytest.raises(ValueError):
        compressor.flush(compressor.CONTINUE)


@FORMATS
@pytest.mark.parametrize(("step", "most"), [(1, -1), (700, 50), (99_999, 4000), (99_999, -1)])
def test_a_decompressor_takes_and_gives_any_amounts(log, format, step, most):
    original, following = log[:20_000], b"rest" * 3000
    source = io.BytesIO(huff.compress(original, format=format) + following)
    decompressor, parts, reused = HuffDecompressor(), [], bytearray()
    while not decompressor.eof:
        reused += source.read(step) if decompressor.needs_input else b""
        parts.append(decompressor.decompress(reused, most))
        reused.clear()
    assert b"".join(parts) == original
    assert most < 0 or max(map(len, parts)) == most
    assert decompressor.unused_data + source.read() == following


def test_a_decompressor_does_not_drop_unused_data_unasked():
    decompressor = HuffDecompressor(max_output=3)
    assert decompressor.decompress(huff.compress(b"one") + huff.compress(b"four")) == b"one"
    rest = decompressor.unused_data
    with pytest.raises(EOFError):
        decompressor.decompress(b"more")
    decompressor.reset()
    with pytest.raises(huff.OutputLimitError):
        decompressor.decompress(rest)
