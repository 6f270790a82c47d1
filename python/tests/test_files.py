"""`open` and `HuffFile`."""

import gzip
import io
import os
import random
import subprocess

import huff_compress as huff
import pytest


class Counting(io.BytesIO):
    count = 0

    def read(self, size=-1):
        data = super().read(size)
        self.count += len(data)
        return data


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_text_is_what_gzip_would_store(path, tmp_path, encoding):
    for module, name in (huff, path), (gzip, tmp_path / "peer"):
        with module.open(name, "wt", 5, encoding, newline="\r\n") as file:
            file.write("één\ntwee\n")
    assert huff.decompress(path.read_bytes()) == gzip.decompress((tmp_path / "peer").read_bytes())
    with huff.open(path, "rt", encoding=encoding) as file:
        assert file.readline() == "één\n"
        place = file.tell()
        assert list(file) == ["twee\n"]
        file.seek(place)
        assert file.read() == "twee\n"


def test_text_compresses_as_well_as_bytes(path, log):
    with huff.open(path, "wt", encoding="ascii") as file:
        file.write(log[:200_000].decode())
    assert path.stat().st_size < 1.01 * len(huff.compress(log[:200_000]))


@pytest.mark.parametrize("format", ["huff", "gzip"])
def test_appending_adds_a_frame_in_the_format_of_the_file(path, format):
    with huff.open(path, "x", format=format) as file:
        file.write(b"one ")
    with huff.open(path, "at", encoding="ascii") as file:
        file.write("two")
    with pytest.raises(FileExistsError):
        huff.open(path, "x")
    with pytest.raises(ValueError, match="cannot append"):
        huff.open(path, "a", format="gzip" if format == "huff" else "huff")
    # A text file flushes before it closes, so the second frame is not the bytes that `compress` gives.
    first, whole = huff.compress(b"one ", format=format), path.read_bytes()
    assert whole.startswith(first + first[:2])
    assert huff.decompress(whole[len(first) :]) == b"two"


def test_a_plain_file_is_not_appended_to_and_errors_name_it(path):
    path.write_bytes(b"plain")
    for use in lambda: huff.open(path, "a"), huff.open(path).read:
        with pytest.raises(huff.HuffError, match=path.name):
            use()
    assert path.read_bytes() == b"plain"


def test_the_suffix_gz_means_gzip(tmp_path):
    with huff.open(tmp_path / "a.GZ", "w") as file:
        file.write(b"data")
    assert gzip.decompress((tmp_path / "a.GZ").read_bytes()) == b"data"


@pytest.mark.parametrize("keywords", [{}, {"long": True}, {"format": "gzip"}], ids=str)
def test_any_series_of_reads_and_seeks_matches_a_plain_file(blocks, keywords):
    original, rng = blocks[: 3 << 20] + blocks[: 2 << 20], random.Random(3)
    compressed = io.BytesIO(b"header" + huff.compress(original, 1, **keywords))
    compressed.seek(6)
    file, plain = huff.open(compressed), io.BytesIO(original)
    for _ in range(150):
        size = rng.randrange(1 << rng.randrange(22))
        match rng.randrange(8):
            case 0:
                target = rng.randrange(len(original) + 1000)
                assert file.seek(target) == plain.seek(target)
            case 1:
                assert file.seek(-size, os.SEEK_END) == plain.seek(-size, os.SEEK_END)
            case 2:
                back = -min(size, plain.tell())
                assert file.seek(back, os.SEEK_CUR) == plain.seek(back, os.SEEK_CUR)
            case 3:
                assert file.readline(size) == plain.readline(size)
            case 4:
                ours, theirs = bytearray(size), bytearray(size)
                assert (file.readinto(ours), ours) == (plain.readinto(theirs), theirs)
            case 5:
                assert original.startswith(file.peek(), plain.tell())
                data = file.read1(size)
                assert data == plain.read(len(data))
            case _:
                assert file.read(size) == plain.read(size)
        assert file.tell() == plain.tell()
    with pytest.raises(ValueError):
        file.seek(-1)


def test_a_seek_decodes_only_the_block_that_it_needs(blocks):
    damaged = bytearray(huff.compress(blocks, 1))
    damaged[1000] ^= 1
    source = Counting(damaged)
    file = huff.open(source)
    file.seek(-(2 << 20), os.SEEK_END)
    assert file.read(100) == blocks[-(2 << 20) :][:100]
    assert source.count < len(damaged) / 8
    file.seek(0)
    with pytest.raises(huff.HuffError):
        file.read(1)


def test_what_comes_before_a_cut_can_be_read(blocks):
    file = huff.open(io.BytesIO(huff.compress(blocks, 1)[:-1000]))
    assert file.read(11 << 20) == blocks[: 11 << 20]
    for _ in range(2):
        with pytest.raises(EOFError):
            file.read()


def test_a_flushed_line_comes_through_a_pipe_at_once():
    out, into = os.pipe()
    with open(out, "rb") as source, open(into, "wb") as sink:
        reader = huff.open(source)
        with huff.open(sink, "wt", encoding="ascii") as writer:
            for line in "one\n", "two\n":
                print(line, end="", file=writer, flush=True)
                assert reader.readline() == line.encode()
            writer.write("skipped, last")
        sink.close()
        assert not reader.seekable()
        reader.seek(9, os.SEEK_CUR)
        assert reader.read() == b"last"
        with pytest.raises(io.UnsupportedOperation):
            reader.seek(0)


