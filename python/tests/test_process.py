"""Threads, signals, forks, the exit and want of memory."""

import gc
import io
import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import huff_compress as huff
import pytest


@pytest.mark.parametrize("work", ["compress", "decompress", "write", "close", "flush", "read"])
def test_other_threads_run_during_the_work(log, work):
    file, compressor = huff.open(io.BytesIO(), "w", threads=1), huff.HuffCompressor()
    file.write(log)
    compressor.compress(log)
    compressed = huff.compress(log) * 20
    call = {
        "compress": lambda: huff.compress(log),
        "decompress": lambda: huff.decompress(compressed),
        "write": lambda: file.write(log * 3),
        "close": file.close,
        "flush": compressor.flush,
        "read": huff.open(io.BytesIO(compressed)).read,
    }[work]
    started, has_run = threading.Event(), []
    other = threading.Thread(target=lambda: has_run.append(started.wait()))
    usual = sys.getswitchinterval()
    # The other thread now gets the GIL only if the call gives it up.
    sys.setswitchinterval(1000)
    try:
        other.start()
        started.set()
        call()
        assert has_run
    finally:
        sys.setswitchinterval(usual)
        other.join()
        file.close()


def test_threads_can_share_an_object(path):
    records = [bytes([n]) * 100_000 for n in range(100)]
    with ThreadPoolExecutor(4) as pool:
        with huff.open(path, "w", 1, threads=1) as file:
            list(pool.map(file.write, records))
        with huff.open(path) as file:
            assert sorted(pool.map(file.read, map(len, records))) == records
        compressor, decompressor = huff.HuffCompressor(), huff.HuffDecompressor()
        frames = pool.map(lambda data: compressor.compress(data, compressor.FLUSH_FRAME), records)
        assert list(pool.map(decompressor.decompress, frames)) == records


@pytest.mark.parametrize("work", ["compress", "decompress", "base", "write"])
def test_a_signal_ends_a_long_call_before_its_end(log, work, tmp_path):
    hole = tmp_path / "hole"
    with hole.open("wb") as sparse:
        sparse.truncate(8 << 30)
    frames = huff.compress(log) * 2000 if work == "decompress" else b""
    data = log * 250 if work in ("compress", "write") else b""
    file = huff.open(io.BytesIO(), "w", threads=1)
    call = {
        "compress": lambda: huff.compress(data, 6, threads=1),
        "decompress": lambda: huff.decompress(frames, threads=1),
        "base": lambda: huff.HuffCompressor(base=hole),
        "write": lambda: file.write(data),
    }[work]
    calls = []

    def interrupt_at_the_third(*_):
        # Signals that wait for one call to end are merged, so only a call that looks gets three.
        calls.append(sys._getframe(1).f_code)
        if calls[-3:] == [calls[-1]] * 3:
            signal.setitimer(signal.ITIMER_REAL, 0)
            raise KeyboardInterrupt

    usual = signal.signal(signal.SIGALRM, interrupt_at_the_third)
    signal.setitimer(signal.ITIMER_REAL, 0.01, 0.01)
    try:
        with pytest.raises(KeyboardInterrupt):
            call()
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, usual)
    assert file.tell() < len(log) * 250
    file.close()


def test_a_child_and_its_parent_go_on_reading_one_file(script, path, blocks):
    path.write_bytes(huff.compress(blocks, 1))
    script("""
        original = huff_compress.open(path).read()
        file = huff_compress.open(path)
        file.read(3 << 20)
        child = os.fork()
        assert file.read() == original[3 << 20 :]
        assert huff_compress.decompress(huff_compress.compress(original, 1, threads=2)) == original
        assert child == 0 or os.wait()[1] == 0
    """)


@pytest.mark.parametrize("mode", ["wb", "wt"])
def test_a_childs_exit_leaves_its_parents_writer_alone(script, path, mode):
    script(f"""
        file = huff_compress.open(path, "{mode}")
        file.write({"b" * (mode == "wb")}"once")
        if os.fork() == 0:
            sys.exit()
        assert os.wait()[1] == 0
        file.close()
    """)
    assert huff.decompress(path.read_bytes()) == b"once"


def test_a_child_can_take_over_a_writer(script, path):
    script("""
        file = huff_compress.open(path, "w", 1, threads=2)
        file.write(bytes(20 << 20))
        if os.fork():
            os._exit(os.wait()[1] != 0)
        file.write(bytes(20 << 20))
    """)
    assert huff.decompress(path.read_bytes()) == bytes(40 << 20)


