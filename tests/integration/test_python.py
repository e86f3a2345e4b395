"""`vvsetup python`, in a new environment that sees the packages of this one."""

import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from tests.support import ROOT, SAMPLES

SETUP = "from vvformat.cli.vvsetup import main; main()"
OPEN = "from PIL import Image\nwith Image.open(sys.argv[1]) as image: print(image.format)"


def inside(code, *arguments):
    command = [Path("env/bin/python").absolute(), "-W", "error", "-c", f"import sys\n{code}"]
    done = subprocess.run([*command, *arguments], capture_output=True, text=True)
    return (done.stdout + done.stderr).strip()


@pytest.fixture(autouse=True)
def packages(_in_an_empty_folder):
    if sys.platform == "win32":
        pytest.skip("the environment has another layout")
    venv.create("env", symlinks=True)
    (folder,) = Path("env").absolute().glob("lib/*/site-packages")
    (folder / "paths.pth").write_text(f"{ROOT}\n{sysconfig.get_path('purelib')}\n")
    assert f"wrote {folder}/_vvformat_hook.pth" in inside(SETUP, "python")
    return folder


@pytest.mark.parametrize(
    "before",
    [
        "",
        "import vvformat",
        "import PIL.ImageFile",
        "import importlib.util; importlib.util.find_spec('PIL.Image')",
    ],
)
def test_any_program_opens_a_file_however_it_comes_to_import_pillow(before):
    assert inside(f"{before}\n{OPEN}", SAMPLES / "flight.vvc") == "VVC"


def test_nothing_is_imported_before_pillow_and_no_trace_is_left_in_it():
    code = """
print([name for name in sys.modules if name.startswith(("PIL", "vvformat"))])
from PIL import Image
print(type(Image.__loader__).__name__, "Watcher" in repr(sys.meta_path), "numpy" in sys.modules)
"""
    assert inside(code).splitlines() == ["[]", "SourceFileLoader False False"]


def test_imageio_and_scikit_image_write_and_read_the_format():
    code = """
import imageio.v3, numpy, skimage.io
imageio.v3.imwrite("a.vvc", pixels := numpy.eye(9, dtype="u1"))
print(open("a.vvc", "rb").read(4), numpy.array_equal(skimage.io.imread("a.vvc"), pixels))
"""
    assert inside(code).splitlines()[0] == r"b'\x89VVC' True"


def test_pillow_still_works_once_vvformat_is_gone(packages):
    (packages / "paths.pth").write_text(sysconfig.get_path("purelib"))
    code = f"sys.modules['vvformat'] = None\n{OPEN}"
    assert inside(code, SAMPLES / "chart.png") == "PNG"


def test_undo_removes_all_of_it(packages):
    assert inside(SETUP, "python", "--undo").count("removed") == 2
    assert list(packages.rglob("*vvformat*")) == []
    assert "cannot identify image file" in inside(OPEN, SAMPLES / "flight.vvc")
