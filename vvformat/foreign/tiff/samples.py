"""Read the samples of a TIFF page, unchanged, into an array.

Pillow knows only some of TIFF's layouts, and misreads several more. So its libtiff is used only to
decompress: it gets the strips or tiles in a new TIFF whose directory describes them as plain bytes.
"""

import zlib
from bisect import bisect_right
from collections.abc import Iterator
from contextlib import suppress
from itertools import groupby, product
from typing import Any

import numpy as np
from PIL import Image
from PIL.ExifTags import Base as Tag

from vvformat.foreign.decoding import FILLER, load, opened
from vvformat.foreign.jpeg.scans import with_filler
from vvformat.foreign.jpeg.segments import END, START, Segment, walk
from vvformat.foreign.tiff.layout import (
    BYTE_CODECS,
    CMYK,
    DEFLATE,
    FAX,
    JPEG,
    MIN_IS_BLACK,
    NONE,
    OLD_JPEG,
    READABLE,
    RGB,
    WAY_OUT,
    YCBCR,
    layout_of,
)
from vvformat.foreign.tiff.strips import build_strips
from vvformat.foreign.tiff.tags import NO_DATA
from vvformat.frames.damage import DamageError
from vvformat.frames.directories import (
    SHORT,
    Directory,
    DirectoryReader,
    TagEntry,
    with_entries,
)
from vvformat.limits import Limits
from vvformat.ndarrays import Array
from vvformat.notes import collecting

NEUTRAL_PHOTOMETRIC = {1: MIN_IS_BLACK, 2: MIN_IS_BLACK, 3: RGB, 4: CMYK}
"""For each number of bytes in a pixel, a photometric interpretation that Pillow leaves alone."""
BY_DIFFERENCES, BY_BYTE_PLANES = 2, 3
"""The values of the Predictor tag for horizontal differencing and for floating point."""

REVERSED_BITS = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))
END_OF_FAX = "000000000001" * 2
"""The bits of EOFB, the code that ends a strip of Group 4."""
BATCH_BYTES = 1 << 24
"""Roughly how many decompressed bytes are asked of libtiff at a time."""


