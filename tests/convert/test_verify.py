"""People delete their originals when --lossless --verify exits 0."""

import os
from pathlib import Path

import imagecodecs
import numpy as np
import pytest
import tifffile
from PIL import Image
from recipes import forge

from tests.support import photo, picture, saved

FLOATS = np.random.default_rng(0).random((8, 8))
DEEP_JPEG_2000 = imagecodecs.jpeg2k_encode((np.dstack([FLOATS] * 3) * 65535).astype("u2"))
LOSING = {
    "a.tif": (lambda: tifffile.imwrite("a.tif", FLOATS), "rounded to floats of 32"),
    "a.jp2": (lambda: Path("a.jp2").write_bytes(DEEP_JPEG_2000), "8 of the 16 bits"),
    "a.ico": (lambda: picture(size=(48, 48)).save("a.ico"), "only the largest size"),
    "a.pgm": (lambda: Path("a.pgm").write_bytes(b"P5 1 1 255 a" * 2), "after the end"),
}


@pytest.mark.parametrize("flags", ["--lossless", "-q 100", "--album b.vvc"])
@pytest.mark.parametrize("name", LOSING)
def test_it_fails_and_writes_nothing_unless_every_sample_comes_back(run, name, flags):
    make, reason = LOSING[name]
    make()
    said = run(f"vvconvert {name} --verify {flags}", status=1).err
    assert (f"{name}: error: not every sample" in said, reason in said) == (True, True)
    assert os.listdir() == [name]
    assert reason in run(f"vvconvert {name} {flags}").err
    assert reason in run(f"vvconvert {name} --verify {flags}", status=1).err


def test_what_a_camera_appends_to_its_picture_is_only_a_warning(run):
    Path("a.jpg").write_bytes(saved(photo(), "JPEG") + b"\0\0\0\x18ftypmp42")
    assert "which hold a video" in run("vvconvert a.jpg --lossless --verify").err


def test_the_way_back_is_held_to_the_same_and_metadata_is_only_a_warning(run):
    photo().save("a.vvc", lossless=True, comment="hello")
    assert "256 colours" in run("vvconvert a.vvc --to gif --lossless --verify", status=1).err
    assert "does not keep: comment" in run("vvconvert a.vvc --to bmp --lossless --verify").err


@pytest.mark.parametrize("flags", ["", "--lossless", "-q 50"])
@pytest.mark.parametrize(("source", "target"), [("a.png", "a.vvc"), ("a.vvc", "a.webp")])
def test_an_output_that_exists_is_compared_and_left_as_it_is(run, source, target, flags):
    line = f"vvconvert {source} -o {target} --verify {flags}"
    photo().save(source, lossless=True)
    run(line)
    good = Path(target).read_bytes()
    assert "skipped: the output exists, and matches" in run(line).out
    Path(target).write_bytes(good[:-40])
    assert "the output exists, but cannot be read" in run(line, status=1).err
    Path(target).write_bytes(good)
    photo().rotate(180).save(source, lossless=True)
    assert "the output exists, but has other pixels" in run(line, status=1).err
    assert Path(target).read_bytes() == good


def test_a_lossy_output_does_not_pass_for_exact_but_an_exact_one_passes_for_the_default(run):
    photo().save("a.png")
    run("vvconvert a.png -q 50")
    assert (
        "the output exists, but is lossy"
        in run("vvconvert a.png --lossless --verify", status=1).err
    )
    run("vvconvert a.png --lossless --force")
    assert run("vvconvert a.png --verify --json").rows[0]["exact"]


def test_other_bytes_pass_if_they_hold_the_same_but_other_metadata_does_not(run):
    picture().save("a.png", compress_level=1, dpi=(300, 300))
    run("vvconvert a.png")
    assert "matches" in run("vvconvert a.vvc --verify").out
    picture().save("a.png", dpi=(72, 72))
    assert "differs from the input in: dpi" in run("vvconvert a.png --verify", status=1).err
    assert "dpi from 299.999 x 299.999 to 72.009" in run("vvconvert a.vvc --verify", status=1).err


