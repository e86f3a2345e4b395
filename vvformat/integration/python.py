"""Make every program of this Python environment register the Pillow plugin."""

import os
import site
import sysconfig
from collections.abc import Iterator
from pathlib import Path

from vvformat.integration.files import SetupError, removed, written

HOOK_MODULE = "_vvformat_hook"


def install() -> Iterator[str]:
    if not (folders := _site_folders()):
        raise SetupError("this environment is read-only: install vvformat in a virtual environment")
    module = folders[0] / f"{HOOK_MODULE}.py"
    yield from written(module, Path(__file__).with_name("hook.py").read_bytes())
    yield from written(module.with_suffix(".pth"), f"import {HOOK_MODULE}\n".encode())


def undo() -> Iterator[str]:
    for folder in _site_folders():
        for suffix in (".pth", ".py"):
            yield from removed(folder / (HOOK_MODULE + suffix))
        for compiled in folder.glob(f"__pycache__/{HOOK_MODULE}.*.pyc"):
            compiled.unlink()


def _site_folders() -> list[Path]:
    """Return the folders whose .pth files Python runs and that the user may write, best first."""
    own = sysconfig.get_path("purelib")
    folders = [own] * os.access(own, os.W_OK)
    return list(map(Path, folders + [site.getusersitepackages()] * bool(site.ENABLE_USER_SITE)))
