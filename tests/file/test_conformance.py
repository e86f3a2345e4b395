"""The conformance files are the record of every release."""

import hashlib
import io
import re
import subprocess
import sys

import numpy as np
import pytest
from decode import pixels_of
from recipes import forge

import vvformat
from tests.forgeries import MANIFEST, odd_files
from tests.support import CONFORMANCE, ROOT, drawn_parts, loaded, opened, tree_of, written

SPEC = (ROOT / "SPEC.md").read_text()

MESSAGES = {
    "array": "the array's",
    "before": "the base has no frame",
    "bilevel": "neither 0 nor 1",
    "checksum": "checksum of (chunk '.'|its base|its data|metadata that it shares) is wrong",
    "coding": "coding 4 is unknown: the file needs a newer",
    "collapse": "one type lies below a level with more",
    "colours": "a table of colours does not have",
    "counts": r"level 1 has \d types",
    "deep": "cannot hold mode RGB;16",
    "flags": "flags 0x05 are unknown: the file needs a newer",
    "frames": "there are no frames",
    "index": "index",
    "layer-order": "stands where the (layer|body) should",
    "lead-range": "sample that is too large",
    "leads": "leads do not fit",
    "length": "the (body|layer) is not the",
    "levels": "4 levels do not fit",
    "limit-base": "limit called 'base'",
    "limit-blocks": "limit called 'blocks'",
    "limit-frames": "limit called 'frames'",
    "limit-index": "limit called 'index'",
    "limit-layer": "limit called 'layer'",
    "limit-members": "limit called 'members'",
    "limit-metadata": "limit called 'metadata'",
    "limit-pixels": "limit called 'pixels'",
    "limit-types": "limit called 'types'",
    "malformed": "is malformed",
    "misfit": "does not fit mode|the reference does not fit",
    "mode": "mode 12 is unknown: the file needs a newer",
    "name": "a member's name is",
    "new-types": "does not mark 3 types as new",
    "no-header": "where a header should",
    "no-type": "has no type 5",
    "number": "more than 32 bits",
    "palette": r"\(palette\)",
    "patch": "a patch at .* does not fit",
    "quick-cells": "has more (bytes or )?cells",
    "quick-end": "ends in the wrong state",
    "quick-form": "17 bits are impossible|is marked as|cannot have .* levels",
    "quick-left-over": "has more bytes",
    "quick-levels": "the table of levels does not have",
    "quick-offset": "copies from outside",
    "quick-short": "ends too soon",
    "quick-split": "a cell is split",
    "quick-state": "starts from an impossible state",
    "quick-table": "is malformed",
    "quick-tiles": r"tiles of \d+x\d+ are impossible",
    "referring-form": "form 0x.. is impossible with a reference",
    "repeated": "occurs twice",
    "signature": "not a vvformat image",
    "size": "is impossible",
    "sources": "the sources do not fit",
    "splits": "splits more blocks|do not end together",
    "stream-end": "ends before the picture|do not end together",
    "stride": "cannot be shuffled",
    "text": "text",
    "trailing": "after the last (part|member)",
    "tree-size": "cannot hold a tree of this size",
    "truncated": "truncated",
    "type-count": "types than the counts say",
    "unknown-chunk": "required chunk .* is unknown: the file needs a newer",
    "version": "version 2 is unknown: the file needs a newer",
    "zlib": "does not inflate",
}

pytestmark = pytest.mark.filterwarnings("ignore:.*use vvformat.decode_array")


@pytest.mark.parametrize("name", [name for name in MANIFEST if name.startswith("valid/")])
def test_a_valid_file_gives_its_pixels(name):
    pixels = pixels_of(opened((CONFORMANCE / name).read_bytes()))
    assert hashlib.sha256(pixels).hexdigest() == MANIFEST[name]["sha256"]


@pytest.mark.parametrize("name", [name for name in MANIFEST if name.startswith("invalid/")])
def test_an_invalid_file_is_refused_for_its_reason(name):
    with pytest.raises(vvformat.VVCError, match=MESSAGES[MANIFEST[name]["rule"]]):
        list(drawn_parts((CONFORMANCE / name).read_bytes()))