@pytest.mark.parametrize(
    ("name", "flags", "is_offered"),
    [
        ("a.png", "", True),
        ("a.png", "--max-bytes 3000", False),
        ("a.png", "-q 50", False),
        ("a.jpg", "", False),
    ],
)
def test_lossless_is_offered_only_where_the_default_lost_pixels_of_an_exact_source(
    run, name, flags, is_offered
):
    photo().save(name)
    said = run(f"vvconvert {name} {flags}").out
    assert ("PSNR" in said, "--lossless" in said) == (True, is_offered)


def test_a_warning_says_what_changed(run):
    picture("L").save("a.vvc")
    assert "SPIDER holds mode L as mode F" in run("vvconvert a.vvc --to spider").err
    picture().save("b.vvc", save_all=True, append_images=[picture()], duration=33, dpi=(96.4, 96.4))
    assert "33 ms becomes 30 ms" in run("vvconvert b.vvc --to gif").err
    assert "dpi from 96.4 x 96.4 to 96 x 96" in run("vvconvert b.vvc --to jpg").err


def test_an_encoder_that_writes_another_picture_is_caught(run, monkeypatch):
    picture().save("a.png")
    other = saved(picture(seed=1), lossless=True)
    monkeypatch.setattr("vvformat.compressor.Compressor.file_of", lambda *_: other)
    said = run("vvconvert a.png --lossless --verify", status=1).err
    assert "the output does not read back as it was written" in said
    assert os.listdir() == ["a.png"]


def test_a_disk_that_keeps_other_bytes_is_caught(run, monkeypatch):
    picture().save("a.png")
    monkeypatch.setattr("shutil.copyfileobj", lambda source, to: to.write(source.read()[:-1]))
    assert "it reads back differently" in run("vvconvert a.png --verify", status=1).err
    assert os.listdir() == ["a.png"]


def test_an_output_that_appears_during_the_conversion_is_kept(run, monkeypatch):
    picture().save("a.png")
    theirs = saved(picture(seed=1))
    monkeypatch.setattr(
        "vvformat.convert.one_file.check_exact", lambda *_: Path("a.vvc").write_bytes(theirs)
    )
    assert "skipped: the output exists" in run("vvconvert a.png").out
    assert Path("a.vvc").read_bytes() == theirs


def test_the_same_numbers_in_another_mode_do_not_match(run):
    picture("RGBA").save("a.png")
    Image.frombytes("CMYK", picture().size, picture("RGBA").tobytes()).save("a.vvc", lossless=True)
    assert "has other pixels" in run("vvconvert a.png --lossless --verify", status=1).err


def test_an_output_may_not_claim_to_be_exact_where_its_input_does_not(run):
    for name, flags in ("a.vvc", 0), ("b.vvc", forge.LOSSLESS):
        header = forge.header((1, 1), "L", forge.STORED, flags=flags)
        Path(name).write_bytes(forge.file(header, ("B", b"\7")))
    assert "is marked as exact" in run("vvconvert a.vvc -o b.vvc --verify", status=1).err


def test_an_exact_first_frame_does_not_pass_for_an_animation(run):
    picture().save("a.vvc", lossless=True, save_all=True, append_images=[picture(seed=1)])
    said = run("vvconvert a.vvc --to bmp --lossless --verify", status=1).err
    assert "not every sample would come back: BMP holds only the first of the 2 frames" in said


def test_an_exact_last_frame_does_not_make_up_for_an_earlier_one(run):
    photo().save("a.vvc", lossless=True, append_images=[Image.new("RGB", photo().size)])
    assert "256 colours" in run("vvconvert a.vvc --to gif --lossless --verify", status=1).err


def test_an_output_whose_exif_says_something_else_does_not_match(run):
    for name, artist in (("a.vvc", "Alice"), ("a.png", "Bob")):
        exif = Image.Exif()
        exif[315] = artist
        picture().save(name, exif=exif)
    assert "exif in its tags Artist" in run("vvconvert a.vvc --verify", status=1).err


def test_a_fits_with_a_further_array_fails(run):
    def unit(first):
        cards = first, "BITPIX  = 8", "NAXIS   = 2", "NAXIS1  = 2", "NAXIS2  = 2", "END"
        return "".join(card.ljust(80) for card in cards).ljust(2880).encode() + bytes(2880)

    Path("a.fits").write_bytes(unit("SIMPLE  = T") + unit("XTENSION= 'IMAGE   '"))
    assert "extensions after" in run("vvconvert a.fits --lossless --verify", status=1).err
