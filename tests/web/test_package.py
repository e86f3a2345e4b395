"""The npm package, as a project gets it from the tarball."""

import json
import os
import subprocess

import pytest

import vvformat
from tests.programs import program
from tests.web.support import FLIGHT, WEB

NAMES = ["DEFAULT_LIMITS", "VVCError", "allPixels", "crc32", "decode", "imageBitmap"]

USE = """
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import * as imported from "vvformat";
import "vvformat/img";
const required = createRequire(import.meta.url)("vvformat");
const { length } = imported.allPixels(imported.decode(readFileSync(process.argv[2])));
const names = [imported, required].map((each) => Object.keys(each).sort());
console.log(JSON.stringify([length, imported.VVCError === required.VVCError, ...names]));
"""


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    folder = tmp_path_factory.mktemp("project")
    (folder / "package.json").write_text("{}")
    env = os.environ | {"npm_config_cache": str(folder / "cache"), "npm_config_offline": "true"}
    for command in ["pack", WEB], ["install", f"./vvformat-{vvformat.__version__}.tgz"]:
        subprocess.run([program("npm"), *command], cwd=folder, env=env, check=True)
    return folder


def test_it_is_imported_and_required(project):
    (project / "use.mjs").write_text(USE)
    said = subprocess.check_output([program("node"), project / "use.mjs", FLIGHT])
    assert json.loads(said) == [16 * 256 * 192 * 3, True, NAMES, NAMES]


def test_it_brings_declarations_for_each_script_and_no_other_package(project):
    assert [path.name for path in project.glob("node_modules/[!.]*")] == ["vvformat"]
    files = {path.name for path in (project / "node_modules" / "vvformat").iterdir()}
    assert {"vvc.d.ts", "vvc.d.mts", "vvc-img.d.ts", "README.md"} < files
