import ast
import re
from collections import Counter

import pytest

import vvformat
from tests.support import ROOT, SAMPLES, python
from vvformat import codings, foreign
from vvformat.codings.table import CODING_NUMBERS
from vvformat.modes import MODES

LAYERS = [
    {"ndarrays"},
    {"compiled", "constants", "errors", "escaping", "notes", "rectangles", "threads"},
    {"atomic", "binary", "compilation", "limits", "metadata", "modes"},
    {"budget", "colour_space", "layer", "widening"},
    {"tree"},
    {"codings"},
    {"encoder", "file"},
    {"compressor", "frames"},
    {"foreign"},
    {"plugin"},
    {"api"},
    {"album", "arrays"},
    {"__init__"},
    {"study", "convert"},
    {"diff", "integration"},
    {"cli"},
]
RANKS = {name: rank for rank, layer in enumerate(LAYERS) for name in layer}
MODULES = {
    path.relative_to(ROOT / "vvformat").with_suffix("").parts: ast.parse(path.read_text())
    for path in (ROOT / "vvformat").rglob("*.py")
}


def imports_in(module):
    """Yield each thing that a module imports from vvformat, as the parts of its full name."""
    for node in ast.walk(module):
        if isinstance(node, ast.Import | ast.ImportFrom):
            start = [node.module] if isinstance(node, ast.ImportFrom) else []
            names = (".".join([*start, each.name]).split(".") for each in node.names)
            yield from (tuple(name[1:]) for name in names if name[0] == "vvformat" and name[1:])


def strings_compared_in(module):
    """Yield the strings that a module tests something against, with what it tests."""
    for node in ast.walk(module):
        if isinstance(node, ast.Compare):
            for side in (node.left, *node.comparators):
                for each in (
                    side.elts if isinstance(side, ast.Tuple | ast.List | ast.Set) else [side]
                ):
                    if isinstance(each, ast.Constant):
                        yield each.value, ast.unparse(node)


def test_imports_point_one_way():
    for (own, *_), module in MODULES.items():
        for other, *_ in imports_in(module):
            assert other == own or RANKS[other] < RANKS[own], f"{own} imports {other}"


def test_nothing_outside_codings_imports_its_parts_or_compares_a_codings_name():
    for name, module in MODULES.items():
        if name[0] != "codings":
            wanted = {each[1] for each in imports_in(module) if each[0] == "codings" and each[1:]}
            used = re.findall(r"\bcodings\.(\w+)", ast.unparse(module))
            assert {*wanted, *used} <= set(codings.__all__), name
            assert [
                test for value, test in strings_compared_in(module) if value in CODING_NUMBERS
            ] == []


def test_no_coding_reaches_into_another():
    for (package, own, *_), module in ((n, m) for n, m in MODULES.items() if n[1:]):
        if package == "codings" and own in CODING_NUMBERS:
            others = {each[1] for each in imports_in(module) if each[0] == "codings"}
            assert others & set(CODING_NUMBERS) <= {own}


def test_a_mode_is_asked_for_its_facts_and_its_name_is_never_compared():
    for name, module in MODULES.items():
        tests = [test for value, test in strings_compared_in(module) if value in MODES]
        assert [test for test in tests if "mode.name" in test] == [], name


def test_no_two_classes_have_one_name():
    names = [
        node.name
        for each in MODULES.values()
        for node in each.body
        if isinstance(node, ast.ClassDef)
    ]
    assert [name for name, count in Counter(names).items() if count > 1] == []


def test_a_constant_of_the_codec_is_defined_once():
    """Each other format, command and study has its own words, such as its HEADER."""
    defined = Counter(
        target.id
        for (package, *_), module in MODULES.items()
        if package not in ("foreign", "cli", "study")
        for node in module.body
        if isinstance(node, ast.Assign)
        for target in ast.walk(node.targets[0])
        if isinstance(target, ast.Name) and target.id.isupper() and len(target.id) > 1
        if f".{target.id}" not in ast.unparse(node.value)  # That only gives it a C type.
    )
    assert [name for name, count in defined.items() if count > 1] == ["CODING"]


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
    manual = (ROOT / "docs" / "python.md").read_text()
    # The name must start a piece of code, because "read" and "Tree" are also plain words.
    assert re.search(rf"`(vvformat\.)?{name}[`(]", manual), f"{name} is not in the manual"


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
