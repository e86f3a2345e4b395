"""The deflate coding: byte planes of type numbers, under zlib (SPEC.md, section 8)."""

import zlib
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from vvformat.binary import inflate
from vvformat.codings.coding import Body, Coding, Outline, Watcher
from vvformat.codings.listing import Listing, build_listing, exactly, parse_listing
from vvformat.errors import VVCError
from vvformat.modes import Mode
from vvformat.ndarrays import Array
from vvformat.tree.skeleton import Skeleton, dtype_for

ZLIB_LEVEL = 6
OWN_BLOCK_BYTES = 512
"""A plane of at least this many bytes ends its deflate block, to keep its Huffman table apart."""
NUMBERS_AT_ONCE = 1 << 20


def encode(skeleton: Skeleton, mode: Mode, watch: Watcher) -> bytes:
    deflater, pieces = zlib.compressobj(ZLIB_LEVEL), []
    for plane in _planes(skeleton, mode):
        pieces.append(deflater.compress(plane.tobytes()))
        if len(plane) >= OWN_BLOCK_BYTES:
            pieces.append(deflater.flush(zlib.Z_BLOCK))
    return build_listing(skeleton.counts, b"".join([*pieces, deflater.flush()]))


def read(outline: Outline, payload: bytes, cut: bool) -> Body:
    return parse_listing(outline, payload, cut).as_body(decode, are_counts_true=True)


def decode(listing: Listing) -> Skeleton:
    mode, counts = listing.outline.mode, listing.counts
    sizes = []
    for references, count in zip(listing.reference_counts, counts, strict=True):
        sizes += [(references + 7) // 8, (references - count) * _number_bytes(count)]
    length = sum(sizes) + counts[-1] * mode.value_bytes
    data = exactly(inflate(listing.data, length, "the body"), length)
    *sections, value_planes = np.split(np.frombuffer(data, np.uint8), np.cumsum(sizes))

    levels = []
    for level, (references, count) in enumerate(zip(listing.reference_counts, counts, strict=True)):
        planes = sections[2 * level + 1].reshape(_number_bytes(count), references - count)
        levels.append(_numbers(sections[2 * level], planes, count, level))

    values = value_planes.reshape(mode.value_bytes, -1).cumsum(axis=1, dtype=np.uint8)
    values[1:] += values[0] if mode.channels >= 3 else 0
    return listing.skeleton(levels, mode.from_bytes(values.T.reshape(-1)))


def _numbers(marks: NDArray[np.uint8], planes: NDArray[np.uint8], count: int, level: int) -> Array:
    """Return a level's references, given the bits that mark new types and the others' byte planes.

    They are decoded in batches, to keep the temporary arrays small.
    """
    numbers = np.empty(count + planes.shape[1], dtype_for(count))
    new = old = 0
    for start in range(0, len(numbers), NUMBERS_AT_ONCE):
        piece = numbers[start : start + NUMBERS_AT_ONCE]
        is_new = np.unpackbits(
            marks[start // 8 : (start + NUMBERS_AT_ONCE) // 8], count=len(piece), bitorder="little"
        ).view(bool)
        more = int(np.count_nonzero(is_new))
        if new + more > count or old + len(piece) - more > planes.shape[1]:
            raise VVCError(f"damaged: level {level} does not mark {count:,} types as new")
        named: Array = np.zeros(len(piece) - more, numbers.dtype)
        for plane in planes[::-1, old : old + len(named)]:
            named = named << 8 | plane if len(planes) > 1 else plane
        piece[np.flatnonzero(is_new)] = np.arange(new, new + more)
        piece[np.flatnonzero(~is_new)] = named
        new, old = new + more, old + len(named)
    return numbers


def _planes(skeleton: Skeleton, mode: Mode) -> Iterator[NDArray[np.uint8]]:
    """Yield the bit runs and the byte planes of the data, in the order of SPEC.md, section 8."""
    for numbers, count in zip(skeleton.references(), skeleton.counts, strict=True):
        # Types are numbered by first use, so a type is new if its number exceeds all earlier ones.
        is_new = np.ones(len(numbers), bool)
        is_new[1:] = numbers[1:] > np.maximum.accumulate(numbers)[:-1]
        yield np.packbits(is_new, bitorder="little")
        old = numbers[~is_new].astype("<u4", copy=False).view(np.uint8).reshape(-1, 4)
        yield from old.T[: _number_bytes(count)]
    values = mode.to_bytes(skeleton.values).T.copy()
    values[1:] -= values[0] if mode.channels >= 3 else 0
    yield from np.diff(values, prepend=np.uint8(0))


def _number_bytes(count: int) -> int:
    return ((count - 1).bit_length() + 7) // 8


CODING = Coding(name="deflate", encode=encode, read=read, asks_for_release_1=True)
