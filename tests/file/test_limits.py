import gc
import io
import sys
import weakref
import zlib
from contextlib import suppress

import numpy as np
import pytest
from PIL import Image
from recipes import forge

import vvformat
from tests.support import CONFORMANCE, loaded, opened, picture, python, saved, tree_of
from vvformat import Limits, VVCError
from vvformat.file.reading import read_parts

CAPPED = """
import resource, sys, warnings
import vvformat
from PIL import Image
vvformat.read, vvformat.VVCImageFile  # so that the libraries load before the cap
in_use = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (in_use + (200 << 20),) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (20, 20))
for path in sys.argv[1:]:
    for read in (lambda: Image.open(path).load(), lambda: vvformat.read(path).render()):
        try:
            read()
        except (vvformat.VVCError, Image.DecompressionBombError) as error:
            print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_hostile_files_are_refused_under_a_cap_on_memory_and_time(tmp_path):
    one_pixel, huge = forge.header((1, 1), "L", forge.STORED), 2**31 - 1
    full = [min(4**level, 2**32 - 1) for level in range(32)]
    hostile = {
        "side": [forge.header((huge, huge), "L", 0), ("B", bytes([1] * 33))],
        "frames": [forge.header((1, 1), "L", 0, frames=2**32 - 1), ("B", b"\1\0")],
        "types": [forge.header((huge, huge), "L", 2), ("B", forge.numbers(*full, 1, 1))],
        "stored": [forge.header((huge, 9), "L", forge.STORED), ("B", b"")],
        "bomb": [one_pixel, ("m", zlib.compress(bytes(1 << 27))), ("B", b"\0")],
    }
    for name, chunks in hostile.items():
        (tmp_path / name).write_bytes(forge.file(*chunks))
    files = [*tmp_path.iterdir(), *CONFORMANCE.glob("invalid/limit-*")]
    for name in ("index--album-bomb", "base--references-chain"):  # These reach their limits.
        files.remove(CONFORMANCE / f"invalid/limit-{name}.vvc")
    lines = python(CAPPED, *files).splitlines()
    assert len(lines) == 2 * len(files)
    assert all("limit of" in line for line in lines)


def test_a_chunk_longer_than_the_file_is_never_asked_for():
    with pytest.raises(VVCError, match="truncated"):
        tree_of(forge.SIGNATURE + b"H" + forge.number(2**32 - 1) + bytes(9))


@pytest.mark.parametrize("name", ["frames", "types", "blocks", "metadata"])
def test_each_limit_can_be_set_in_the_library_and_the_plugin(name, monkeypatch):
    data = saved(picture(), save_all=True, append_images=[picture(seed=1)], coding="context")
    with pytest.raises(VVCError, match=f"over the limit of 1; .* called '{name}'"):
        tree_of(data, limits=Limits(**{name: 1}))
    monkeypatch.setattr(vvformat.VVCImageFile, "limits", Limits(**{name: 1}))
    with pytest.raises(VVCError, match=f"called '{name}'"):
        loaded(data)


def test_the_pixel_limit_applies_to_what_is_drawn():
    tree = tree_of(saved(picture(size=(20, 20))), limits=Limits(pixels=100))
    assert tree.render(reduce=2).shape == tree.render((0, 0, 10, 10)).shape == (10, 10, 3)
    with pytest.raises(VVCError, match="110 pixels are over the limit of 100"):
        tree.render((0, 0, 10, 11))
    assert tree.render(limits=Limits(pixels=400)).shape == (20, 20, 3)


def test_pillows_own_limit_holds_for_every_page(monkeypatch):
    data = saved(picture(size=(2, 2)), save_all=True, append_images=[picture(size=(30, 30))])
    monkeypatch.setattr(Image, "MAX_IMAGE_PIXELS", 100)
    with pytest.raises(Image.DecompressionBombError):
        opened(data).seek(1)


def test_a_wrong_limit_is_refused():
    with pytest.raises(ValueError, match=r"Limits\.types must be at least 0, not -1"):
        Limits(types=-1)


def test_the_parts_of_a_file_share_its_limits():
    pages = [picture("L"), picture("RGB")]
    data = saved(pages[0], save_all=True, append_images=pages[1:], coding="deflate")
    most = max(sum(tree_of(data, part=part).counts) for part in (0, 1))
    with pytest.raises(VVCError, match="called 'types'"):
        tree_of(data, limits=Limits(types=most))


def test_writing_a_file_that_is_over_the_default_limits_warns():
    with pytest.warns(UserWarning, match="readers will refuse this file .* called 'metadata'"):
        data = saved(picture(), comment=bytes(2**26))
    assert tree_of(data, limits=Limits(metadata=2**64)).size == picture().size


def flat_file(size, frames=1, *more):
    body = b"\1" * forge.levels_of(size) + b"\0"
    return [forge.header(size, "L", forge.PLAIN, frames), *more, ("B", body)]


def many_blocks(length):
    body = forge.numbers(1, 4, 9, 9, 500_000, 1) + bytes(length)
    return [forge.header((8, 8), "L", forge.CONTEXT), ("B", body)]


@pytest.mark.parametrize(
    ("limit", "chunks"),
    [
        ("frame_pixels", flat_file((6144, 4097))),
        ("frames", flat_file((1, 1), 4097)),
        ("work", flat_file((4000, 4000), 20)),
        ("work", many_blocks(10)),
        (
            "work",
            [
                *flat_file((64, 64), 99, forge.patch_list(b"\0", *[(0, 0, 9, 9, 0, 99, 0)] * 99)),
                ("L", b""),
            ],
        ),
    ],
)
def test_the_preset_for_uploads_refuses_by_name_what_the_defaults_admit(limit, chunks, monkeypatch):
    data = forge.file(*chunks)
    assert read_parts(io.BytesIO(data), Limits())
    with pytest.raises(VVCError, match=f"called '{limit}'"):
        tree_of(data, limits=Limits.for_uploads())
    monkeypatch.setattr(vvformat.VVCImageFile, "limits", Limits.for_uploads())
    with pytest.raises(VVCError, match=f"called '{limit}'"):
        loaded(data)


def test_a_longer_file_may_ask_for_more_work():
    assert read_parts(io.BytesIO(forge.file(*many_blocks(200_000))), Limits.for_uploads())


def test_the_preset_for_uploads_admits_25_megapixels(monkeypatch):
    monkeypatch.setattr(vvformat.VVCImageFile, "limits", Limits.for_uploads())
    assert loaded(forge.file(*flat_file((6144, 4096)))).getextrema() == (0, 0)


def test_limits_that_are_set_after_opening_hold():
    image = opened(saved(picture()))
    image.limits = Limits(frame_pixels=5)
    with pytest.raises(VVCError, match="called 'frame_pixels'"):
        image.load()


def test_coding_a_layered_file_anew_keeps_within_the_limit_on_pixels(run):
    source = next(CONFORMANCE.glob("valid/layer-random-*-35x19.vvc"))
    outcome = run("vvconvert -o new.vvc --coding deflate --limit pixels=664", source, status=1)
    assert "665 pixels are over the limit of 664" in outcome.err


def test_a_refusal_frees_what_was_read_without_waiting_for_the_collector():
    stream = io.BytesIO(saved(picture()))
    watched = weakref.ref(stream)
    gc.disable()
    try:
        with suppress(VVCError):
            vvformat.read(stream, limits=Limits(types=1))
            pytest.fail("it was not refused")
        del stream
        assert watched() is None
    finally:
        gc.enable()


def least_limit_is(name, needed, data):
    """The file is read at this limit, and refused just below it."""
    assert read_parts(io.BytesIO(data), Limits(**{name: needed}))
    with pytest.raises(VVCError, match=f"^{needed:,} .* called '{name}'"):
        read_parts(io.BytesIO(data), Limits(**{name: needed - 1}))


def test_metadata_counts_each_chunk_and_all_that_they_inflate_to():
    packed = zlib.compress(bytes(1000))
    chunks = flat_file((1, 1), 1, ("m", packed), ("x", packed), ("z", b""))
    needed = sum(len(payload) + 256 for _, payload in chunks[:-1]) + 2 * 1000
    least_limit_is("metadata", needed, forge.file(*chunks))


def test_stored_pixels_count_as_types_in_every_frame():
    header = forge.header((5, 4), "L", forge.STORED, frames=3)
    least_limit_is("types", 3 * 5 * 4 // 3, forge.file(header, ("B", bytes(60))))


def test_each_patch_counts_as_work_and_the_work_is_rounded_up():
    """A hundred patches are 1,500 units a byte, their borders 665.6, and the frame is 10."""
    patches = forge.patch_list(b"\0", *[(0, 0, 1, 1, 0, 1, 0)] * 100)
    least_limit_is("work", 2176, forge.file(*flat_file((1, 1), 1, patches), ("L", b"")))


def test_the_first_part_still_counts_when_the_plugin_loads_the_others(monkeypatch):
    data = saved(picture("L"), save_all=True, append_images=[picture("RGB")])
    monkeypatch.setattr(vvformat.VVCImageFile, "limits", Limits(frames=1))
    with pytest.raises(VVCError, match="2 frames are over the limit of 1"):
        loaded(data)


@pytest.mark.parametrize("flags", ["--to tiff", "-o b.vvc --coding deflate"])
def test_the_converter_counts_the_pixels_of_every_frame_that_it_draws(run, tmp_path, flags):
    patches = forge.patch_list(b"\0", (0, 0, 8, 8, 0, 3, 0))
    (tmp_path / "a.vvc").write_bytes(forge.file(*flat_file((8, 8), 3, patches), ("L", b"")))
    said = run(f"vvconvert a.vvc {flags} --limit total_pixels=191", status=1).err
    assert "192 pixels in all frames are over the limit of 191" in said
    run(f"vvconvert a.vvc {flags} --limit total_pixels=192")


def test_an_array_counts_the_pixels_of_all_its_frames():
    data = vvformat.encode_array(np.zeros((3, 30, 30), np.uint8))
    with pytest.raises(VVCError, match="2,700 pixels in all frames are over the limit of 2,699"):
        vvformat.decode_array(data, limits=Limits(total_pixels=2699))
