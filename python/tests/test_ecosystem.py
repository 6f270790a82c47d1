"""Other packages, and the examples in the docs."""

import io
import json
import pickle
import re
import subprocess
import sys
import tarfile
from functools import partial
from pathlib import Path

import dask.dataframe
import distributed
import fsspec
import huff_compress as huff
import numpy as np
import pandas as pd
import polars as pl
import pytest
import safetensors.numpy
import smart_open
import zarr

TABLE = pd.DataFrame({"n": range(5000), "name": [f"row {n % 7}" for n in range(5000)]})
GRID = np.arange(200_000, dtype="f4").reshape(400, 500)
LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}


@pytest.mark.parametrize("kind", "tb")
def test_pandas(path, kind):
    with huff.open(path, "w" + kind) as file:
        TABLE.to_csv(file, index=False)
    assert huff.decompress(path.read_bytes()) == TABLE.to_csv(index=False).encode()
    with huff.open(path, "r" + kind) as file:
        pd.testing.assert_frame_equal(pd.read_csv(file), TABLE)


@pytest.mark.parametrize("format", ["csv", "ndjson", "ipc", "parquet"])
def test_polars(path, format):
    table = pl.DataFrame(TABLE.to_dict("list"))
    read = getattr(pl, f"read_{format}")
    with huff.open(path, "wb") as file:
        getattr(table, f"write_{format}")(file)
    assert read(huff.decompress(path.read_bytes())).equals(table)
    with huff.open(path) as file:
        assert read(file).equals(table)


def test_numpy(path):
    arrays = [GRID, np.asfortranarray(GRID), GRID[::2]]
    with huff.open(path, "wb") as file:
        for array in arrays:
            np.save(file, array)
    with huff.open(path) as file:
        for array in arrays:
            np.testing.assert_array_equal(np.load(file), array)
    with huff.open(path, "wb") as file:
        np.savez(file, grid=GRID)
    with huff.open(path) as file:
        np.testing.assert_array_equal(np.load(file)["grid"], GRID)


@pytest.mark.parametrize("protocol", [4, 5])
def test_pickle(path, protocol):
    arrays = [GRID, np.asfortranarray(GRID)]
    with huff.open(path, "wb") as file:
        pickle.dump(arrays, file, protocol)
        pickle.dump("next", file, protocol)
    with huff.open(path) as file:
        np.testing.assert_array_equal(pickle.load(file), arrays)
        assert pickle.load(file) == "next"


@pytest.mark.parametrize("access", ":|")
def test_tarfile(path, log, access):
    with huff.open(path, "wb") as file, tarfile.open(fileobj=file, mode="w" + access) as tar:
        for name in "one", "two":
            member = tarfile.TarInfo(name)
            member.size = len(log)
            tar.addfile(member, io.BytesIO(log))
    with huff.open(path) as file, tarfile.open(fileobj=file, mode=f"r{access}*") as tar:
        assert [tar.extractfile(member).read() for member in tar] == [log, log]


def test_safetensors():
    old, new = (safetensors.numpy.save({"weights": GRID * scale}) for scale in (1, 1.0001))
    patch = huff.compress(new, base=old)
    restored = safetensors.numpy.load(huff.decompress(patch, base=old))
    np.testing.assert_array_equal(restored["weights"], GRID * 1.0001)


@pytest.mark.parametrize(
    "open", [lambda *given: fsspec.open(*given, compression="infer"), smart_open.open], ids=["fsspec", "smart_open"]
)
def test_the_suffix_can_be_registered(path, log, open):
    huff.register()
    huff.register()
    text = log[:100_000].decode()
    with open(str(path), "w") as file:
        file.write(text)
    assert huff.decompress(path.read_bytes()) == text.encode()
    with open(str(path), "r") as file:
        assert file.read() == text


def test_the_package_needs_no_other(script):
    script("""
        assert not {"fsspec", "smart_open", "zarr", "numpy", "typing_extensions"} & set(sys.modules)
        sys.path[:] = [folder for folder in sys.path if "site-packages" not in folder]
        huff_compress.register()
    """)


def test_dask_works_on_several_files_in_other_processes(tmp_path):
    huff.register()
    pattern = str(tmp_path / "part-*.csv.huff")
    with distributed.Client(n_workers=2, preload=["huff_compress"], **LOOPBACK):
        parts = dask.dataframe.from_pandas(TABLE, npartitions=4)
        names = parts.to_csv(pattern, index=False, compression="huff")
        assert dask.dataframe.read_csv(pattern, blocksize=None).n.sum().compute() == TABLE.n.sum()
    assert len(names) == 4
    assert huff.decompress(Path(names[0]).read_bytes()).startswith(b"n,name\n0,row 0\n")


@pytest.mark.parametrize("shards", [None, (200, 500)])
def test_zarr_finds_the_codec_by_its_entry_point(tmp_path, shards):
    codec = {"name": "huff", "configuration": {"level": 5}}
    zarr.create_array(tmp_path, data=GRID, chunks=(100, 500), shards=shards, compressors=[codec])
    assert json.dumps(codec) in json.dumps(json.loads((tmp_path / "zarr.json").read_text()))
    if not shards:
        assert huff.decompress((tmp_path / "c/0/0").read_bytes()) == GRID[:100].tobytes()
    check = "import sys, zarr; assert zarr.open_array(sys.argv[1])[399, 499] == 199_999"
    subprocess.run([sys.executable, "-c", check, tmp_path], check=True)


def test_the_examples_in_the_docs_run(tmp_path, monkeypatch):
    page = (Path(__file__).parents[2] / "docs/python.md").read_text()
    examples = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    assert len(examples) >= 4
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(distributed, "Client", partial(distributed.Client, **LOOPBACK))
    Path("notes.txt").write_text("notes")
    names = {"table": TABLE, "array": GRID}
    for example in examples:
        exec(example, names)


def test_the_example_in_the_readme_runs(tmp_path, monkeypatch, capsys):
    page = (Path(__file__).parents[2] / "README.md").read_bytes()
    (example,) = re.findall(r"```python\n(.*?)```", page.decode(), re.DOTALL)
    monkeypatch.chdir(tmp_path)
    Path("README.md.huff").write_bytes(huff.compress(page))
    exec(example, {})
    assert capsys.readouterr().out.startswith("# huff\n")
