"""The JavaScript decoder, against the conformance files and against the Python one."""

import hashlib
import json
import os
import random
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image
from recipes import forge

import vvformat
from tests.forgeries import MANIFEST, damaged_files, odd_files
from tests.programs import program
from tests.support import CONFORMANCE, SAMPLES, drawn_parts, photo, sample, saved, tree_of
from tests.web.support import all_holes

SMALL = {"pixels": 100_000, "frames": 50}

EACH_LINE = """
const VVC = require(process.argv[1]), { createHash } = require("node:crypto");
for (const line of require("node:fs").readFileSync(0, "ascii").split("\\n")) {
  try {
    const file = VVC.decode(Buffer.from(line, "hex"), JSON.parse(process.argv[2]));
    console.log(createHash("sha256").update(VVC.allPixels(file)).digest("hex"));
  } catch (error) {
    if (!(error instanceof VVC.VVCError)) throw error;
    console.log(`[${error.rule}]`);
  }
}
"""

# Draws each of some boxes, and prints its values and how many patches are then in the cache.
EACH_BOX = """
const bytes = require("node:fs").readFileSync(0);
const [tree] = require(process.argv[1]).decode(bytes).parts;
bytes.fill(0);
for (const box of JSON.parse(process.argv[2])) {
  console.log(JSON.stringify([[...tree.pixels({ box })], tree.layer.cache.decoded.size]));
}
"""


@pytest.fixture(autouse=True)
def _node():
    program("node")


def by_javascript(files, before="", **limits):
    """For each file the hash of its pixels, or the rule that it breaks."""
    command = ["node", "-e", before + EACH_LINE, SAMPLES / "web" / "vvc.js", json.dumps(limits)]
    lines = "\n".join(data.hex() for data in files)
    return subprocess.check_output(command, input=lines, text=True).splitlines()


def by_python(data, **limits):
    try:
        return hashlib.sha256(
            b"".join(map(np.ndarray.tobytes, drawn_parts(data, **limits)))
        ).hexdigest()
    except vvformat.VVCError:
        return None


def boxes_by_javascript(data, *boxes):
    command = ["node", "-e", EACH_BOX, SAMPLES / "web" / "vvc.js", json.dumps(boxes)]
    return list(map(json.loads, subprocess.check_output(command, input=data).splitlines()))


def forged_stream(rng):
    """Runs of random bytes, and of mostly 0xFF or 0x00, which reach huge values and every clamp."""
    stream = bytearray(rng.randbytes(rng.choice((0, 4, 12))))
    for _ in range(rng.choice((1, 1, 3, 12))):
        usual, share = rng.choice((0, 255)), rng.choice((0, 0.5, 0.9, 0.99, 1))
        length = rng.randrange(rng.choice((8, 100, 3000)))
        stream += bytes(usual if rng.random() < share else byte for byte in rng.randbytes(length))
    return bytes(stream)


def forged_patches(seed, count):
    rng = random.Random(seed)
    for _ in range(count):
        size = tuple(rng.randint(1, rng.choice((4, 20, 70))) for _ in "xy")
        yield all_holes(size, rng.choice(("L", "RGB")), (0, 0, *size, forged_stream(rng)))


def test_it_passes_the_conformance_runner():
    command = [sys.executable, CONFORMANCE / "run.py", "node", SAMPLES / "web" / "decode.js"]
    said = subprocess.run(command, capture_output=True, text=True).stdout
    assert said == f"{len(MANIFEST)} of {len(MANIFEST)} files pass\n"


def test_a_name_in_an_error_cannot_control_the_terminal(tmp_path):
    (path := tmp_path / "a\x1b[2J\x9b.vvc").write_bytes(b"no picture")
    command = ["node", SAMPLES / "web" / "decode.js", path]
    said = subprocess.run(command, capture_output=True, text=True).stderr
    assert "a%1B[2J%C2%9B.vvc: this is not a .vvc image" in said


