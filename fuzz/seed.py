"""Turns .huff files into first inputs for each fuzz target: seed.py FILES CORPUS."""

import gzip
import hashlib
import random
import re
import sys
from pathlib import Path

VARINT = rb"([\x80-\xff]*[\x00-\x7f])"
# Method 11 has one more varint, and so has a block in a frame with a window.
MORE = rb"(?(2)%b)(?(3)%b)" % (VARINT, VARINT)
KIND = rb"(?=([\x00-\x1f\x80-\x9f]))(?=([\x0b\x8b])?)(?=([\x80-\x9f])?)."
BLOCK_HEADER = re.compile(rb"\xf8h" + KIND + 3 * VARINT + MORE + rb".{6}", re.DOTALL)


def number(varint):
    return sum((byte & 0x7F) << 7 * place for place, byte in enumerate(varint))


def size_of(header):
    size = number(header[5])
    return size // 64 % 2**24 if header[1][0] & 0xF == 15 else size


def save(target, seed):
    folder = Path(sys.argv[2], target)
    folder.mkdir(parents=True, exist_ok=True)
    (folder / hashlib.sha1(seed).hexdigest()).write_bytes(seed)


for level in (0, 2, 128, 130):
    steps = [(kind, 20 * index, 150, index) for index, kind in enumerate((132, 131, 130, 134, 0, 129, 130))]
    save("far", bytes([level, 0, 200, 200, *sum(steps, ())]))

for path in Path(sys.argv[1]).glob("*.huff"):
    file = path.read_bytes()
    headers = list(BLOCK_HEADER.finditer(file))
    # Large originals only slow the search down.
    small = [header for header in headers if size_of(header) < 70_000]
    if small == headers:
        save("container", file)
        # These give stored, fixed and dynamic blocks, and two members in a row.
        for level, size in ((0, 100), (9, 40), (9, 2000)):
            save("container", 2 * gzip.compress(file[:size].hex().encode(), level, mtime=0))
    for header in small:
        method, size, saving = header[1][0] & 0xF, size_of(header), number(header[6])
        if method == 15:
            method = number(header[5]) % 64
        payload = file[header.end() :][: size + 65536 * (method == 11) - saving]
        save("payload", bytes([method]) + size.to_bytes(3, "little") + payload)
        save("round_trip", bytes([method, method, 160]) + payload[:300])
        if method == 14:
            save("primed", size.to_bytes(2, "little") + payload)
        if method in (0, 1, 3, 7, 8, 15):
            # The same as the child of machine code, with one region for each machine.
            regions = bytes([3, 0, 0, 9, 1, 0, 9, 2, 1, 9, method])
            save("payload", bytes([9]) + size.to_bytes(3, "little") + regions + payload)
        if method in (2, 8):
            for encodes in (0, 12, 14):
                flags = encodes + (method == 2)
                save("planes", bytes([flags]) + size.to_bytes(3, "little") + payload)

# Text with a structure, which no payload resembles. Each is a line, with a number that changes.
for line in (
    b'%d,"Lyon",-%d.50,2025-03-09 17:05:%02d\r\n',
    b'{"id":%d,"tags":["a%d",null],"rate":0.%d}\n',
    b"17:05:%02d,123 INFO job=%d took %dms\n",
):
    text = b"".join(line % (it, it * it % 97, it % 7) for it in range(40))
    for level in (2, 6):
        save("round_trip", bytes([0, level, 0]) + text)

for seed in range(200):
    save("structured", random.Random(seed).randbytes(200))
