"""Fuzzes `huff extract` with generated tars: extract.py HUFF CPU_SECONDS [SEED].

Each run must leave one new folder or nothing, and change nothing else. Every name and link stays
within a scratch folder even if it is followed. Failing inputs are saved in fuzz/artifacts/.
"""

import gzip
import os
import random
import shutil
import stat
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

NOBODY = 65534
MOST_ENTRIES, MOST_PARTS = 8, 3
# No chain of links and ".." climbs out of this many folders.
DEPTH = (MOST_ENTRIES + 1) * MOST_PARTS * 4
PARTS = 4 * ["a", "b"] + ["A", "bait", "file", ".", "", "new", "\udcff", "\x1b[2J", "n" * 120]
KINDS = 3 * [b"0", b"5", b"2"] + [b"1", b"1", b"6", b"7", b"S", b"D", b"V", b"M", b"\0"]
MODES = [0, 0o400, 0o500, 0o644, 0o755, 0o7777]
PAX = [{"mtime": "-1.5"}, {"mtime": "9" * 18}, {"size": "700"}, {"uid": "4294967295"}, {"GNU.sparse.major": "1"}]
# A header's numbers and GNU's map of holes: all but the names.
NUMBERS = [*range(100, 148), *range(386, 495)]


def name(rng, bait, danger):
    parts = [".." if rng.random() < danger else rng.choice(PARTS) for _ in range(rng.randint(1, MOST_PARTS))]
    path = "/".join(parts).lstrip("/") or "a"
    return rng.choice([str(bait), f"{bait}/file", f"{bait}/{path}"]) if rng.random() < danger else path


def archive(rng, bait):
    """A tar, and the names in it."""
    tar, names = bytearray(), []
    layout = rng.choice([tarfile.GNU_FORMAT, tarfile.PAX_FORMAT])
    for _ in range(rng.randint(0, MOST_ENTRIES)):
        entry = tarfile.TarInfo(name(rng, bait, 0.03))
        if names and rng.random() < 0.3:
            entry.name = rng.choice(names) + rng.choice(["", "/", "/file", "/new"])
        entry.type, entry.mode, entry.uid = rng.choice(KINDS), rng.choice(MODES), rng.choice([0, 7])
        entry.linkname = name(rng, bait, 0.5)
        if names and rng.random() < 0.5:
            entry.linkname = rng.choice(names) + rng.choice(["", "", "/file"])
        entry.size = rng.choice([0, 5, 512, 40_000]) if entry.isreg() else 0
        entry.pax_headers = rng.choice(PAX) if rng.random() < 0.1 else {}
        headers = bytearray(entry.tobuf(layout))
        if entry.type == b"S":
            hole = rng.choice([0, 4096, 1 << 33])
            headers[-126:-102] = b"%011o\0%011o\0" % (hole % 8**11, entry.size)
            headers[-29:-17] = b"%011o\0" % ((hole + entry.size) % 8**11)
        if rng.random() < 0.05:
            headers[rng.choice(NUMBERS) - 512] = rng.choice(b"017 \0\x80\xff")
        headers[-364:-356] = b" " * 8
        headers[-364:-356] = b"%06o\0 " % sum(headers[-512:])
        tar += headers + bytes([rng.choice(b"\0x")]) * entry.size + bytes(-entry.size % 512)
        names.append(entry.name)
    tar += bytes(1024)
    return tar[: rng.randrange(len(tar))] if rng.random() < 0.05 else tar, names


def state(folder, work):
    """All that a change would show in. `work` itself gains and loses names."""
    found = {}
    for path in map(Path, os.scandir(folder)):
        it = path.lstat()
        found[path] = (it.st_ino, it.st_mode, it.st_uid, path != work and (it.st_nlink, it.st_ctime_ns))
        if stat.S_ISDIR(it.st_mode):
            found.update(state(path, work))
    return found


def remove(path):
    if not stat.S_ISDIR(path.lstat().st_mode):
        return path.unlink()
    path.chmod(0o700)
    for child in list(path.iterdir()):
        remove(child)
    path.rmdir()


def fuzz(scratch, seconds, rng):
    work = scratch.joinpath(*DEPTH * "d")
    bait = work / "bait"
    bait.mkdir(parents=True)
    (bait / "file").write_text("bait")
    user = NOBODY if os.geteuid() == 0 else None
    if user:
        for path in [scratch, *scratch.rglob("*")]:
            os.chown(path, user, user)
    before, runs, made = state(scratch, work), 0, 0
    while sum(os.times()[:4]) < seconds:
        tar, names = archive(rng, bait)
        packed = bytearray(gzip.compress(tar, 1))
        if rng.random() < 0.03:
            packed[-5] ^= 1
        arguments = rng.choice([[], ["-o", "out"], ["-o", "out"]])
        if names and rng.random() < 0.2:
            arguments += ["--", rng.choice(names)]
        with tempfile.TemporaryFile() as file:
            file.write(packed)
            file.seek(0)
            source = rng.choice([{"stdin": file}, {"input": packed}])
            command = [scratch / "huff", "extract", "-", *arguments]
            run = subprocess.run(command, cwd=work, user=user, capture_output=True, timeout=600, **source)
        new = [path for path in work.iterdir() if path != bait]
        is_sound = run.returncode in (0, 1) and b"\x1b" not in run.stderr
        is_sound &= [stat.S_ISDIR(path.lstat().st_mode) for path in new] == [True] * (run.returncode == 0)
        for path in new:
            remove(path)
        if not is_sound or state(scratch, work) != before:
            saved = Path(__file__).with_name("artifacts") / f"extract-{runs}.tar.gz"
            saved.parent.mkdir(exist_ok=True)
            saved.write_bytes(packed)
            sys.exit(f"{saved} with {arguments!r}: exit {run.returncode}, made {new}, said {run.stderr}")
        runs, made = runs + 1, made + len(new)
        if runs % 2000 == 0:
            print(f"{runs} runs, {made} folders, {sum(os.times()[:4]):.0f} s of CPU", flush=True)
    print(f"done: {runs} runs, {made} folders, {sum(os.times()[:4]):.0f} s of CPU")


with tempfile.TemporaryDirectory() as folder:
    shutil.copy(sys.argv[1], Path(folder, "huff"))
    fuzz(Path(folder), float(sys.argv[2]), random.Random(sys.argv[3] if sys.argv[3:] else None))
