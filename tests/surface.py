"""Prints, as JSON, the public functions of the vvformat that is installed, and its flags."""

import inspect
import json
import re
from importlib.metadata import entry_points
from pathlib import Path

import vvformat
from tests.commands import COMMANDS
from vvformat import cli
from vvformat.study import block_coding, code_trees


def surface():
    found = {}
    for module in (vvformat, cli, block_coding, code_trees):
        for name in module.__all__:
            found[f"{module.__name__}.{name}"] = getattr(module, name)
    for kind in (vvformat.Tree, vvformat.Album, vvformat.Limits, cli.Result):
        found |= {f"{kind.__name__}.{n}": getattr(kind, n) for n in dir(kind) if n[0] != "_"}
    for group in ("zarr.codecs", "numcodecs.codecs"):
        found[f"{group}: vvc"] = entry_points(group=group)["vvc"].load()
    for name in ("limits", "n_frames", "is_animated", "draft", "verify"):
        found[f"VVCImageFile.{name}"] = getattr(vvformat.VVCImageFile, name)
    described = {name: _parameters(thing) for name, thing in found.items()}
    for command in COMMANDS.values():
        described[command.name] = [f"*{flag}" for each in command.params for flag in each.opts]
    declared = (Path(__file__).parents[1] / "samples" / "web" / "vvc.d.ts").read_text()
    exported = re.findall(r"^export (?:declare )?\w+ (\w+)", declared, re.MULTILINE)
    return described | {"JavaScript": [f"*{name}" for name in exported]}


def _parameters(thing):
    """One that has no place of its own starts with a star."""
    if not callable(thing) or thing in (vvformat.Tree, vvformat.VVCError, vvformat.VVCImageFile):
        return []
    return [
        "*" * (each.kind >= each.KEYWORD_ONLY)
        + each.name
        + (f"={each.default!r}" if each.default is not each.empty else "")
        for each in inspect.signature(thing).parameters.values()
    ]


if __name__ == "__main__":
    print(json.dumps(surface(), indent=1))
