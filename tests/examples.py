"""Run the examples on a page of Markdown."""

import doctest
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.programs import program
from tests.support import SAMPLES, python

LEFT_TO_OTHERS = "pip() { :; }; pytest() { :; }\n"
"""`.ci/run` runs these two for real."""


@pytest.fixture
def beside_the_samples(tmp_path, monkeypatch):
    shutil.copytree(SAMPLES, tmp_path / "samples", ignore=shutil.ignore_patterns("node_modules"))
    monkeypatch.chdir(tmp_path)


def blocks_in(page, language):
    return re.findall(f"```{language}\n(.*?)```", page.read_text(), re.DOTALL)


def code_in(page, language):
    return "".join(blocks_in(page, language))


def run_javascript(page):
    """Run each example alone, and compare the start of its output with its own comment.

    That comment follows a `console.log`. From ", and" on it is prose, and is not compared.
    """
    for example in blocks_in(page, "js"):
        promised = re.search(r"console\.log\(.*// (.*)", example)[1].split(", and")[0]
        command = [program("node"), "-e", example]
        assert subprocess.check_output(command, cwd="samples/web", text=True).startswith(promised)


def run_doctests(page):
    examples = doctest.DocTestParser().get_doctest(code_in(page, "pycon"), {}, page.name, "", 0)
    outcome = doctest.DocTestRunner().run(examples)
    assert outcome.attempted > 0 == outcome.failed


def run_commands(page):
    """And then the programs, which may use what the commands have made."""
    if "node " in code_in(page, "sh"):
        program("node")
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    command = ["bash", "-e", "-c", LEFT_TO_OTHERS + code_in(page, "sh")]
    run = subprocess.run(command, env=os.environ | {"PATH": path}, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    assert python(code_in(page, "python")) == ""
