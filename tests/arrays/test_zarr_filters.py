"""Behind any filter, the codec gives what Zarr gives without it."""

import numcodecs
import numpy as np
import pytest
import zarr

from tests.support import labels
from vvformat import encode_array

pytestmark = pytest.mark.filterwarnings("ignore:.*not in the Zarr version 3")

SHAPE, CHUNKS = (9, 12, 10), (4, 6, 8)
KELVINS = 250 + labels(SHAPE) * 2.625 + np.random.default_rng(0).random(SHAPE)
FILTERS = [
    ("f4", "bitround", {"keepbits": 10}),
    ("f8", "bitround", {"keepbits": 20}),
    ("f2", "bitround", {"keepbits": 5}),
    ("i4", "delta", {"dtype": "<i4"}),
    ("i4", "delta", {"dtype": "<i4", "astype": "<i2"}),
    ("f8", "delta", {"dtype": "<f8"}),
    ("f8", "fixedscaleoffset", {"offset": 250, "scale": 8, "dtype": "<f8", "astype": "|u1"}),
    ("f4", "fixedscaleoffset", {"offset": 250, "scale": 10, "dtype": "<f4"}),
    ("f8", "quantize", {"digits": 1, "dtype": "<f8"}),
    ("f8", "astype", {"encode_dtype": "<f4", "decode_dtype": "<f8"}),
    ("i8", "astype", {"encode_dtype": "<u2", "decode_dtype": "<i8"}),
    ("?", "packbits", {}),
]
ONLY_IN_FORMAT_2 = [
    ("u2", "shuffle", {"elementsize": 2}),
    ("u2", "crc32", {}),
    ("u2", "adler32", {}),
    ("u2", "fletcher32", {}),
    ("u2", "jenkins_lookup3", {}),
    ("u2", "base64", {}),
    ("f8", "quantize", {"digits": 1, "dtype": "<f8", "astype": "<f4"}),
    ("U3", "categorize", {"labels": ["250", "255"], "dtype": "<U3"}),
]
TRANSPOSE = {"name": "transpose", "configuration": {"order": (2, 0, 1)}}


def through(dtype, **options):
    """Write in two steps, so that some chunks are read, changed and written again."""
    data = KELVINS > 260 if dtype == "?" else KELVINS.astype(dtype)
    array = zarr.create_array({}, shape=SHAPE, chunks=CHUNKS, dtype=dtype, **options)
    array[:6], array[6:] = data[:6], data[6:]
    return array[...]


@pytest.mark.parametrize(
    "layout", [{}, {"shards": (8, 12, 8)}, {"config": {"order": "F"}}], ids=str
)
@pytest.mark.parametrize("transposed", [False, True])
@pytest.mark.parametrize(("dtype", "name", "settings"), FILTERS)
def test_format_3(dtype, name, settings, transposed, layout):
    filters = [TRANSPOSE] * transposed + [{"name": f"numcodecs.{name}", "configuration": settings}]
    options = {"filters": filters, "compressors": None, **layout}
    right = through(dtype, **options)
    assert np.array_equal(through(dtype, serializer={"name": "vvc"}, **options), right)


@pytest.mark.parametrize("order", ["C", "F"])
@pytest.mark.parametrize(("dtype", "name", "settings"), FILTERS + ONLY_IN_FORMAT_2)
def test_format_2(dtype, name, settings, order):
    filters = [numcodecs.get_codec({"id": name, **settings})]
    options = {"zarr_format": 2, "filters": filters, "order": order}
    right = through(dtype, compressors={"id": "zlib"}, **options)
    assert np.array_equal(through(dtype, compressors={"id": "vvc"}, **options), right)


def test_a_filter_that_misstates_its_size_is_refused_before_anything_is_lost():
    settings = {"digits": 1, "dtype": "<f8", "astype": "<f4"}
    filters = [{"name": "numcodecs.quantize", "configuration": settings}]
    with pytest.raises(ValueError, match=r"float32 .* cannot be read back as float64"):
        through("f8", filters=filters, serializer={"name": "vvc"})


def test_a_chunk_that_release_2_left_flat_is_read(tmp_path):
    filters = [{"name": "numcodecs.delta", "configuration": {"dtype": "<i4"}}]
    options = {"filters": filters, "serializer": {"name": "vvc"}, "compressors": None}
    array = zarr.create_array(tmp_path, data=np.ones((2, 2), "i4"), **options)
    (tmp_path / "c/0/0").write_bytes(encode_array(np.array([5, 1, 1, 1], "i4")))
    assert array[...].tolist() == [[5, 6], [7, 8]]
