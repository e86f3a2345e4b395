"""The recipes that are files of their own. `test_docs.py` runs the others."""

import re
import subprocess
import sys
from pathlib import Path

import numpy as np

from tests.albums import mask, shot
from tests.support import ROOT, python

RECIPES = (ROOT / "docs" / "recipes.md").read_text()

SCREENSHOT_TESTS = """
from PIL import Image

def test_login(check_screenshot):
    check_screenshot("login.png", Image.open("screen-1.png"))

def test_order(check_screenshot):
    check_screenshot("order.png", Image.open("screen-2.png"))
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
    Path("new/login.png").unlink()
    run(block("accept"))
    assert outcome().startswith("2 passed")


def test_masks_in_a_data_loader(run):
    Path("masks").mkdir()
    for number in range(8):
        mask(number).save(f"masks/{number}.png")
    run(re.search("`(vvconvert -r masks .*?)`", RECIPES)[1])
    Path("masks.py").write_text(block("masks.py"))
    assert python(LOADER).strip() == str([int(np.asarray(mask(n)).sum()) for n in range(8)])
