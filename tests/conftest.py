import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import vvformat
from vvformat.compilation import COMPILED

pytest_plugins = ["tests.browser", "tests.commands", "tests.examples", "tests.judges"]

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=HealthCheck
)
settings.load_profile("seeded")


def pytest_sessionstart():
    """A compiled module hides its source, so an edit that was not compiled would go untested."""
    if not COMPILED:
        if os.environ.get("CI"):
            pytest.exit("CI must test the compiled modules, and they are missing", 1)
        return
    for declarations in Path(vvformat.__file__).parent.rglob("*.pxd"):
        source = declarations.with_suffix(".py")
        if not source.exists():
            continue
        edited = max(declarations.stat().st_mtime, source.stat().st_mtime)
        name = "model" if source.with_stem("model").exists() else source.stem  # see setup.py
        modules = source.parent.glob(f"{name}.*.*")
        if max((module.stat().st_mtime for module in modules), default=0) < edited:
            pytest.exit(f"{source} is newer than its compiled module: pip install -e .", 1)


def pytest_collection_modifyitems(items):
    for item in items if not COMPILED else ():
        item.add_marker(pytest.mark.filterwarnings("ignore:.*running interpreted"))
        if item.get_closest_marker("compiled"):
            item.add_marker(pytest.mark.skip(reason="needs the compiled modules"))
