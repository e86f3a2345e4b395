"""Find the programs that tests run. A name on the PATH is not believed until the program answers.

`convert`, for one, is also a disk tool of Windows and a common name for a private script.
"""

import os
import re
import shutil
import subprocess
from contextlib import suppress
from functools import cache

import pytest

PROGRAMS = {
    "arm-gcc": (("aarch64-linux-gnu-gcc",), "-v", "Target: aarch64"),
    "cc": (("cc",), "-v", r"version \d"),
    "chromium": (("chromium", "chromium-browser", "google-chrome"), "--version", "Chrom"),
    "desktop-file-validate": (("desktop-file-validate",), "--help", "Validate desktop entry"),
    "djpeg": (("djpeg",), "-version", "libjpeg-turbo"),
    "exiftool": (("exiftool",), "-ver", r"^\d+\.\d+$"),
    "file": (("file",), "--version", r"^file-\d"),
    "gio": (("gio",), "version", r"^\d+\.\d+"),
    "git": (("git",), "--version", "^git version"),
    "firefox": (("firefox-esr", "firefox"), "--version", "Mozilla Firefox"),
    "ImageMagick": (("magick", "convert"), "-version", "Version: ImageMagick"),
    "node": (("node", "nodejs"), "--version", r"^v\d+\."),
    "npm": (("npm",), "--version", r"^\d+\.\d+"),
    "pdfimages": (("pdfimages",), "-v", "Poppler"),
    "pdfinfo": (("pdfinfo",), "-v", "Poppler"),
    "qemu": (("qemu-aarch64",), "--version", "^qemu-aarch64 version"),
    "update-mime-database": (("update-mime-database",), "-v", "shared-mime-info"),
}
"""For each program: its commands, the flag that makes it say what it is, and its answer."""


def program(name):
    """Return the program's path. Without the program a test is skipped, but in CI it fails."""
    path = find(name, os.environ["PATH"])
    if path is None:
        (pytest.fail if "CI" in os.environ else pytest.skip)(f"{name} is not on the PATH")
    return path


@cache
def find(name, search_path):
    commands, flag, answer = PROGRAMS[name]
    for folder in search_path.split(os.pathsep):
        for path in filter(None, (shutil.which(command, path=folder) for command in commands)):
            with suppress(OSError, subprocess.TimeoutExpired):
                said = subprocess.run([path, flag], input=b"", capture_output=True, timeout=60)
                if re.search(answer.encode(), said.stdout + said.stderr, re.MULTILINE):
                    return path
    return None
