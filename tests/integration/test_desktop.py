"""`vvsetup desktop`, judged by shared-mime-info, GLib, desktop-file-utils and file."""

import configparser
import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import vvformat
from tests.albums import shot
from tests.programs import program
from tests.support import CONFORMANCE, SAMPLES, loaded

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs a freedesktop.org desktop")


@pytest.fixture
def home(run, _in_an_empty_folder):
    program("update-mime-database"), program("desktop-file-validate")
    os.environ["XDG_DATA_HOME"] = str(folder := Path("my data").absolute())
    run("vvsetup desktop")
    return folder


def said_by(name, *arguments):
    return subprocess.check_output([program(name), *arguments], env=os.environ, text=True)


def type_of(path):
    return said_by("gio", "info", "-a", "standard::content-type", path).split()[-1]


def thumbnail_of(home, path, side):
    entry = configparser.ConfigParser(interpolation=None)
    entry.read(home / "thumbnailers" / "vvformat.thumbnailer")
    given = {"%i": str(path), "%o": "out", "%s": str(side)}
    words = shlex.split(entry["Thumbnailer Entry"]["Exec"])
    subprocess.run([given.get(word, word) for word in words], check=True, capture_output=True)
    return loaded(Path("out"))


def test_the_type_goes_by_the_signature_and_opens_with_vvview(home):
    shutil.copy(SAMPLES / "flight.vvc", "any name")
    Path("video.vvc").write_bytes(b"\0\0\0\1\0\x79" + bytes(99))
    assert type_of("any name") == type_of(SAMPLES / "world.vvc") == "image/x-vvformat"
    assert type_of("video.vvc") != "image/x-vvformat"
    assert "vvview.desktop" in said_by("gio", "mime", "image/x-vvformat")
    assert said_by("desktop-file-validate", home / "applications" / "vvview.desktop") == ""


def test_the_viewer_starts_from_an_environment_with_an_awkward_path(home, run, monkeypatch):
    python = Path('a $b "c"', "python").absolute()
    python.parent.mkdir()
    python.write_text('#!/bin/sh\necho "$@"\n')
    python.chmod(0o755)
    monkeypatch.setattr(sys, "executable", str(python))
    run("vvsetup desktop")
    launched = said_by("gio", "launch", home / "applications" / "vvview.desktop", "/a.vvc")
    assert launched == "-P -m vvformat.cli.vvview /a.vvc\n"


def test_a_thumbnail_is_upright_small_and_made_of_a_huge_map_or_an_album_too(home):
    exif, image = Image.Exif(), Image.new("RGB", (400, 200), "red")
    exif[274] = 6  # The left of the stored picture is shown at the top.
    image.paste("blue", (0, 0, 200, 200))
    image.save("turned.vvc", exif=exif)
    small = np.asarray(thumbnail_of(home, "turned.vvc", 64))
    assert small.shape[:2] == (64, 32)
    assert (small[2, 9].tolist(), small[-2, 9].tolist()) == ([0, 0, 255, 255], [255, 0, 0, 255])
    assert thumbnail_of(home, SAMPLES / "world.vvc", 128).size == (128, 128)
    vvformat.write_album({"first": shot(0), "second": image}, "album.vvc")
    assert thumbnail_of(home, "album.vvc", 120).size == (120, 80)
    with pytest.raises(subprocess.CalledProcessError) as failure:
        thumbnail_of(home, CONFORMANCE / "invalid" / "quick-short--word.vvc", 64)
    assert b"word.vvc: error: damaged" in failure.value.stderr


@pytest.mark.parametrize(
    ("path", "description"),
    [
        (SAMPLES / "photo-v256.vvc", "vvformat image, grey, lossy"),
        (CONFORMANCE / "valid" / "deep-RGB16.vvc", "vvformat image, 16-bit RGB, lossless"),
        (CONFORMANCE / "valid" / "album-screens.vvc", "vvformat album"),
        (CONFORMANCE / "valid" / "references-written.vvc", "vvformat album"),
    ],
)
def test_file_describes_it_with_the_magic_file(home, path, description):
    assert said_by("file", "-b", "-m", home / "vvformat" / "vvc.magic", path).strip() == description


def test_undo_removes_all_of_it(home, run):
    run("vvsetup desktop --undo")
    assert [path for path in home.rglob("*") if "vv" in path.name] == []
    assert type_of(SAMPLES / "world.vvc") != "image/x-vvformat"