@pytest.mark.parametrize("mode", ["wb", "wt"])
@pytest.mark.parametrize("is_in_cycle", [False, True])
def test_a_collected_writer_is_finished_with_a_warning(path, mode, is_in_cycle):
    holder = [huff.open(path, mode)]
    holder[0].write(b"data" if mode == "wb" else "data")
    if is_in_cycle:
        holder.append(holder)
    with pytest.warns(ResourceWarning, match=path.name):
        del holder
        gc.collect()
    assert huff.decompress(path.read_bytes()) == b"data"


@pytest.mark.parametrize("file", ["path", "open(path, 'wb')"])
def test_a_writer_that_is_open_at_exit_is_finished(script, path, file):
    stderr = script(f"""
        inner = {file}
        file = huff_compress.open(inner, "wt")
        file.write("data")
        def make_a_cycle(): pass
    """)
    assert "ResourceWarning" in stderr and "Error" not in stderr
    assert huff.decompress(path.read_bytes()) == b"data"


def test_daemon_threads_neither_hang_nor_abort_the_exit(script):
    script("""
        import io, threading
        class Stuck:
            def write(self, data):
                is_stuck.set()
                threading.Event().wait()
        def forever(call):
            while True:
                call()
        is_stuck, data = threading.Event(), os.urandom(3 << 20)
        frames = huff_compress.compress(data, 1)
        stuck, busy = huff_compress.open(Stuck(), "w", 1), huff_compress.open(os.devnull, "w", 1)
        for call in (
            lambda: stuck.write(data),
            lambda: busy.write(data),
            lambda: huff_compress.compress(data, 1),
            lambda: huff_compress.open(io.BytesIO(frames)).read(),
        ):
            threading.Thread(target=forever, args=[call], daemon=True).start()
        is_stuck.wait()
    """)


LIMIT = """
        import io, resource
        def leave(mebibytes, limit=resource.RLIMIT_AS):
            pages = int(open("/proc/self/statm").read().split()[0 if limit == resource.RLIMIT_AS else 5])
            resource.setrlimit(limit, (pages * resource.getpagesize() + (mebibytes << 20), -1))
        def fits(call):
            try:
                call()
            except MemoryError:
                return False
            return True
"""


@pytest.mark.parametrize("limit", ["RLIMIT_AS", "RLIMIT_DATA"])
def test_want_of_memory_is_a_memory_error(script, path, log, limit):
    path.write_bytes(log)
    script(f"""{LIMIT}
        data = open(path, "rb").read() * 3
        frames = huff_compress.compress(data, long=1 << 22)
        def write():
            with huff_compress.open(os.devnull, "w") as file:
                file.write(data)
        for call in (
            write,
            lambda: huff_compress.compress(data),
            lambda: huff_compress.compress(data[:20_000], 9, base=data),
            lambda: huff_compress.decompress(frames),
            lambda: huff_compress.open(io.BytesIO(frames)).read(),
            lambda: huff_compress.HuffDecompressor().decompress(frames),
        ):
            outcomes = []
            for mebibytes in 0, 1, 3, 6, 12, 25, 50, 100, 200, 1000:
                leave(mebibytes, resource.{limit})
                outcomes.append(fits(call))
                resource.setrlimit(resource.{limit}, (-1, -1))
            assert not outcomes[0] and outcomes[-1], outcomes
    """)


@pytest.mark.parametrize("format", ["huff", "gzip"])
def test_an_output_that_does_not_fit_is_a_memory_error(script, format):
    script(f"""{LIMIT}
        bomb = huff_compress.compress(bytes(8 << 20), format="{format}") * 200
        leave(200)
        assert not fits(lambda: huff_compress.decompress(bomb))
        assert not fits(huff_compress.open(io.BytesIO(bomb)).read)
    """)


def test_memory_that_the_program_takes_later_is_a_memory_error(script):
    script(f"""{LIMIT}
        data = os.urandom(3 << 20)
        leave(400)
        file, hoard = huff_compress.open(path, "w"), []
        while fits(lambda: hoard.append(bytes(1 << 20))):
            pass
        assert not fits(lambda: file.write(data))
        hoard.clear()
        file.write(data)
        file.close()
        assert huff_compress.open(path).read() == data
    """)


def test_reading_takes_flat_memory(script, path, blocks):
    path.write_bytes(huff.compress(blocks[: 2 << 20], 1) + huff.compress(bytes(8 << 20)) * 100)
    script("""
        peak = lambda: int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0]) << 10
        with huff_compress.open(path) as file:
            before = peak()
            while file.read(1 << 20):
                pass
            assert file.tell() > 800 << 20 and peak() < before + (64 << 20)
    """)
