"""How a TIFF page's samples are laid out and compressed. A *segment* is a strip or a tile."""

from dataclasses import dataclass

from PIL.ExifTags import Base as Tag

from vvformat.foreign.tiff.tags import IMAGE_DEPTH, TILE_DEPTH
from vvformat.frames.damage import DamageError
from vvformat.frames.directories import Directory

WAY_OUT = "write it anew with tiffcp, GDAL or tifffile"

NONE, OLD_JPEG, JPEG, DEFLATE = 1, 6, 7, 8
FAX = {2: "CCITT RLE", 3: "Group 3", 4: "Group 4", 32771: "CCITT RLEW"}
BYTE_CODECS = {
    5: "LZW",
    DEFLATE: "Deflate",
    32773: "PackBits",
    32946: "Deflate",
    34925: "LZMA",
    50000: "Zstandard",
}
"""The general-purpose compressions, which work on bytes whatever the layout of the pixels."""
READABLE = {NONE: "uncompressed", OLD_JPEG: "old-style JPEG", JPEG: "JPEG", **FAX, **BYTE_CODECS}
UNREADABLE = {
    **dict.fromkeys((33003, 33004, 33005, 34712), "JPEG 2000"),
    34661: "JBIG",
    34676: "LogLuv",
    34887: "LERC",
    34933: "PNG",
    50001: "WebP",
    **dict.fromkeys((50002, 52546), "JPEG XL"),
}

MIN_IS_WHITE, MIN_IS_BLACK, RGB, PALETTE, MASK, CMYK, YCBCR = range(7)
CIELAB, ICCLAB = 8, 9
KINDS = {1: "u", 2: "i", 3: "f", 4: "u"}
"""NumPy's letter for each SampleFormat."""


@dataclass(frozen=True)
class Layout:
    shape: tuple[int, int, int]
    """The page's size as (planes, rows, columns)."""
    segment: tuple[int, int, int]
    """The size of one strip or tile as (planes, rows, columns)."""
    tiled: bool
    samples: int
    planar: bool
    bits: int
    kind: str
    """NumPy's letter for the type of the samples: "u", "i" or "f"."""
    compression: int
    photometric: int
    is_converted: bool
    """Whether libtiff has to convert YCbCr to RGB, because it is subsampled or coded as JPEG."""

    @property
    def interleaved(self) -> int:
        """How many of a pixel's samples are stored together in one segment."""
        return 1 if self.planar else self.samples

    @property
    def row_bytes(self) -> int:
        return -(-self.segment[2] * self.interleaved * self.bits // 8)


def layout_of(tags: Directory) -> Layout:
    height, width = tags.number(Tag.ImageLength, 0), tags.number(Tag.ImageWidth, 0)
    shape, tiled = (tags.number(IMAGE_DEPTH, 1), height, width), Tag.TileWidth in tags.entries
    segment = 1, min(tags.number(Tag.RowsPerStrip) or height, height), width
    if tiled:
        segment = (
            tags.number(TILE_DEPTH, 1),
            tags.number(Tag.TileLength, 0),
            tags.number(Tag.TileWidth),
        )
    samples = tags.number(Tag.SamplesPerPixel, len(tags.numbers(Tag.BitsPerSample, 1)))
    compression = tags.number(Tag.Compression, NONE)
    if not all(isinstance(number, int) and number > 0 for number in (*shape, *segment, samples)):
        raise DamageError("damaged: a page of this TIFF has no size")
    if compression not in READABLE:
        name = UNREADABLE.get(compression, f"number {compression}")
        raise ValueError(
            f"this TIFF's compression is {name}, which Pillow cannot decode; {WAY_OUT}"
        )
    depths, kinds = (
        set(tags.numbers(tag, 1)[:samples]) for tag in (Tag.BitsPerSample, Tag.SampleFormat)
    )
    bits, kind = min(depths), KINDS.get(min(kinds), "")
    usual = bits in (16, 32, 64) or (kind == "i" and bits == 8) or (kind == "u" and 1 <= bits <= 16)
    if len(depths) > 1 or len(kinds) > 1 or not kind or not usual:
        what = (
            "complex numbers"
            if min(kinds) in (5, 6)
            else f"of {'+'.join(map(str, sorted(depths)))} bits"
        )
        raise ValueError(f"this TIFF's samples are {what}, which .vvc has no mode for")
    guess = MIN_IS_WHITE if compression in FAX else RGB if samples >= 3 else MIN_IS_BLACK
    photometric = tags.number(Tag.PhotometricInterpretation, guess)
    planar = tags.number(Tag.PlanarConfiguration) == 2 and samples > 1
    subsampled = tags.numbers(Tag.YCbCrSubSampling, 2, 2) != [1, 1]
    in_jpeg = compression == OLD_JPEG or (compression == JPEG and not planar)
    is_converted = photometric == YCBCR and samples == 3 and (subsampled or in_jpeg)
    if compression in (JPEG, OLD_JPEG) and bits != 8:
        raise ValueError(
            f"this TIFF holds JPEG of {bits} bits, which Pillow cannot decode; {WAY_OUT}"
        )
    if is_converted and compression != OLD_JPEG and (planar or bits != 8):
        raise ValueError(f"Pillow cannot decode this TIFF's kind of subsampled YCbCr; {WAY_OUT}")
    return Layout(
        shape, segment, tiled, samples, planar, bits, kind, compression, photometric, is_converted
    )
