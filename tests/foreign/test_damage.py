"""A file that is cut anywhere is refused or warned of, unless all of its pixels are still there."""

import io
import struct
import subprocess
import zlib
from pathlib import Path

import imagecodecs
import numpy as np
import png
import pytest
import tifffile
from PIL import Image, ImageFile

from tests.programs import program
from tests.support import photo, saved

IMAGE = photo(size=(56, 40))
PAGES = [IMAGE.rotate(angle) for angle in (0, 50, 100)]
Image.init()


def places(length, count=40):
    return sorted(
        {*np.linspace(1, length - 1, count).astype(int).tolist(), *range(length - 6, length)}
    )


def pixels_of(frames):
    return [frame.convert("RGBA").tobytes() for frame in frames]


def outcome(converted, data):
    Path("a").write_bytes(data)
    return converted("a")


def case(format, pages=1, mode="RGB", **options):
    marks = pytest.mark.skipif(format not in Image.SAVE, reason="this Pillow lacks the format")
    return pytest.param(format, pages, mode, options, id=f"{format}-{pages}-{options}", marks=marks)


@pytest.mark.parametrize(
    ("format", "pages", "mode", "options"),
    [
        *map(case, ("BMP", "DDS", "ICO", "JPEG", "PCX", "PNG", "PPM", "QOI", "SGI", "TGA", "WEBP")),
        *(case(format, 3) for format in ("AVIF", "GIF", "PNG", "TIFF", "WEBP")),
        *(case("TIFF", 3, compression=each) for each in ("tiff_lzw", "jpeg", "packbits")),
        case("TIFF", 3, "1", compression="group4"),
        case("TGA", compression="tga_rle"),
        case("JPEG", progressive=True),
        case("JPEG2000", tile_size=(32, 32)),
    ],
)
def test_a_cut_file_gives_only_true_frames_and_is_exact_only_with_all(
    converted, format, pages, mode, options
):
    first, *others = (page.convert(mode) for page in PAGES[:pages])
    data = saved(
        first, format, **options, **{"save_all": True, "append_images": others} if others else {}
    )
    whole, counts = pixels_of(outcome(converted, data)[1]), set()
    assert len(whole) == pages
    for place in places(len(data)):
        result, frames = outcome(converted, data[:place])
        assert "unexpected" not in (result.reason or ""), place
        counts.add(len(frames))
        if frames and not any("last scans are missing" in note for note in result.notes):
            assert pixels_of(frames) == whole[: len(frames)], place
        if 0 < len(frames) < pages:
            assert (result.exact, any("only" in note for note in result.notes)) == (False, True)
    if format in ("GIF", "PNG", "TIFF"):
        assert set(range(pages)) <= counts


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"progressive": True},
        {"restart_marker_blocks": 2},
        {"restart_marker_rows": 1, "progressive": True},
    ],
    ids=str,
)
def test_a_cut_jpeg_with_an_end_marker_is_not_exact_where_djpeg_objects(converted, options):
    data = saved(IMAGE, "JPEG", **options)
    result, whole = outcome(converted, data)
    assert (result.exact, result.notes) == (True, ())
    start = data.index(b"\xff\xda") + 20
    markers = [at for at in range(start, len(data) - 2) if data[at] == 255 and data[at + 1]]
    for place in [*range(start, len(data) - 4, 23), *markers]:
        result, frames = outcome(converted, data[:place] + b"\xff\xd9")
        judged = subprocess.run([program("djpeg"), "a"], capture_output=True)
        if judged.stderr or pixels_of(frames) != pixels_of(whole):
            assert not result.exact, place
            assert result.reason or result.notes


def test_a_jpeg_whose_download_broke_off_into_zeros_is_refused(converted):
    data = saved(IMAGE, "JPEG")
    assert "truncated" in outcome(converted, data[:-300] + bytes(3000))[0].reason


