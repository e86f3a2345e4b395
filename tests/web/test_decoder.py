"""The JavaScript decoder, against the conformance files and against the Python one."""

import hashlib
import json
import os
import subprocess
import sys
from itertools import count

import pytest

import vvformat
from tests.forgeries import MANIFEST, damaged_files, odd_files
from tests.support import CONFORMANCE, SAMPLES, program, sample, saved, tree_of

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


@pytest.fixture(autouse=True)
def _node():
    program("node")


def by_javascript(files, **limits):
    """For each file the hash of its pixels, or the rule that it breaks."""
    command = ["node", "-e", EACH_LINE, SAMPLES / "web" / "vvc.js", json.dumps(limits)]
    lines = "\n".join(data.hex() for data in files)
    return subprocess.check_output(command, input=lines, text=True).splitlines()


def by_python(data, **limits):
    digest = hashlib.sha256()
    try:
        for part in count():
            tree = tree_of(data, part=part, limits=vvformat.Limits(**limits))
            for frame in range(tree.n_frames):
                digest.update(tree.render(frame=frame).tobytes())
    except vvformat.VVCError:
        return None
    except ValueError:  # there are no more parts
        return digest.hexdigest()


def test_it_passes_the_conformance_runner():
    command = [sys.executable, CONFORMANCE / "run.py", "node", SAMPLES / "web" / "decode.js"]
    said = subprocess.run(command, capture_output=True, text=True).stdout
    assert said == f"{len(MANIFEST)} of {len(MANIFEST)} files pass\n"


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


def test_both_decoders_agree_on_damaged_files():
    files = list(damaged_files(seed=4, count=int(os.environ.get("FUZZ_FILES", "3000"))))
    theirs = [None if line.startswith("[") else line for line in by_javascript(files, **SMALL)]
    assert [by_python(data, **SMALL) for data in files] == theirs
    assert 100 < theirs.count(None) < len(files) - 100
