"""Compile each module that has a .pxd file beside it. The rest is in pyproject.toml."""

import os
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import BaseError, CCompilerError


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


sources = [path.with_suffix(".py") for path in sorted(Path("vvformat").rglob("*.pxd"))]
extensions = [
    Extension(
        ".".join(source.with_suffix("").parts),
        [source.as_posix()],
        extra_compile_args=[] if os.name == "nt" else ["-g0"],
    )
    for source in sources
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
    ext_modules=cythonize(extensions, build_dir="build", compiler_directives=directives),
    cmdclass={"build_ext": AllOrNothing},
)