def test_nothing_gets_past_the_codec(path):
    for mode in "wb", "wt", "rb", "rt":
        with huff.open(path, mode) as file, pytest.raises(io.UnsupportedOperation):
            subprocess.run(["true"], stdout=file)


def test_a_file_refuses_the_other_direction_and_use_after_closing(path):
    with huff.open(path, "w") as writer, pytest.raises(io.UnsupportedOperation):
        writer.read()
    with huff.open(path) as reader, pytest.raises(io.UnsupportedOperation):
        reader.write(b"x")
    assert isinstance(reader, io.BufferedIOBase) and reader.closed
    assert (reader.name, reader.mode, writer.mode) == (str(path), "rb", "wb")
    for use in reader.read, reader.tell, writer.flush, lambda: writer.write(b"x"):
        with pytest.raises(ValueError, match="closed"):
            use()
    writer.close()


@pytest.mark.parametrize(
    ("error", "keywords"),
    [
        *[(ValueError, {"level": level}) for level in (0, 10, -1, 1 << 70)],
        *[(ValueError, {"long": window}) for window in (1, -1, 3 << 30)],
        *[(ValueError, {"mode": mode}) for mode in ("w+", "rw", "wbt", "")],
        (ValueError, {"threads": -1}),
        (ValueError, {"format": "zstd"}),
        (ValueError, {"format": "gzip", "long": True}),
        (ValueError, {"format": "gzip", "base": b"old"}),
        (ValueError, {"max_output": -1}),
        (ValueError, {"encoding": "utf-8"}),
        (ValueError, {"mode": "wt", "newline": "x"}),
        (LookupError, {"mode": "wt", "encoding": "none"}),
        (LookupError, {"mode": "wt", "errors": "none"}),
        (TypeError, {"level": "9"}),
        (TypeError, {"base": 5}),
        (TypeError, {"levle": 5}),
        (FileNotFoundError, {"base": "no such file"}),
    ],
    ids=str,
)
def test_arguments_are_checked_before_the_file_is_opened(path, error, keywords):
    path.write_bytes(b"precious")
    with pytest.raises(error):
        huff.open(path, **{"mode": "w", **keywords})
    assert path.read_bytes() == b"precious"


def test_the_base_is_not_written_over(path):
    path.write_bytes(b"precious")
    with pytest.raises(ValueError, match="base"):
        huff.open(path, "w", base=path)
    assert path.read_bytes() == b"precious"


def test_a_file_object_stays_open_and_may_take_and_give_little(log):
    class Narrow(io.BytesIO):
        def write(self, data):
            return super().write(data[:100])

        def read(self, size):
            return super().read(min(size, 3))

    inner = Narrow()
    with huff.open(inner, "w") as file:
        file.write(log[:50_000])
    inner.seek(0)
    with huff.open(inner) as file:
        assert file.read() == log[:50_000]
    assert not inner.closed


@pytest.mark.parametrize("can_seek", [True, False])
def test_a_readers_exception_comes_through_and_loses_nothing(blocks, can_seek):
    error = TimeoutError("mine")

    class Failing(io.RawIOBase):
        inner = io.BytesIO(huff.compress(blocks, 1))
        seek, tell = inner.seek, inner.tell
        has_failed = False

        def seekable(self):
            return can_seek

        def read(self, size):
            if self.tell() > 4 << 20 and not self.has_failed:
                self.has_failed = True
                raise error
            return self.inner.read(size)

    file = huff.open(Failing())
    with pytest.raises(TimeoutError) as raised:
        file.read()
    assert raised.value is error
    assert file.read() == blocks


@pytest.mark.parametrize("mode", ["wb", "wt"])
def test_a_writers_exception_comes_through_and_leaves_a_cut_file(blocks, mode):
    error = KeyError("mine")

    class Failing(io.BytesIO):
        def write(self, data):
            if self.tell():
                raise error
            return super().write(data)

    inner = Failing()
    with pytest.raises(KeyError) as raised, huff.open(inner, mode, 1, threads=1) as file:
        file.write(blocks if mode == "wb" else blocks.decode())
    assert raised.value is error and file.closed
    with pytest.raises(EOFError):
        huff.decompress(inner.getvalue())


@pytest.mark.parametrize("flags", [[], ["--long"], ["--format", "gzip"], ["--base", "base"]], ids=str)
def test_files_go_both_ways_with_the_command(log, tmp_path, flags):
    def command(*arguments, input):
        arguments = [os.environ.get("HUFF_COMMAND", "huff"), *arguments]
        return subprocess.check_output(arguments, input=input, cwd=tmp_path)

    (tmp_path / "base").write_bytes(log[:500_000])
    base = tmp_path / "base" if "--base" in flags else None
    assert huff.decompress(command("-c", *flags, input=log), base=base) == log
    format = "gzip" if "gzip" in flags else "huff"
    ours = huff.compress(log, long="--long" in flags, base=base, format=format)
    assert command("-dc", *(flags if base else []), input=ours) == log