def test_every_kind_of_metadata_is_read():
    image = loaded(CONFORMANCE / "valid" / "metadata.vvc")
    assert image.getexif()[0x112] == 6
    assert image.text == {"Title": "<b>Ωμέγα</b> 地図", "empty": ""}
    assert {key: image.info[key] for key in image.info.keys() - {"exif", *image.text}} == {
        "lossless": True,
        "loop": 2,
        "duration": 40.5,
        "transparency": 0x50,
        "icc_profile": b"any bytes pass for a profile",
        "xmp": b"<x:xmpmeta xmlns:x='adobe:ns:meta/'/>",
        "comment": b"a comment \xff",
        "dpi": (300, 72.5),
        "gamma": 0.45455,
        "chromaticity": (0.3127, 0.329, 0.64, 0.33, 0.3, 0.6, 0.15, 0.06),
        "srgb": 1,
        "cicp": bytes([1, 13, 0, 1]),
    }


def test_iptc_geotiff_and_the_hdr_chunks_are_read():
    info = loaded(CONFORMANCE / "valid" / "metadata-press-map-hdr.vvc").info
    assert (info["iptc"][5:], info["geotiff"][:4]) == (b"A caption", b"II*\0")
    assert (info["mdcv"], info["sbit"]) == (bytes(range(24)), b"\5")
    assert info["clli"].hex() == "00989680002625a0"


@pytest.mark.parametrize(
    ("name", "colours"),
    [
        ("palette-rgb", "ff0000ff 00ff00ff 0000ffff 000000ff 000000ff 00ff00ff"),
        ("palette-rgba", "ff000080 00ff00ff 000000ff 000000ff 000000ff 00ff00ff"),
        ("palette-alphas", "00010200 03040580 060708ff 090a0bff 58595a00 03040580"),
        ("palette-compact", "ff0009ff 00ff09ff 000003ff 000000ff 000000ff 00ff09ff"),
        ("palette-compact-rgba", "01020380 020406ff 000000ff 000000ff 000000ff 020406ff"),
        ("palette-empty", "000000ff " * 6),
    ],
)
def test_palette_indices_have_the_colours_that_the_specification_gives(name, colours):
    image = loaded(CONFORMANCE / "valid" / f"{name}.vvc")
    assert image.convert("RGBA").tobytes() == bytes.fromhex(colours)


def test_the_manifest_has_every_file_and_every_rule():
    files = {path.relative_to(CONFORMANCE).as_posix() for path in CONFORMANCE.glob("*/*.vvc")}
    assert files == set(MANIFEST)
    rules = set(re.findall(r"\*\*\[([a-z-]+)\]\*\*", SPEC))
    assert rules == {case["rule"] for case in MANIFEST.values() if "rule" in case}


def test_the_specifications_example_is_what_is_written_and_read():
    drawing, dump = (re.search(f"```{kind}\n(.*?)```", SPEC, re.S)[1] for kind in ("pixels", "hex"))
    pixels = np.loadtxt(io.StringIO(drawing), np.uint8)
    data = bytes.fromhex(" ".join(line.split("  ")[0] for line in dump.splitlines()))
    assert np.array_equal(tree_of(data).render(), pixels)
    assert written(vvformat.encode(pixels), coding="plain") == data


def test_files_that_the_encoder_would_never_write_are_read_and_can_be_written_again():
    for data, pixels in odd_files(seed=1, count=120):
        assert pixels_of(opened(data)) == pixels
        assert pixels_of(opened(written(tree_of(data), coding="context"))) == pixels


def test_the_framing_is_as_small_as_the_specification_says():
    data = written(vvformat.encode(np.zeros((1000, 1000), np.uint8)))
    assert len(data) - len(forge.chunks_of(data)[-1][1]) <= 28


@pytest.mark.parametrize(
    ("decoder", "status", "last_line"),
    [([CONFORMANCE / "decode.py"], 0, "4 of 4 files pass"), (["-c", ""], 1, "0 of 4 files pass")],
)
def test_the_runner_tells_a_right_decoder_from_a_wrong_one(decoder, status, last_line):
    command = [sys.executable, CONFORMANCE / "run.py", "--only", "*valid/size-[-3]*[eo].vvc"]
    run = subprocess.run([*command, sys.executable, *decoder], capture_output=True, text=True)
    assert (run.returncode, run.stdout.splitlines()[-1]) == (status, last_line)