def test_it_names_the_rule_that_each_invalid_file_breaks():
    rules = {name: case["rule"] for name, case in MANIFEST.items() if "rule" in case}
    files = [(CONFORMANCE / name).read_bytes() for name in rules]
    assert by_javascript(files) == [f"[{rule}]" for rule in rules.values()]


def test_it_reads_files_that_the_encoder_would_never_write():
    files, pixels = zip(*odd_files(seed=3, count=150), strict=True)
    assert by_javascript(files) == [hashlib.sha256(each).hexdigest() for each in pixels]


@pytest.mark.compiled
def test_it_reads_what_the_encoder_writes_today():
    images = [sample(name) for name in ("photo", "interface", "chart")]
    files = [
        saved(image, **goal) for image in images for goal in ({"lossless": True}, {"psnr": 33})
    ]
    assert by_javascript(files) == list(map(by_python, files))


@pytest.mark.compiled
def test_it_reads_the_layers_that_the_encoder_writes_today():
    page = sample("interface", "RGB", (0, 0, 400, 300))
    page.paste(photo(), (131, 77))
    images = [page, photo("L"), photo(size=(97, 131)), photo(size=(257, 33))]
    for mode in "LA", "RGBA":
        images.append(photo(mode, (75, 61)))
        images[-1].putalpha(Image.linear_gradient("L").resize((75, 61)))
    goals = {"quality": 30}, {"quality": 90}, {"psnr": 36}
    files = [saved(image, **goal) for image in images for goal in goals]
    moved = photo()
    moved.paste(photo(size=(40, 30)), (71, 50))
    files.append(saved(photo(), append_images=[moved, moved.rotate(180)], quality=60))
    assert all("W" in dict(forge.chunks_of(data)) for data in files)
    assert by_javascript(files) == list(map(by_python, files))


@pytest.mark.compiled
def test_both_decoders_agree_on_forged_patches():
    files = list(forged_patches(seed=5, count=int(os.environ.get("FUZZ_PATCHES", "500"))))
    theirs = by_javascript(files)
    assert list(map(by_python, files)) == theirs
    # Many small patches come out all grey, black or white, but enough must not.
    assert len(set(theirs)) > len(files) // 8


@pytest.mark.compiled
def test_both_decoders_agree_on_the_widest_and_the_tallest_patches():
    streams = random.Random(7)
    sizes = [(4096, 5), (4095, 6), (5, 4096), (6, 4095)] * 4
    files = [all_holes(size, "L", (0, 0, *size, streams.randbytes(30_000))) for size in sizes]
    assert by_javascript(files) == list(map(by_python, files))


def test_a_box_decodes_only_the_patches_that_show_in_it():
    rng = random.Random(6)
    hidden, wide, small = (2, 2, 5, 5), (0, 0, 20, 9), (15, 3, 12, 6)
    data = all_holes(
        (30, 9), "L", *[(*patch, rng.randbytes(300)) for patch in (hidden, wide, small)]
    )
    boxes = (27, 0, 30, 9), (1, 1, 9, 8), (13, 2, 29, 7)
    expected = [tree_of(data).render(box=box).ravel().tolist() for box in boxes]
    assert boxes_by_javascript(data, *boxes) == [[expected[n], n] for n in range(3)]


def test_the_limit_on_the_layer_may_be_reached_but_not_passed():
    data, needed = all_holes((5, 4), "L", (0, 0, 5, 4, b""), (1, 1, 2, 2, b"")), 133 * 132 + 130**2
    assert by_javascript([data], layer=needed) == [by_python(data)]
    assert by_javascript([data], layer=needed - 1) == ["[limit-layer]"]


def test_both_decoders_agree_on_damaged_files():
    files = list(damaged_files(seed=4, count=int(os.environ.get("FUZZ_FILES", "3000"))))
    theirs = [None if line.startswith("[") else line for line in by_javascript(files, **SMALL)]
    assert [by_python(data, **SMALL) for data in files] == theirs
    assert 100 < theirs.count(None) < len(files) - 100
