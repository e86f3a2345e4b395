"""Deep colour, ranks, stacks and the zipped coding, against the arrays that went in."""

import json
import subprocess
import zlib

import numpy as np
import pytest
from PIL import Image
from recipes import forge

import vvformat
from tests.programs import program
from tests.support import CONFORMANCE, photo, saved
from tests.web.support import WEB, assert_same, deep_noise, encoded, noise, with_chunks, written
from tests.web.test_decoder import by_javascript
from tests.web.test_means import drawn_at

# Calls a method of the first part for each frame, and prints the kind of array and its numbers.
EACH_FRAME = """
const [tree] = require("./vvc.js").decode(require("node:fs").readFileSync(0)).parts;
const [method, box] = JSON.parse(process.argv[1]);
const frames = [...tree.frames.keys()].map((frame) => tree[method]({ frame, box }));
console.log(JSON.stringify([frames[0].constructor.name, frames.flatMap((each) => [...each])]));
"""

METADATA = """
const [tree] = require("./vvc.js").decode(require("node:fs").readFileSync(0)).parts;
console.log(JSON.stringify(tree.metadata));
"""


def by_node(script, data, *arguments):
    command = [program("node"), "-e", script, json.dumps(arguments)]
    return json.loads(subprocess.check_output(command, input=data, cwd=WEB))


def grainy(channels, top=0):
    """Return a photograph of 16 bits, whose low bytes are noise."""
    high = np.asarray(photo("RGB", (61, 50)))[top : top + 45, :, [1, 0, 2, 1][:channels]]
    return high.astype(np.uint16) << 8 | deep_noise(channels, 61, 45, seed=top) >> 8


def high_bytes(pixels):
    return Image.fromarray(np.uint8(pixels >> 8))


@pytest.mark.parametrize("channels", [2, 3, 4])
@pytest.mark.parametrize("kept", [0xFFFF, 0xFFC0, 0xF00F], ids=["all", "10 bits", "256 levels"])
def test_samples_have_all_16_bits(channels, kept):
    pixels = grainy(channels) & kept
    said = by_node(EACH_FRAME, written(pixels), "samples")
    assert said == ["Uint16Array", pixels.ravel().tolist()]


def test_a_box_has_its_samples_and_pixels_gives_their_high_bytes():
    pixels, box = grainy(4), (5, 3, 61, 20)
    data, inside = written(pixels), pixels[3:20, 5:61]
    assert by_node(EACH_FRAME, data, "samples", box)[1] == inside.ravel().tolist()
    values = np.frombuffer(high_bytes(inside).tobytes(), "<u4")
    assert by_node(EACH_FRAME, data, "pixels", box) == ["Uint32Array", values.tolist()]


@pytest.mark.parametrize(
    ("pixels", "kind"),
    [
        (np.uint8([[1, 200]]), "Uint8Array"),
        (np.uint8([[[1, 2, 3], [250, 251, 252]]]), "Uint8Array"),
        (np.uint16([[1, 60000]]), "Uint16Array"),
        (np.int32([[-70000, 5]]), "Int32Array"),
        (np.float32([[-0.25, 1.5]]), "Float32Array"),
    ],
    ids=["L", "RGB", "I;16", "I", "F"],
)
def test_every_other_mode_has_samples_too(pixels, kind):
    data = encoded(Image.fromarray(pixels), coding="deflate")
    assert by_node(EACH_FRAME, data, "samples") == [kind, pixels.ravel().tolist()]


@pytest.mark.parametrize("shift", [0, 6, 8, 14])
def test_a_stack_gives_its_slices(shift):
    slices = np.stack([grainy(1, top)[..., 0] >> shift for top in range(4)])
    first, *others = map(Image.fromarray, slices.astype(np.uint8 if shift >= 8 else np.uint16))
    data = encoded(first, append_images=others, coding="quick")
    assert by_node(EACH_FRAME, data, "samples")[1] == slices.ravel().tolist()


@pytest.mark.parametrize("stride", [1, 3, 6])
def test_the_zipped_coding_gives_its_pixels(stride):
    pixels = noise("RGB", 8, 5).tobytes()
    shuffled = b"".join(pixels[first::stride] for first in range(stride))
    body = bytes([stride]) + zlib.compress(shuffled)
    data = forge.file(forge.header((8, 5), "RGB", forge.ZIPPED), ("B", body))
    assert by_node(EACH_FRAME, data, "samples")[1] == list(pixels)


def test_the_chunks_about_the_source_are_in_the_metadata():
    data = (CONFORMANCE / "valid" / "stack-metadata.vvc").read_bytes()
    expected = {"exifFirstOnly": True, "unit": 3, "aspect": [9.5, 4.75], "sampleType": "int16"}
    assert by_node(METADATA, data) == expected


def test_each_plane_counts_against_the_limit_on_types():
    data = written(deep_noise(3, 20, 20))
    assert not by_javascript([data], types=400)[0].startswith("[")
    assert by_javascript([data], types=399) == ["[limit-types]"]


def test_it_is_reduced_to_the_means_of_its_high_bytes():
    pixels = grainy(3)
    reduced = np.reshape(high_bytes(pixels).reduce(4).convert("RGBA"), (-1, 4))
    assert np.abs(drawn_at(written(pixels), 4) - reduced).max() <= 1


@pytest.mark.parametrize("channels", [2, 3, 4])
def test_the_viewer_and_an_img_show_the_high_bytes(viewer, site, channels):
    pixels = deep_noise(channels, 37, 21)
    data = written(pixels)
    viewer.pick(data)
    assert_same(viewer.saved(), high_bytes(pixels))

    files = {"a.vvc": data, "a.png": saved(high_bytes(pixels), "PNG")}
    site.open('<img id="ours" src="a.vvc"><img id="png" src="a.png">', files)
    assert site.heard(2) == ["load", "load"]
    assert_same(site.shot("#ours"), site.shot("#png"))


def test_only_the_exact_transparent_colour_is_transparent(viewer):
    pixels = np.uint16([[[1000, 2000, 3000], [1000, 2000, 3001], [1001, 2000, 3000]]])
    viewer.pick(with_chunks(written(pixels), ("K", pixels[0, 0].astype("<u2").tobytes())))
    assert np.asarray(viewer.saved())[0, :, 3].tolist() == [0, 255, 255]


def test_an_array_in_colour_is_not_stretched(viewer):
    pixels = grainy(3)
    viewer.pick(vvformat.encode_array(pixels))
    assert_same(viewer.saved(), high_bytes(pixels))
