"""The recipes that are files of their own. `test_docs.py` runs the others."""

import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from tests.albums import mask, shot
from tests.programs import program
from tests.support import ROOT, loaded, picture, python, same

RECIPES = (ROOT / "docs" / "recipes.md").read_text()

SCREENSHOT_TESTS = """
from PIL import Image

def test_login(check_screenshot):
    check_screenshot("login.png", Image.open("screen-1.png"))

def test_order(check_screenshot):
    check_screenshot("shop/cart/order.png", Image.open("screen-2.png"))
"""

LOADER = """
import multiprocessing, masks
with multiprocessing.get_context("spawn").Pool(2) as pool:
    data = masks.Masks("masks.vvc")
    print([int(labels.sum()) for labels in pool.map(data.__getitem__, range(len(data)))])
"""


def block(title):
    return re.search(f'```\\w+ title="{title}"\n(.*?)```', RECIPES, re.DOTALL)[1]


def test_reference_screenshots_under_pytest(run):
    def outcome():
        command = [sys.executable, "-m", "pytest", "-q", "--disable-plugin-autoload"]
        return subprocess.run(command, capture_output=True, text=True).stdout.splitlines()[-1]

    Path("conftest.py").write_text(block("conftest.py"))
    Path("test_screens.py").write_text(SCREENSHOT_TESTS)
    for number in (1, 2):
        shot(number).save(f"screen-{number}.png")
    assert outcome().startswith("2 failed")
    run(block("accept"), "-j1")
    shot(3).save("screen-2.png")
    assert outcome().startswith("1 failed, 1 passed")
    marked = np.all(np.asarray(loaded(Path("differences/shop/cart/order.png"))) == (255, 0, 0), 2)
    assert np.array_equal(marked, np.any(np.asarray(shot(2)) != np.asarray(shot(3)), 2))
    git = [program("git"), "-c", "user.name=Test", "-c", "user.email=test@example.invalid"]
    for arguments in (["init"], ["add", "references.vvc"], ["commit", "-m", "Add"]):
        subprocess.run([*git, *arguments], check=True, capture_output=True)
    assert "1 changed" in run(block("accept")).out
    assert outcome().startswith("2 passed")
    show, compare = block("review").splitlines()
    subprocess.run(show, shell=True, check=True)
    assert "changed  shop/cart/order.png" in run(compare, status=1).out


@pytest.mark.parametrize("mode", ["L", "RGB", "RGBA", "P"])
def test_opencv_gets_blue_first_and_gives_it_back(mode):
    exec(block("opencv.py"), recipe := {})
    (image := picture(mode)).save("a.vvc", lossless=True)
    colours = image.convert("RGBA") if mode == "P" else image
    pixels = recipe["imread"]("a.vvc")
    assert pixels.tobytes() == colours.tobytes("raw", colours.mode.replace("RGB", "BGR"))
    recipe["imwrite"]("b.vvc", pixels)
    assert same(loaded(Path("b.vvc")), colours)


def test_a_hugging_face_data_set_gives_the_pictures():
    pytest.importorskip("datasets", reason="it is too large a dependency for the extra 'test'")
    exec(block("hugging_face.py"), recipe := {})
    shot(1).save("a.vvc")
    assert same(recipe["data_set"](".")[0]["image"], shot(1))


def test_masks_in_a_data_loader(run):
    Path("masks").mkdir()
    for number in range(8):
        mask(number).save(f"masks/{number}.png")
    run(re.search("`(vvconvert -r masks .*?)`", RECIPES)[1])
    Path("masks.py").write_text(block("masks.py"))
    assert python(LOADER).strip() == str([int(np.asarray(mask(n)).sum()) for n in range(8)])
