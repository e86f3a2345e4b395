"""The deflate coding: byte planes of type numbers, under zlib (SPEC.md, section 8)."""

import zlib
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from vvformat.file.body import Body, build_body
from vvformat.file.chunks import inflate
from vvformat.tree.limits import VVCError
from vvformat.tree.modes import Mode
from vvformat.tree.skeleton import Skeleton

ZLIB_LEVEL = 6
OWN_BLOCK_BYTES = 512
"""A plane this long earns a Huffman table of its own."""


def encode(skeleton: Skeleton, mode: Mode) -> bytes:
    deflater, pieces = zlib.compressobj(ZLIB_LEVEL), []
    for plane in _planes(skeleton, mode):
        pieces.append(deflater.compress(plane.tobytes()))
        if len(plane) >= OWN_BLOCK_BYTES:
            pieces.append(deflater.flush(zlib.Z_BLOCK))
    return build_body(skeleton.counts, b"".join([*pieces, deflater.flush()]))


def decode(body: Body) -> Skeleton:
    mode, counts = body.header.mode, body.counts
    sizes = []
    for references, count in zip(body.reference_counts, counts, strict=True):
        sizes += [(references + 7) // 8, (references - count) * _number_bytes(count)]
    length = sum(sizes) + counts[-1] * mode.value_bytes
    data = body.exactly(inflate(body.data, length, "the body"), length)
    *sections, value_planes = np.split(np.frombuffer(data, np.uint8), np.cumsum(sizes))

    levels = []
    for level, (references, count) in enumerate(zip(body.reference_counts, counts, strict=True)):
        is_new = np.unpackbits(sections[2 * level], count=references, bitorder="little").view(bool)
        numbers = np.zeros(references, np.uint32)
        levels.append(numbers)
        if np.count_nonzero(is_new) != count:
            raise VVCError(f"damaged: level {level} does not mark {count:,} types as new")
        old = np.zeros((references - count, 4), np.uint8)
        width = _number_bytes(count)
        old[:, :width] = sections[2 * level + 1].reshape(width, len(old)).T
        numbers[np.flatnonzero(is_new)] = np.arange(count)
        numbers[np.flatnonzero(~is_new)] = old.view("<u4")[:, 0]

    values = value_planes.reshape(mode.value_bytes, -1).cumsum(axis=1, dtype=np.uint8)
    values[1:] += values[0] if mode.channels >= 3 else 0
    return body.skeleton(levels, mode.from_bytes(values.T.reshape(-1)))


def _planes(skeleton: Skeleton, mode: Mode) -> Iterator[NDArray[np.uint8]]:
    for numbers, count in zip(skeleton.references(), skeleton.counts, strict=True):
        # Types are numbered by first use, so a new one is one that is above all before it.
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
