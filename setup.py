"""Compile each module that has a .pxd file beside it. The rest is in pyproject.toml."""

import os
import re
import runpy
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import BaseError, CCompilerError

JOINED = [*Path("vvformat").rglob("model.py")]
"""Each is compiled as one unit with the modules of its folder that it imports."""
CONSTANTS = [*Path("vvformat").rglob("constants.py")]
GENERATED = Path("build/joined")
FLAGS = ["-g0", "-DCYTHON_INLINE=inline __attribute__((always_inline))"]
JOINED_FLAGS = ["-fno-tree-vectorize"]
"""In the models, vectors of what was just stored piecewise would stall."""


class AllOrNothing(build_ext):
    """The compiled modules call each other's C functions, so half of them would be no use."""

    def run(self) -> None:
        self.parallel = self.parallel or os.cpu_count()
        try:
            super().run()
        except (BaseError, CCompilerError, OSError) as error:
            for output in self.get_outputs():
                Path(output).unlink(missing_ok=True)
            self.extensions = []
            self.warn(f"vvformat will run interpreted, since it could not be compiled: {error}")


def generate(path: Path, text: str) -> Path:
    """Write a file under `GENERATED`, unless it has this text already and need not be compiled."""
    target = GENERATED / path
    target.parent.mkdir(parents=True, exist_ok=True)
    if not target.exists() or target.read_text("utf-8") != text:
        target.write_text(text, "utf-8")
    return target


def declare_constants(source: Path) -> None:
    """Give Cython each shared constant under a C name that is the number itself."""
    lines = ["cdef extern from *:"]
    for name, value in runpy.run_path(str(source)).items():
        if name.isupper():
            kind, suffix = ("int", "") if value < 1 << 31 else ("unsigned int", "u")
            lines.append(f'    const {kind} {name} "{value}{suffix}"')
    generate(source.with_suffix(".pxd"), "\n".join(lines) + "\n")


def joined(unit: Path) -> Path:
    """Write one source of all that `unit` imports from its folder, without those imports."""
    package = re.escape(".".join(unit.parent.parts))
    imports = re.compile(rf"^from {package}\.(\w+) c?import (?:\([^)]*\)|.*)\n", re.MULTILINE)
    shared = re.compile(r"^from vvformat\.constants import .*\n", re.MULTILINE)
    parts: list[Path] = []

    def visit(source: Path) -> None:
        if source not in parts and source not in CONSTANTS:
            for name in imports.findall(source.read_text("utf-8")):
                visit(source.with_stem(name))
            parts.append(source)

    def text_of(suffix: str) -> str:
        # A module that has a C header of its name is that header's twin, and is left out.
        files = [
            part for part in parts[:-1] if suffix == ".pxd" or not part.with_suffix(".h").exists()
        ]
        texts = (part.with_suffix(suffix).read_text("utf-8") for part in files)
        return shared.sub("", imports.sub("", "\n".join(texts)))

    visit(unit)
    own = [each for each in CONSTANTS if each.parent in unit.parents]
    constants = "".join(f"from {'.'.join(each.with_suffix('').parts)} cimport *\n" for each in own)
    generate(unit.with_suffix(".pxd"), constants + text_of(".pxd"))
    return generate(unit, text_of(".py"))


for source in CONSTANTS:
    declare_constants(source)
folders = {unit.parent for unit in JOINED}
declared = (path.with_suffix(".py") for path in sorted(Path("vvformat").rglob("*.pxd")))
sources = {path: path for path in declared if path.exists() and path.parent not in folders}
sources = {unit: joined(unit) for unit in JOINED} | sources  # The longest jobs start first.
extensions = [
    Extension(
        ".".join(module.with_suffix("").parts),
        [source.as_posix()],
        include_dirs=["."],
        depends=[header.as_posix() for header in module.parent.glob("*.h")],
        extra_compile_args=[] if os.name == "nt" else [*FLAGS, *JOINED_FLAGS * (module in JOINED)],
    )
    for module, source in sources.items()
]
directives = {
    "language_level": 3,
    "annotation_typing": False,  # the annotations are for mypy; the C types are in the .pxd files
    "infer_types": True,
    "initializedcheck": False,
    "show_performance_hints": False,  # they all say to lift the bounds checks
    "wraparound": False,
}
setup(
    ext_modules=cythonize(
        extensions,
        build_dir="build",
        include_path=[str(GENERATED), "."],
        compiler_directives=directives,
    ),
    cmdclass={"build_ext": AllOrNothing},
)
