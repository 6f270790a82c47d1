import random
import subprocess
import sys
import textwrap

import pytest


@pytest.fixture(scope="session")
def log():
    """About 1 MB of lines."""
    rng = random.Random(1)
    return b"".join(
        b"10.0.%d.%d GET /item/%d 200 %d\n" % (rng.randrange(4), rng.randrange(256), n, n * n % 9973)
        for n in range(30_000)
    )


@pytest.fixture(scope="session")
def blocks():
    """Twelve blocks at level 1, all different."""
    return random.Random(2).randbytes(12 << 20).translate(bytes(n & 63 for n in range(256)))


@pytest.fixture
def path(tmp_path):
    return tmp_path / "file.huff"


@pytest.fixture
def script(path):
    """Runs code in a new interpreter, with `huff_compress` and `path`, and returns its stderr."""

    def run(code):
        prelude = f"import os, sys, huff_compress\npath = {str(path)!r}\n"
        command = [sys.executable, "-Wdefault", "-c", prelude + textwrap.dedent(code)]
        done = subprocess.run(command, capture_output=True, text=True, timeout=120)
        assert done.returncode == 0, done.stderr
        return done.stderr

    return run
