"""The codecs are found through their entry points: nothing here names their modules."""

import asyncio
import json
import pickle
import sys
from pathlib import Path

import dask.array
import numcodecs
import numpy as np
import pytest
import zarr
from distributed import Client, LocalCluster

from tests.support import labels, python
from vvformat import Limits, VVCError, decode_array, encode_array

VOLUME = labels((21, 37, 45)).astype(np.uint64) << np.uint64(35)
VVC = {"serializer": {"name": "vvc"}, "compressors": None}
VERSIONS = {"3": VVC, "2": {"zarr_format": 2, "compressors": {"id": "vvc"}}}


def created(dtype=VOLUME.dtype, **options):
    return zarr.create_array(
        "a.zarr", shape=VOLUME.shape, chunks=(8, 16, 32), dtype=dtype, **options
    )


@pytest.mark.parametrize("dtype", ["?", "i1", ">u2", "<u8", ">i8", "f4", "f8"])
@pytest.mark.parametrize(
    "options",
    [
        VVC,
        VVC | {"shards": (16, 32, 32)},
        VVC | {"config": {"order": "F"}},
        VERSIONS["2"],
        VERSIONS["2"] | {"order": "F"},
    ],
    ids=["3", "sharded", "3-fortran", "2", "2-fortran"],
)
def test_edge_chunks_fill_values_and_partial_writes(dtype, options):
    array, wanted = created(dtype, fill_value=1, **options), np.ones(VOLUME.shape, dtype)
    for box in (np.s_[9:, 3:, 20:], np.s_[:12, 30:33]):
        array[box] = wanted[box] = labels(VOLUME.shape)[box].astype(dtype)
    assert np.array_equal(zarr.open_array("a.zarr")[...], wanted)
    assert np.array_equal(pickle.loads(pickle.dumps(array))[10:13, ::5, 40], wanted[10:13, ::5, 40])


def test_the_configuration_is_in_the_metadata_and_a_chunk_is_a_file():
    codec = {"name": "vvc", "configuration": {"coding": "deflate"}}
    created(serializer=codec, compressors=None)[...] = VOLUME
    assert json.loads(Path("a.zarr/zarr.json").read_text())["codecs"] == [codec]
    assert Path("a.zarr/c/1/0/0").read_bytes() == encode_array(
        VOLUME[8:16, :16, :32], coding="deflate"
    )
    assert zarr.open_array("a.zarr").serializer.coding == "deflate"


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"dtype": "complex64"}, TypeError, "not complex64"),
        ({"dtype": "complex64", "shards": (16, 32, 32)}, TypeError, "not complex64"),
        ({"serializer": {"name": "vvc", "configuration": {"level": 3}}}, ValueError, "level"),
        ({"serializer": {"name": "vvc", "configuration": {"coding": 3}}}, ValueError, "not 3"),
    ],
)
def test_what_it_cannot_hold_is_refused_when_the_array_is_made(options, error, message):
    with pytest.raises(error, match=message):
        created(**VVC | options)


@pytest.mark.parametrize(
    ("chunk", "message"),
    [
        (encode_array(VOLUME[:8, :16, :32])[:-5], "truncated"),
        (encode_array(VOLUME[:16, :8, :32]), r"shape \(16, 8, 32\), but .* \(8, 16, 32\)"),
        (encode_array(VOLUME[:8, :16, :32].view("i8")), "dtype int64 .* but .* uint64"),
    ],
    ids=["damaged", "shape", "dtype"],
)
def test_a_wrong_chunk_is_a_clear_error(chunk, message):
    array = created(**VVC)
    array[...] = VOLUME
    Path("a.zarr/c/0/0/0").write_bytes(chunk)
    with pytest.raises(VVCError, match=f"a chunk of the codec 'vvc' cannot be read: .*{message}"):
        array[0, 0, 0]
    assert np.array_equal(array[8:], VOLUME[8:])


def test_coding_is_not_done_on_the_event_loop(monkeypatch):
    array, loops = created(**VVC), []
    for name in ("_encode_sync", "_decode_sync"):
        real = getattr(type(array.serializer), name)

        def watched(*arguments, real=real):
            loops.append(asyncio._get_running_loop())
            return real(*arguments)

        monkeypatch.setattr(type(array.serializer), name, watched)
    array[0, 0, 0] = 5
    assert (array[0, 0, 0], loops) == (5, [None, None])


class TestNumcodecs:
    codec = property(lambda self: numcodecs.get_codec({"id": "vvc", "coding": "deflate"}))

    def test_a_chunk_that_could_not_be_read_is_not_written(self, monkeypatch):
        monkeypatch.setattr(
            sys.modules[type(self.codec).__module__], "Limits", lambda: Limits(pixels=9)
        )
        with pytest.raises(ValueError, match=r"could not be read again: .* pixels are over"):
            self.codec.encode(VOLUME)

    def test_its_configuration_makes_it_again(self):
        assert numcodecs.get_codec(json.loads(json.dumps(self.codec.get_config()))) == self.codec
        assert (
            pickle.loads(pickle.dumps(self.codec))
            == self.codec
            != numcodecs.get_codec({"id": "vvc"})
        )

    @pytest.mark.parametrize(
        "array", [VOLUME, VOLUME.T, VOLUME.view("M8[s]"), VOLUME.tobytes()], ids=type
    )
    def test_any_buffer_comes_back_in_the_order_of_its_memory_and_into_out(self, array):
        wanted = VOLUME.tobytes()
        data = self.codec.encode(array)
        assert self.codec.decode(memoryview(data)).tobytes("A") == wanted
        for out in (
            bytearray(len(wanted)),
            np.empty_like(array) if np.ndim(array) else np.empty(VOLUME.size, "u8"),
        ):
            assert self.codec.decode(data, out=out) is out
            assert (out.tobytes("A") if isinstance(out, np.ndarray) else out) == wanted

    @pytest.mark.parametrize(
        "out",
        [bytearray(9), np.empty(VOLUME.shape[::-1], "u8"), np.empty(VOLUME.size, "f8")],
        ids=len,
    )
    def test_an_out_of_another_size_shape_or_dtype_is_refused(self, out):
        with pytest.raises(ValueError, match=r"has dtype uint64 and shape \(21, 37, 45\), but"):
            self.codec.decode(self.codec.encode(VOLUME), out=out)


@pytest.mark.filterwarnings(
    "ignore::ResourceWarning", "ignore::pytest.PytestUnraisableExceptionWarning"
)
def test_a_cluster_writes_and_reads_what_a_process_that_never_imports_vvformat_can_read():
    arrays = [
        zarr.create_array(
            f"{name}.zarr", shape=VOLUME.shape, chunks=(8, 16, 32), dtype="u8", **options
        )
        for name, options in VERSIONS.items()
    ]
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with LocalCluster(**options) as cluster, Client(cluster):
        for array in arrays:
            dask.array.from_array(VOLUME, array.chunks).store(array, lock=False)
            assert np.array_equal(dask.array.from_zarr(array).compute(), VOLUME)
    assert np.array_equal(decode_array(Path("2.zarr/0.0.0").read_bytes()), VOLUME[:8, :16, :32])
    code = "import zarr\nfor name in '23': print(zarr.open_array(name + '.zarr')[...].sum())"
    assert python(code).split() == [str(VOLUME.sum())] * 2
