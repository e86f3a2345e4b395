"""What release 1 wrote and promised. The data in this folder is its record, and never changes.

The .txt files are the examples of its manual. `test_conformance.py` checks its files' pixels.
"""

import hashlib
import json
import subprocess
from pathlib import Path

import pytest
from PIL import Image

from tests.examples import code_in, run_commands, run_doctests
from tests.programs import program
from tests.release_1.surface import surface
from tests.support import ROOT

HERE = Path(__file__).parent

pytestmark = pytest.mark.usefixtures("beside_the_samples")


def test_its_files_are_as_it_wrote_them_and_open():
    listed = [line.split() for line in (HERE / "files.sha256").read_text().splitlines()]
    assert [
        [hashlib.sha256((ROOT / name).read_bytes()).hexdigest(), name] for _, name in listed
    ] == listed
    for name in (name for _, name in listed if "invalid" not in name and "world" not in name):
        with Image.open(ROOT / name) as image:
            image.verify()


def test_its_names_arguments_defaults_and_flags_are_all_still_there():
    today = surface()
    for name, then in json.loads((HERE / "surface.json").read_text()).items():
        placed = [each for each in then if each[0] != "*"]
        assert today[name][: len(placed)] == placed, name
        assert set(then) <= set(today[name]), name


def test_its_python_examples_print_what_they_did():
    run_doctests(HERE / "python.txt")


@pytest.mark.parametrize("page", ["readme.txt", "commands.txt"])
def test_its_commands_succeed(page):
    run_commands(HERE / page)


def test_its_javascript_example_prints_what_it_did():
    command = [program("node"), "-e", code_in(HERE / "javascript.txt", "js")]
    assert subprocess.check_output(command, cwd="samples/web")[:9] == b"32768 RGB"
