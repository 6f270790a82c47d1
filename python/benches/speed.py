"""Measures the installed package. Usage: python speed.py LOG FILE...

LOG is a text file in UTF-8, and each FILE has 10 MB or more. It needs cargo, Linux and the package zstandard.
The sides take turns, and the best time of each counts.
"""

import json
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import huff_compress as huff
import zstandard

ROUNDS = 7
FLAT_MEMORY = """
import sys, huff_compress
with huff_compress.open(sys.argv[1]) as file:
    for size in 10**8, 10**9, 10**10:
        while file.tell() < size:
            assert file.read(1 << 20)
        peak = int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
        print(f"peak memory after reading {size / 1e9:g} GB: {peak / 1024:.0f} MiB")
"""


def seconds(call):
    start = time.perf_counter()
    call()
    return time.perf_counter() - start


def best(*calls):
    rounds = [[seconds(call) for call in calls] for _ in range(ROUNDS)]
    return [min(times) for times in zip(*rounds, strict=True)]


def build_peer():
    manifest = Path(__file__).parents[1] / "Cargo.toml"
    command = ["cargo", "build", "--quiet", "--release", "--bench", "library"]
    output = subprocess.check_output([*command, "--message-format=json", "--manifest-path", manifest])
    return next(filter(None, (json.loads(line).get("executable") for line in output.splitlines())))


def against_the_library(peer, path, threads):
    original = path.read_bytes()
    compressed, rounds = huff.compress(original), []
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([peer, path, str(threads)], **pipes) as library:
        for _ in range(ROUNDS):
            print(file=library.stdin, flush=True)
            theirs = [float(field) for field in library.stdout.readline().split()]
            packing = seconds(lambda: huff.compress(original, threads=threads))
            unpacking = seconds(lambda: huff.decompress(compressed, threads=threads))
            rounds.append([*theirs, packing, unpacking])
    times = [min(column) for column in zip(*rounds, strict=True)]
    print(
        f"{path.name}, threads={threads}, times the library's speed: "
        f"compress {times[0] / times[2]:.2f}, decompress {times[1] / times[3]:.2f}"
    )


def two_python_threads(path):
    original = path.read_bytes()
    with ThreadPoolExecutor(2) as pool:
        for work, data in (huff.compress, original), (huff.decompress, huff.compress(original)):

            def on(count, work=work, data=data):
                return lambda: list(pool.map(lambda _: len(work(data, threads=1)), range(count)))

            one, two = best(on(1), on(2))
            print(f"{path.name}, two Python threads, times one: {work.__name__} {2 * one / two:.2f}")


def lines(log, folder):
    # Each copy is a frame of its own, so that neither format gains from the repeats.
    text = log.read_bytes()
    copies = 1 + 50_000_000 // len(text)
    for module, name in (huff, "ours"), (zstandard, "theirs"):
        (folder / name).write_bytes(module.compress(text) * copies)
        with module.open(folder / name, "rt", encoding="utf-8") as file:
            assert sum(line.endswith("\n") for line in file) == text.count(b"\n") * copies

    def iterate(module, name):
        with module.open(folder / name, "rt", encoding="utf-8") as file:
            for _ in file:
                pass

    ours, theirs = best(lambda: iterate(huff, "ours"), lambda: iterate(zstandard, "theirs"))
    print(f"{log.name}, lines in text mode, times zstandard's speed: {theirs / ours:.2f}")


def flat_memory(log, folder):
    frame = huff.compress(log.read_bytes())
    with (folder / "large").open("wb") as file:
        file.writelines([frame] * (1 + 10**10 // log.stat().st_size))
    subprocess.run([sys.executable, "-c", FLAT_MEMORY, folder / "large"], check=True)


def main():
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    log, *paths = map(Path, sys.argv[1:])
    peer = build_peer()
    for path in paths:
        for threads in 1, 2:
            against_the_library(peer, path, threads)
        two_python_threads(path)
    with tempfile.TemporaryDirectory() as folder:
        lines(log, Path(folder))
        flat_memory(log, Path(folder))


if __name__ == "__main__":
    main()