class Page:
    """Reads the samples of one directory."""

    def __init__(self, file: DirectoryReader, start: int, tags: Directory, limits: Limits) -> None:
        self.layout = layout_of(tags)
        self.is_made_up = False
        """Whether a decoder has run out of data, and has invented the remaining pixels."""
        self._file, self._start, self._tags, self._limits = file, start, tags, limits
        for planes, rows, columns in (self.layout.shape, self.layout.segment):
            limits.check("pixels", rows * columns * -(-self.layout.samples // 4))
            limits.check("total_pixels", planes * rows * columns * self.layout.samples // 4)

    def planes(self, shift: int = 0) -> Array:
        """Return the samples as an array of shape (planes, rows, columns, samples).

        `shift` is added to every offset, to reach a later plane of a stack with one directory.
        """
        layout = self.layout
        if layout.compression == OLD_JPEG:
            return self._by_old_jpeg()
        steps = (
            range(0, whole, part) for whole, part in zip(layout.shape, layout.segment, strict=True)
        )
        places = list(product(range(0, layout.samples, layout.interleaved), *steps))
        depth, height, _ = layout.segment
        rows = [
            depth * (height if layout.tiled else min(height, layout.shape[1] - y))
            for _, _, y, _ in places
        ]
        planes = None
        starts, lengths = self._extents(rows)
        segments = self._decompressed(rows, [start + shift for start in starts], lengths)
        for (sample, z, y, x), length, data in zip(places, lengths, segments, strict=True):
            block = self._unpacked(data).reshape(depth, -1, layout.segment[2], layout.interleaved)
            if not length:
                block = np.broadcast_to(self._no_data(block.dtype), block.shape)
            if planes is None:
                planes = np.empty((*layout.shape, layout.samples), block.dtype.newbyteorder("="))
            place = planes[
                z : z + depth,
                y : y + height,
                x : x + layout.segment[2],
                sample : sample + layout.interleaved,
            ]
            place[...] = block[: len(place), : place.shape[1], : place.shape[2]]
        assert planes is not None
        return planes

    @property
    def _is_raw(self) -> bool:
        return self.layout.compression == NONE and not self.layout.is_converted

    def _extents(self, rows: list[int]) -> tuple[list[int], list[int]]:
        """Return the segments' offsets and lengths. The length is 0 if a sparse file omits one."""
        tags, size = self._tags, self._file.size
        starts = (tags.numbers(Tag.TileOffsets) or tags.numbers(Tag.StripOffsets))[: len(rows)]
        lengths = tags.numbers(Tag.TileByteCounts) or tags.numbers(Tag.StripByteCounts)
        # Writers often get the byte counts of uncompressed data wrong, so they are recomputed.
        if self._is_raw:
            self._check_room(starts, lengths, rows)
            lengths = [
                start and count * self.layout.row_bytes
                for start, count in zip(starts, rows, strict=False)
            ]
        elif len(starts) == 1 and starts[0]:
            # Like libtiff, we let a lone strip run to the end of the file if its count is unusable.
            rest, stated = max(1, size - starts[0]), lengths[0] if lengths else 0
            # A count that is too large is forgiven only for codecs that notice truncation. JPEG and
            # fax would invent the missing pixels.
            if not stated or (stated > rest and self.layout.compression in BYTE_CODECS):
                lengths = [rest]
        if min(len(starts), len(lengths)) < len(rows):
            raise DamageError("damaged: a page of this TIFF lists too few strips or tiles")
        return starts, lengths[: len(rows)]

    def _check_room(self, starts: list[int], stated: list[int], rows: list[int]) -> None:
        """Raise DamageError if an uncompressed segment is really too short.

        That is so if its count is too small, and its full length would reach into the next segment,
        into the directory or past the end of the file.
        """
        others = sorted({*starts, self._start, self._file.size})
        for start, length, count in zip(starts, stated, rows, strict=False):
            needed = count * self.layout.row_bytes
            following = others[min(bisect_right(others, start), len(others) - 1)]
            if start and length < needed and start + needed > following:
                raise DamageError("damaged: a strip or tile of this TIFF ends before its last row")

    def _no_data(self, dtype: np.dtype[Any]) -> Array:
        """Return the value for the segments that a sparse file omits: GDAL's "no data", or 0."""
        with suppress(ValueError), np.errstate(invalid="ignore", over="ignore"):
            return np.array(float((self._tags.data(NO_DATA) or b"").rstrip(b"\0"))).astype(dtype)
        return np.zeros((), dtype)

    def _decompressed(
        self, rows: list[int], starts: list[int], lengths: list[int]
    ) -> Iterator[Array]:
        """Yield each segment's decompressed bytes, as an array of shape (rows, row_bytes)."""
        tags, row_bytes = self._tags, self.layout.row_bytes
        batch = max(1, BATCH_BYTES // (rows[0] * row_bytes))
        for (count, present, _), run in groupby(
            range(len(rows)), lambda n: (rows[n], lengths[n] > 0, n // batch)
        ):
            pieces = [self._file.read_at(starts[n], lengths[n]) for n in run]
            if tags.number(Tag.FillOrder) == 2:
                pieces = [piece.translate(REVERSED_BITS) for piece in pieces]
            if not present:
                data = bytes(len(pieces) * count * row_bytes)
            else:
                data = b"".join(pieces) if self._is_raw else self._by_libtiff(pieces, count)
            yield from np.frombuffer(data, np.uint8).reshape(len(pieces), count, row_bytes)

    def _by_libtiff(self, pieces: list[bytes], rows: int) -> bytes:
        """Decompress segments of `rows` rows each, by giving them to Pillow as a TIFF of strips."""
        layout = self.layout
        compression, width = layout.compression, layout.segment[2]
        samples, bits = layout.interleaved, layout.bits
        needed = [Tag.T4Options, Tag.T6Options, Tag.JPEGTables]
        if layout.is_converted:
            needed += [Tag.Predictor, *range(Tag.YCbCrCoefficients, Tag.ReferenceBlackWhite + 1)]
            if compression == NONE:  # Pillow uses libtiff only for compressed data.
                compression, pieces = DEFLATE, [zlib.compress(piece, 0) for piece in pieces]
        elif compression in BYTE_CODECS:
            samples = next(each for each in (4, 3, 1) if layout.row_bytes % each == 0)
            width, bits = layout.row_bytes // samples, 8
        shorts = {
            Tag.BitsPerSample: [bits] * samples,
            Tag.Compression: compression,
            Tag.PhotometricInterpretation: YCBCR
            if layout.is_converted
            else NEUTRAL_PHOTOMETRIC.get(samples, RGB),
            Tag.SamplesPerPixel: samples,
        } | ({Tag.ExtraSamples: 2} if samples == 2 else {})
        tags = self._tags.only(needed)
        tags.entries |= {tag: TagEntry.of(SHORT, value) for tag, value in shorts.items()}

        def decoded(strips: list[bytes]) -> bytes:
            return self._decoded(
                build_strips(strips, (width, rows * len(strips)), rows, tags)
            ).tobytes()

        data = decoded(pieces)
        # The JPEG and fax decoders invent missing data. `jpeg/scans.py` explains this test.
        filled = _jpeg_with_filler if compression == JPEG else _fax_with_filler
        if compression in (JPEG, *FAX) and data != decoded(list(map(filled, pieces))):
            self.is_made_up = True
        return data

    def _by_old_jpeg(self) -> Array:
        """Decode a page of old-style JPEG, whose tags can point anywhere in the file.

        Pillow gets the whole file, with this page made the first and its orientation reset.
        """
        unturned: dict[int, TagEntry] = {Tag.Orientation: TagEntry.of(SHORT, 1)}
        image = self._decoded(
            with_entries(self._file.read_at(0, self._file.size), unturned, self._start)
        )
        return np.atleast_3d(np.asarray(image))[None]

    def _decoded(self, file: bytes) -> Image.Image:
        try:
            return load(opened(file, "TIFF", Limits(pixels=16 * self._limits.pixels)))
        except ValueError as error:
            name = READABLE[self.layout.compression]
            raise DamageError(
                f"damaged: this TIFF's {name} data is corrupt, or beyond Pillow; "
                f"if other programs open it, {WAY_OUT}"
            ) from error

    def _unpacked(self, data: Array) -> Array:
        """Undo any predictor, and unpack rows of bytes to shape (rows, columns, samples)."""
        layout = self.layout
        shape = len(data), layout.segment[2], layout.interleaved
        predicted = layout.compression in BYTE_CODECS and not layout.is_converted
        predictor = self._tags.number(Tag.Predictor, 1) if predicted else 1
        if predictor not in (1, BY_DIFFERENCES, BY_BYTE_PLANES) or (
            predictor != 1 and layout.bits % 8
        ):
            raise ValueError(f"this TIFF's predictor {predictor} cannot be undone here; {WAY_OUT}")
        if layout.bits % 8:
            bits = np.unpackbits(data, axis=1, count=shape[1] * shape[2] * layout.bits)
            if layout.bits == 1:
                return bits.reshape(shape)
            weights = (1 << np.arange(layout.bits)[::-1]).astype("u1" if layout.bits < 8 else "u2")
            packed: Array = bits.reshape(*shape, layout.bits) @ weights
            return packed
        size = layout.bits // 8
        if predictor == BY_BYTE_PLANES:
            data = data.reshape(shape[0], -1, shape[2]).cumsum(axis=1, dtype=np.uint8)
            data = np.ascontiguousarray(data.reshape(shape[0], size, -1).swapaxes(1, 2))
            return data.view(f">{layout.kind}{size}").reshape(shape)
        if predictor == BY_DIFFERENCES:
            steps = data.view(f"{self._file.order}u{size}").reshape(shape)
            return steps.cumsum(axis=1, dtype=f"u{size}").view(f"{layout.kind}{size}")
        return data.view(f"{self._file.order}{layout.kind}{size}").reshape(shape)


def _jpeg_with_filler(strip: bytes) -> bytes:
    with collecting():
        return START + b"".join(map(Segment.build, with_filler(walk(strip)[0]))) + END


def _fax_with_filler(strip: bytes) -> bytes:
    """Append `FILLER` to a strip of fax data, so that a decoder that runs out of data reads it.

    Group 4's closing code is removed first. An end-of-line code and more filler follow, for a Group
    3 decoder that looks for the next line.
    """
    bits = "".join(f"{byte:08b}" for byte in strip[-6:])
    if bits.rstrip("0").endswith(END_OF_FAX):
        bits = bits.rstrip("0").removesuffix(END_OF_FAX)
        strip = strip[:-6] + bytes(
            int(bits[n : n + 8].ljust(8, "1"), 2) for n in range(0, len(bits), 8)
        )
    return strip + FILLER + b"\0\1" + FILLER
