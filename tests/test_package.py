import ast
import re

import pytest

import vvformat
from tests.support import ROOT, SAMPLES, python
from vvformat import foreign

LAYERS = [
    {"atomic", "compiled", "notes", "rectangles", "threads"},
    {"layer"},
    {"tree"},
    {"encoder", "file"},
    {"codec", "frames"},
    {"foreign"},
    {"plugin"},
    {"library"},
    {"album", "arrays"},
    {"__init__"},
    {"study", "convert"},
    {"cli"},
]
RANKS = {name: rank for rank, layer in enumerate(LAYERS) for name in layer}


def test_imports_point_one_way():
    for path in (ROOT / "vvformat").rglob("*.py"):
        own = path.relative_to(ROOT / "vvformat").parts[0].removesuffix(".py")
        for other in re.findall(r"^ *from vvformat\.(\w+)", path.read_text(), re.MULTILINE):
            assert other == own or RANKS[other] < RANKS[own], f"{path} imports {other}"


def test_exact_files_need_none_of_the_heavy_libraries():
    code = """
import io, sys, vvformat
from PIL import Image
Image.open(sys.argv[1]).save(io.BytesIO(), "VVC", lossless=True)
print(sorted({"scipy", "click", "rich", "matplotlib"} & set(sys.modules)))
"""
    assert ast.literal_eval(python(code, SAMPLES / "flight.vvc")) == []


@pytest.mark.parametrize("name", vvformat.__all__)
def test_each_public_name_is_documented(name):
    assert getattr(vvformat, name).__doc__
    assert name in (ROOT / "docs" / "python.md").read_text()


def test_only_a_formats_own_module_knows_its_name():
    names = "|".join(name for name in foreign.FORMATS)
    for path in (ROOT / "vvformat").rglob("*.py"):
        if "foreign" not in path.parts:
            assert not re.search(rf'(==|!=|\bin) [(\[{{]?"({names})"', path.read_text()), path


def test_registering_and_opening_other_formats_load_neither_numpy_nor_construct():
    code = """
import sys, vvformat
from PIL import Image
Image.open(sys.argv[1]).load()
print(sorted({"numpy", "construct"} & set(sys.modules)), Image.open(sys.argv[2]).format)
"""
    assert python(code, SAMPLES / "chart.png", SAMPLES / "flight.vvc").split() == ["[]", "VVC"]
