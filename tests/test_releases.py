"""What each release wrote and promised. The data in `release_*/` is its record, and never changes.

The .txt files are the examples of its manual. `test_conformance.py` checks its files' pixels.
"""

import hashlib
import json
from pathlib import Path

import pytest
from PIL import Image

import vvformat
from tests.examples import code_in, run_commands, run_doctests, run_javascript
from tests.support import ROOT
from tests.surface import surface
from vvformat.file.signature import is_album

RELEASES = sorted(Path(__file__).parent.glob("release_*"))
pytestmark = pytest.mark.usefixtures("beside_the_samples")
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)


def each_page_with(language):
    pages = [page for release in RELEASES for page in sorted(release.glob("*.txt"))]
    return pytest.mark.parametrize(
        "page",
        [page for page in pages if code_in(page, language)],
        ids=lambda page: f"{page.parent.name}/{page.stem}",
    )


@each_release
def test_its_files_are_as_it_wrote_them_and_open(release):
    listed = [line.split() for line in (release / "files.sha256").read_text().splitlines()]
    assert [
        [hashlib.sha256((ROOT / name).read_bytes()).hexdigest(), name] for _, name in listed
    ] == listed
    for name in (name for _, name in listed if "invalid" not in name and "world" not in name):
        if is_album((ROOT / name).read_bytes()) and not vvformat.count_parts(ROOT / name):
            continue  # Pillow cannot open an album without members.
        with Image.open(ROOT / name) as image:
            image.verify()


@each_release
def test_its_names_arguments_defaults_and_flags_are_all_still_there(release):
    today = surface()
    for name, then in json.loads((release / "surface.json").read_text()).items():
        # Without a part, `read` once gave only the first plane of a stack, which was wrong.
        then = [each.replace("*part=0", "*part=None") for each in then]
        placed = [each for each in then if each[0] != "*"]
        assert today[name][: len(placed)] == placed, name
        assert set(then) <= set(today[name]), name


@each_page_with("pycon")
def test_its_python_examples_print_what_they_did(page):
    run_doctests(page)


@each_page_with("sh")
def test_its_commands_succeed(page):
    run_commands(page)


@each_page_with("js")
def test_its_javascript_example_prints_what_it_did(page):
    run_javascript(page)
