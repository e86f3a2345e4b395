"""Test any decoder against the conformance files. README.md says what it must do.

python run.py [--only PATTERN] COMMAND...
"""

import argparse
import hashlib
import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from fnmatch import fnmatch
from pathlib import Path

HERE = Path(__file__).parent
REFUSED = 65
"""The exit status by which a decoder says that it rejects the file."""
TIMEOUT_SECONDS = 60


def fault_of(command: list[str], name: str, case: dict[str, str]) -> str | None:
    """Run the decoder on one file. Return what it did wrong, or None if it passes."""
    try:
        run = subprocess.run([*command, HERE / name], capture_output=True, timeout=TIMEOUT_SECONDS)
    except subprocess.TimeoutExpired:
        return f"no answer in {TIMEOUT_SECONDS} seconds"
    said = ascii(run.stderr.decode(errors="replace").strip()[-200:])
    if "rule" in case:
        if run.returncode == REFUSED:
            return None
        return f"exit status {run.returncode}, not {REFUSED}, though {case['reason']}: {said}"
    if run.returncode:
        return f"exit status {run.returncode}: {said}"
    return None if hashlib.sha256(run.stdout).hexdigest() == case["sha256"] else "wrong pixels"


def main() -> int:
    parser = argparse.ArgumentParser(description="Run a decoder on the conformance files.")
    parser.add_argument("--only", default="*", help="a pattern such as 'valid/*-plain.vvc'")
    parser.add_argument("command", nargs=argparse.REMAINDER, help="is given one path more")
    arguments = parser.parse_args()
    manifest = json.loads((HERE / "manifest.json").read_text())
    names = [name for name in manifest if fnmatch(name, arguments.only)]
    if not arguments.command or not names:
        parser.error("give a command, and a pattern that matches a file")
    try:
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            faults = list(pool.map(lambda n: fault_of(arguments.command, n, manifest[n]), names))
    except OSError as error:
        parser.error(f"cannot run {arguments.command[0]!a}: {error.strerror}")
    for name, fault in zip(names, faults, strict=True):
        if fault:
            print(f"{name}: {fault}")
    print(f"{faults.count(None)} of {len(names)} files pass")
    return int(any(faults))


if __name__ == "__main__":
    sys.exit(main())
