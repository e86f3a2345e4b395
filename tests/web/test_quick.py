"""The quick coding in JavaScript, beyond what the conformance files hold it to."""

import base64
import json
import random
import subprocess

import numpy as np
import pytest
from PIL import Image
from recipes import forge

from tests.forgeries import MANIFEST
from tests.programs import program
from tests.support import CONFORMANCE, SAMPLES, sample, tree_of
from tests.web.support import WEB, encoded, noise
from tests.web.test_decoder import by_javascript, by_python
from tests.web.test_means import drawn_at

VALID = CONFORMANCE / "valid"
WITHOUT_KERNEL = "delete globalThis.WebAssembly;"
# This makes the run fail unless the kernel has been started.
WITH_KERNEL = """
const { Instance } = WebAssembly;
process.exitCode = 1;
WebAssembly.Instance = function (...given) {
  const instance = new Instance(...given);
  process.exitCode = 0;
  return instance;
};
"""

# Prints the values of a box: as drawn, from its types, and by walking down the tree.
THREE_WAYS = """
const bytes = require("node:fs").readFileSync(0);
const [tree] = require("./vvc.js").decode(bytes).parts;
bytes.fill(0);
const options = JSON.parse(process.argv[1]), [left, top, right, bottom] = options.box;
const walked = [];
for (let y = top; y < bottom; y++) {
  for (let x = left; x < right; x++) {
    let type = tree.frames[options.frame];
    tree.children.forEach((children, level) => {
      const shift = tree.levels - 2 - level;
      type = children[4 * type + 2 * ((y >> shift) & 1) + ((x >> shift) & 1)];
    });
    walked.push(tree.values[type]);
  }
}
const typed = Array.from(tree.types(options), (type) => tree.values[type]);
console.log(JSON.stringify([[...tree.pixels(options)], typed, walked]));
"""


def test_a_box_of_a_later_frame_is_the_same_with_and_without_the_tree():
    frames = [noise("L", 37, 21, seed) for seed in range(3)]
    data = encoded(frames[0], append_images=frames[1:], coding="quick")
    options = {"frame": 2, "box": (5, 3, 37, 20)}
    command = [program("node"), "-e", THREE_WAYS, json.dumps(options)]
    said = subprocess.check_output(command, input=data, cwd=WEB)
    assert json.loads(said) == [list(frames[2].crop(options["box"]).tobytes())] * 3


@pytest.mark.parametrize("mode", ["1", "P", "LA", "RGB", "RGBA", "CMYK", "I;16"])
def test_it_is_reduced_to_the_same_means_as_a_tree(mode):
    image = noise(mode, 301, 219)
    quick, deflate = (encoded(image, coding=coding) for coding in ("quick", "deflate"))
    for side in 1, 8, 512:
        assert np.abs(drawn_at(quick, side) - drawn_at(deflate, side)).max() <= (side > 1)


def test_the_means_include_the_layer():
    data = (VALID / "quick-layer.vvc").read_bytes()
    whole = Image.fromarray(tree_of(data).render()).convert("RGBA")
    for side in 1, 4:
        reduced = np.reshape(whole.reduce(side), (-1, 4))
        assert np.abs(drawn_at(data, side) - reduced).max() <= (side > 1)


@pytest.mark.compiled
def test_both_decoders_agree_on_damaged_bodies():
    program("node")
    rng, files = random.Random(8), []
    kinds = "quick", "deep", "ranked", "stack", "zipped"
    for path in sorted(path for kind in kinds for path in VALID.glob(f"{kind}-*.vvc")) * 6:
        chunks = list(forge.chunks_of(path.read_bytes()))
        at = [tag for tag, _ in chunks].index("B")
        body = bytearray(chunks[at][1])
        body[rng.randrange(min(len(body), rng.choice((12, len(body)))))] ^= 1 << rng.randrange(8)
        chunks[at] = "B", bytes(body)
        files.append(forge.file(*chunks))
    answers = by_javascript(files, WITH_KERNEL)
    assert by_javascript(files, WITHOUT_KERNEL) == answers
    assert list(map(by_python, files)) == [None if line[0] == "[" else line for line in answers]


def test_without_webassembly_every_conformance_file_gives_its_pixels_or_its_rule():
    program("node")
    files = [(CONFORMANCE / name).read_bytes() for name in MANIFEST]
    expected = [case.get("sha256") or f"[{case['rule']}]" for case in MANIFEST.values()]
    assert by_javascript(files, WITHOUT_KERNEL) == expected


@pytest.mark.compiled
def test_with_and_without_webassembly_it_reads_what_the_encoder_writes_today():
    program("node")
    modes = "1", "L", "P", "LA", "RGB", "RGBA", "CMYK", "YCbCr", "I", "F"
    images = [
        sample(name, "RGB", (0, 0, 203, 150)).convert(mode)
        for name in ("photo", "interface")
        for mode in modes
    ]
    images += [noise(mode, 67, 45) for mode in modes]
    files = [encoded(each, append_images=[each.rotate(3)], coding="quick") for each in images]
    expected = list(map(by_python, files))
    assert by_javascript(files, WITH_KERNEL) == by_javascript(files, WITHOUT_KERNEL) == expected


@pytest.mark.parametrize("script", ["vvc.js", "vvc-img.js", "vvc-viewer.js"])
def test_each_script_has_the_prior_once(script):
    prior = (SAMPLES.parent / "vvformat" / "codings" / "quick" / "prior.bin").read_bytes()
    assert (WEB / script).read_bytes().count(base64.b64encode(prior)) == 1
