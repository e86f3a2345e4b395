"""The plain coding: the paper's Code matrix, bit-packed, then the values (SPEC.md, section 7)."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from vvformat.codings.coding import Body, Coding, Outline, Watcher
from vvformat.codings.listing import (
    Listing,
    build_listing,
    exactly,
    parse_listing,
    reference_counts,
)
from vvformat.errors import VVCError
from vvformat.modes import Mode
from vvformat.ndarrays import Numbers
from vvformat.tree.sharing import canonical
from vvformat.tree.skeleton import Skeleton, dtype_for


def encode(skeleton: Skeleton, mode: Mode, watch: Watcher) -> bytes:
    # As in the paper, the first levels and the values may be listed in full, repeats and all.
    tops = range(skeleton.depth + 1)
    choices = [_listed_counts(skeleton, top, values) for top in tops for values in (False, True)]
    counts = min(choices, key=lambda counts: _data_bytes(counts, len(skeleton.roots), mode))
    packed, numbers = [], skeleton.roots
    for rows, count in zip((*skeleton.children, skeleton.values), counts, strict=True):
        packed.append(_pack(numbers, count))
        numbers = (rows[numbers] if count == len(numbers) else rows).reshape(-1)
    return build_listing(counts, b"".join([*packed, mode.to_bytes(numbers).tobytes()]))


def read(outline: Outline, payload: bytes, cut: bool) -> Body:
    """Return the body. A level may list a type twice, so its count is only an upper bound."""
    return parse_listing(outline, payload, cut).as_body(decode, are_counts_true=False)


def decode(listing: Listing) -> Skeleton:
    mode, counts = listing.outline.mode, listing.counts
    if any(below == 1 < above for above, below in pairwise(counts)):
        # Such a level would take no bytes, so a tiny file could ask for any amount of memory.
        raise VVCError("damaged: a level with one type lies below a level with more")
    sizes = list(map(_packed_bytes, listing.reference_counts, counts))
    data = exactly(listing.data, sum(sizes) + counts[-1] * mode.value_bytes)
    *levels, values = np.split(np.frombuffer(data, np.uint8), np.cumsum(sizes))
    references = list(map(_unpack, levels, listing.reference_counts, counts))
    return canonical(listing.skeleton(references, mode.from_bytes(values)), narrow=True)


def _listed_counts(skeleton: Skeleton, top: int, values: bool) -> tuple[int, ...]:
    """Return the counts if every block on the first `top` levels is listed as a type of its own.

    With `values`, the last level is listed in full too.
    """
    counts, references = [], len(skeleton.roots)
    for level, count in enumerate(skeleton.counts):
        listed = level < top or (values and level == skeleton.depth)
        counts.append(references if listed else count)
        references = 4 * counts[-1]
    return tuple(counts)


def _data_bytes(counts: tuple[int, ...], frames: int, mode: Mode) -> int:
    references = reference_counts(frames, counts)
    return sum(map(_packed_bytes, references, counts)) + counts[-1] * mode.value_bytes


def _width(references: int, count: int) -> int:
    """Return the bits for each reference: 0 if each has its own type, since they are in order."""
    return 0 if references == count else (count - 1).bit_length()


def _packed_bytes(references: int, count: int) -> int:
    return (references * _width(references, count) + 7) // 8


def _pack(numbers: Numbers, count: int) -> bytes:
    width = _width(len(numbers), count)
    bits = np.empty((len(numbers), width), np.uint8)
    for place in range(width):
        bits[:, place] = numbers >> place & 1
    return np.packbits(bits, bitorder="little").tobytes()


def _unpack(data: NDArray[np.uint8], references: int, count: int) -> Numbers:
    if references == count:
        return np.arange(count, dtype=dtype_for(count))
    width = _width(references, count)
    bits = np.unpackbits(data, count=references * width, bitorder="little")
    numbers = np.zeros(references, dtype_for(count))
    for place in range(width):
        numbers |= bits[place::width].astype(numbers.dtype) << place
    return numbers


CODING = Coding(name="plain", encode=encode, read=read, asks_for_release_1=True)
