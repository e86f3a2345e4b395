"""Compile each module that has a .pxd file beside it. The rest is in pyproject.toml."""

import os
import re
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import BaseError, CCompilerError

JOINED = Path("vvformat/codings/context/model.py")
"""Is compiled as one unit with the modules of its folder that it imports."""
JOINED_IN = Path("build/joined")
JOINED_FLAGS = [
    # Inline all that is declared so. Vectors of what was just stored piecewise would stall.
    "--param=max-inline-insns-single=2000",
    "--param=inline-unit-growth=200",
    "--param=large-function-growth=1000",
    "-fno-tree-vectorize",
]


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


def joined(unit: Path) -> Path:
    """Write one source of all that `unit` imports from its folder, without those imports."""
    package = re.escape(".".join(unit.parent.parts))
    imports = re.compile(rf"^from {package}\.(\w+) c?import .*\n", re.MULTILINE)
    parts: list[Path] = []

    def visit(source: Path) -> None:
        if source not in parts:
            for name in imports.findall(source.read_text("utf-8")):
                visit(source.with_stem(name))
            parts.append(source)

    visit(unit)
    target = JOINED_IN / unit
    target.parent.mkdir(parents=True, exist_ok=True)
    for suffix in (".py", ".pxd"):
        texts = (part.with_suffix(suffix).read_text("utf-8") for part in parts[:-1])
        text, path = imports.sub("", "\n".join(texts)), target.with_suffix(suffix)
        if not path.exists() or path.read_text("utf-8") != text:  # else it would compile anew
            path.write_text(text, "utf-8")
    return target


declared = (path.with_suffix(".py") for path in sorted(Path("vvformat").rglob("*.pxd")))
sources = {path: path for path in declared if path.exists() and path.parent != JOINED.parent}
sources[JOINED] = joined(JOINED)
extensions = [
    Extension(
        ".".join(module.with_suffix("").parts),
        [source.as_posix()],
        include_dirs=["."],
        depends=[header.as_posix() for header in module.parent.glob("*.h")],
        extra_compile_args=[] if os.name == "nt" else ["-g0", *JOINED_FLAGS * (module == JOINED)],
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
        include_path=[str(JOINED_IN), "."],
        compiler_directives=directives,
    ),
    cmdclass={"build_ext": AllOrNothing},
)
