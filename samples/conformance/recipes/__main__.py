"""Add the cases that the manifest lacks. Existing files are the record, and are never rewritten."""

import hashlib
import json
from pathlib import Path

from recipes import albums, arrays, deep, invalid, layered, quick, references, valid

FOLDER = Path(__file__).parent.parent
MANIFEST = FOLDER / "manifest.json"


def main() -> None:
    manifest = json.loads(MANIFEST.read_text()) if MANIFEST.exists() else {}

    def add(name: str, data: bytes, **facts: str) -> None:
        if name not in manifest:
            (FOLDER / name).parent.mkdir(exist_ok=True)
            (FOLDER / name).write_bytes(data)
            manifest[name] = facts

    for name, data, pixels in (
        *valid.cases(),
        *layered.cases(),
        *albums.valid_cases(),
        *arrays.valid_cases(),
        *quick.valid_cases(),
        *deep.valid_cases(),
        *references.valid_cases(),
    ):
        add(f"valid/{name}.vvc", data, sha256=hashlib.sha256(pixels).hexdigest())
    for rule, name, reason, data in (
        *invalid.cases(),
        *albums.invalid_cases(),
        *arrays.invalid_cases(),
        *quick.invalid_cases(),
        *deep.invalid_cases(),
        *references.invalid_cases(),
    ):
        add(f"invalid/{rule}--{name}.vvc", data, rule=rule, reason=reason)
    lines = (f"  {json.dumps(name)}: {json.dumps(facts)}" for name, facts in manifest.items())
    MANIFEST.write_text("{\n" + ",\n".join(lines) + "\n}\n")


main()