@pytest.mark.parametrize("interlace", [False, True])
@pytest.mark.parametrize("depth", [1, 8, 16])
def test_a_png_whose_sound_stream_lacks_rows_is_refused_as_libpng_does(converted, interlace, depth):
    stream = io.BytesIO()
    png.Writer(13, 9, bitdepth=depth, interlace=interlace).write(
        stream, np.ones((9, 13), int).tolist()
    )
    assert outcome(converted, stream.getvalue())[0].exact
    header, (_, data), end = png.Reader(bytes=stream.getvalue()).chunks()
    for rows in (1, 4):
        stream = io.BytesIO()
        short = zlib.decompress(data)[: -rows * (1 + (13 * depth + 7) // 8)]
        png.write_chunks(stream, [header, (b"IDAT", zlib.compress(short)), end])
        with pytest.raises(imagecodecs.PngError):
            imagecodecs.png_decode(stream.getvalue())
        assert outcome(converted, stream.getvalue())[0].status == "failed"


@pytest.mark.parametrize(
    ("mode", "compression"),
    [("RGB", each) for each in ("jpeg", "tiff_lzw", "tiff_adobe_deflate", "packbits")]
    + [("1", each) for each in ("group3", "group4", "tiff_ccitt")],
)
def test_a_tiff_whose_strip_is_said_to_be_shorter_is_not_exact(converted, mode, compression):
    data = saved(IMAGE.convert(mode), "TIFF", compression=compression)
    assert outcome(converted, data)[0].exact
    with tifffile.TiffFile("a") as file:
        tag = file.pages[0].tags["StripByteCounts"]
    for length in range(tag.value[0] // 10, tag.value[0] * 9 // 10, tag.value[0] // 15):
        short = bytearray(data)
        struct.pack_into("<I", short, tag.valueoffset, length)
        assert not outcome(converted, short)[0].exact, length


def test_a_fax_that_closes_before_its_last_row_is_not_exact(converted):
    data = bytearray(saved(IMAGE.convert("1"), "TIFF", compression="group4"))
    with tifffile.TiffFile(io.BytesIO(data)) as file:
        for name in ("ImageLength", "RowsPerStrip"):
            struct.pack_into("<H", data, file.pages[0].tags[name].valueoffset, 50)
    assert not outcome(converted, data)[0].exact


def test_a_raw_strip_does_not_run_on_into_the_next(converted):
    tifffile.imwrite("a", np.asarray(IMAGE), rowsperstrip=20)
    with tifffile.TiffFile("a", mode="r+") as file:
        tags = file.pages[0].tags
        start = tags["StripOffsets"].value[0]
        tags["StripOffsets"].overwrite((start, start + 900))
        tags["StripByteCounts"].overwrite((900, 3360))
    assert "ends before its last row" in converted("a")[0].reason


def test_a_tiff_that_points_to_a_page_past_its_end_gives_the_pages_that_tifffile_does(converted):
    tifffile.imwrite("a", np.stack(PAGES))
    with tifffile.TiffFile("a") as file:
        page = file.pages[1]
        pointer = page.offset + 2 + 12 * len(page.tags)
    data = bytearray(Path("a").read_bytes())
    struct.pack_into("<I", data, pointer, len(data))
    result, frames = outcome(converted, data)
    assert pixels_of(frames) == pixels_of(PAGES[:2])
    assert result.notes[0].startswith(
        "only the first 2 frames are kept, since what follows is trunc"
    )


def test_a_jpeg_2000_that_ends_between_two_tiles_is_not_exact(converted):
    data = saved(IMAGE, "JPEG2000", tile_size=(32, 32), no_jp2=True)
    assert outcome(converted, data)[0].exact
    assert not outcome(converted, data[: data.rindex(b"\xff\x90")] + b"\xff\xd9")[0].exact


def test_a_callers_leave_to_load_truncated_images_makes_up_no_rows(converted, monkeypatch):
    monkeypatch.setattr(ImageFile, "LOAD_TRUNCATED_IMAGES", True)
    assert "truncated" in outcome(converted, saved(IMAGE, "BMP")[:2000])[0].reason
    assert ImageFile.LOAD_TRUNCATED_IMAGES
