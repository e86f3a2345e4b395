"""Fixtures that run the commands, each test in an empty folder."""

import json
import os
import subprocess
import sys
from dataclasses import dataclass
from inspect import signature
from pathlib import Path

import pytest
from click.testing import CliRunner

from tests.support import frames_in
from vvformat.cli import convert_files, vvcompare, vvconvert, vvdiff, vvinfo, vvsetup, vvview

COMMANDS = {
    "vvconvert": vvconvert.vvconvert,
    "vvinfo": vvinfo.vvinfo,
    "vvcompare": vvcompare.vvcompare,
    "vvdiff": vvdiff.vvdiff,
    "vvsetup": vvsetup.vvsetup,
    "vvview": vvview.vvview,
}

APART = {"mix_stderr": False} if "mix_stderr" in signature(CliRunner).parameters else {}
"""Before 8.2, click mixes the two streams unless it is told."""


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def rows(self):
        return [json.loads(line) for line in self.out.splitlines()]


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(os, "environ", os.environ.copy())
    os.environ.pop("COLUMNS", None)


@pytest.fixture
def run():
    """Run a command line in this process, and check its exit status."""

    def run(line, *more, status=0):
        name, *arguments = line.split()
        arguments += map(str, more)
        result = CliRunner(**APART).invoke(COMMANDS[name], arguments, catch_exceptions=False)
        assert result.exit_code == status, result.output
        return Outcome(result.exit_code, result.stdout, result.stderr)

    return run


@pytest.fixture
def start():
    """Start vvconvert as a process of its own, which is killed if the test leaves it running."""
    processes = []

    def start(*arguments, **options):
        command = [sys.executable, "-c", "from _vvformat_commands import vvconvert; vvconvert()"]
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
        processes.append(
            subprocess.Popen([*command, *arguments], start_new_session=True, **options)
        )
        return processes[-1]

    yield start
    for process in processes:
        with process:
            process.kill()


@pytest.fixture
def there_and_back(run):
    """Returns the paths of the .vvc and of what it became, and the notes of both steps."""

    def convert(name, to, flags=""):
        (first,) = run(f"vvconvert {name} -o there.vvc --lossless --json {flags}").rows
        (second,) = run(f"vvconvert there.vvc -o back.{to} --json").rows
        return Path("there.vvc"), Path(f"back.{to}"), " ".join(first["notes"] + second["notes"])

    return convert


@pytest.fixture
def converted():
    """Convert one file exactly, in this thread. Returns its result, and the frames of the .vvc."""

    def convert(name, **options):
        (result,) = convert_files([name], force=True, lossless=True, **options)
        if result.status != "converted" or not result.output.endswith(".vvc"):
            return result, []
        return result, frames_in(result.output)

    return convert
