"""Fixtures that run the commands, each test in an empty folder."""

import json
import os
import subprocess
import sys
from dataclasses import dataclass

import pytest
from click.testing import CliRunner
from PIL import Image

from vvformat.cli import vvcompare, vvconvert, vvinfo

COMMANDS = {
    "vvconvert": vvconvert.vvconvert,
    "vvinfo": vvinfo.vvinfo,
    "vvcompare": vvcompare.vvcompare,
}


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
    monkeypatch.setattr(Image, "MAX_IMAGE_PIXELS", Image.MAX_IMAGE_PIXELS)  # the commands set it
    monkeypatch.setattr(os, "environ", os.environ.copy())


@pytest.fixture
def run():
    """Run a command line in this process, and check its exit status."""

    def run(line, *more, status=0):
        name, *arguments = line.split()
        arguments += map(str, more)
        result = CliRunner().invoke(COMMANDS[name], arguments, catch_exceptions=False)
        assert result.exit_code == status, result.output
        return Outcome(result.exit_code, result.stdout, result.stderr)

    return run


@pytest.fixture
def start():
    """Start vvconvert as a process of its own, which is killed if the test leaves it running."""
    processes = []

    def start(*arguments, **options):
        command = [sys.executable, "-c", "from vvformat.cli.vvconvert import main; main()"]
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
        processes.append(
            subprocess.Popen([*command, *arguments], start_new_session=True, **options)
        )
        return processes[-1]

    yield start
    for process in processes:
        with process:
            process.kill()
