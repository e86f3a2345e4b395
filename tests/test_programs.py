import os
import re
from pathlib import Path

from tests.programs import PROGRAMS, find
from tests.support import ROOT


def script(path, says):
    Path(path).parent.mkdir()
    Path(path).write_text(f"#!/bin/sh\necho {says}\n")
    Path(path).chmod(0o755)
    return str(Path(path).parent.resolve())


def test_a_program_that_only_has_the_right_name_is_passed_over():
    other = script("other/convert", "Converts FAT volumes to NTFS")
    real = script("real/convert", "Version: ImageMagick 6.9")
    assert find("ImageMagick", other) is None
    assert find("ImageMagick", os.pathsep.join([other, real])) == f"{real}/convert"


def test_ci_installs_every_program_that_the_tests_run():
    needs = re.findall(r"^need (\S+)", (ROOT / ".ci" / "run").read_text(), re.MULTILINE)
    assert [name for name, (commands, *_) in PROGRAMS.items() if not {*commands} & {*needs}] == []
