import runpy
import subprocess
import sys

import pytest
from recipes.forge import MODES

import vvformat
from tests.forgeries import odd_files
from tests.support import CONFORMANCE, SAMPLES, loaded, same

read = runpy.run_path(str(SAMPLES / "plain_reader.py"))["read"]


@pytest.mark.parametrize(
    "path", sorted(CONFORMANCE.glob("valid/*-plain.vvc")), ids=lambda p: p.name
)
def test_the_plain_reader_agrees_with_the_library(path):
    tree = vvformat.read(path, part=0)
    assert read(path.read_bytes()) == (MODES.index(tree.mode), *tree.size, tree.render().tobytes())


def test_the_plain_reader_reads_odd_files():
    for data, pixels in list(odd_files(seed=2, count=60))[::3]:
        first_frame = read(data)[3]
        assert first_frame == pixels[: len(first_frame) or None]


def test_the_plain_reader_refuses_damage_and_other_codings():
    with pytest.raises(ValueError, match="checksum"):
        read((CONFORMANCE / "invalid" / "checksum--body.vvc").read_bytes())
    with pytest.raises(ValueError, match="not the plain coding"):
        read((SAMPLES / "flight.vvc").read_bytes())


def test_the_plain_reader_writes_pnm():
    command = [sys.executable, "-I", SAMPLES / "plain_reader.py", SAMPLES / "photo-v256.vvc"]
    pnm = subprocess.run(command, capture_output=True, check=True).stdout
    assert same(loaded(pnm), loaded(SAMPLES / "photo-v256.vvc"))


def test_the_gigapixel_sample_is_made_of_the_sample_tiles():
    world = vvformat.read(SAMPLES / "world.vvc")
    colours = {colour for _, colour in loaded(SAMPLES / "tiles.png").getcolors()}
    assert sum(world.histogram().values()) == 32768**2
    assert set(world.histogram()) == colours
