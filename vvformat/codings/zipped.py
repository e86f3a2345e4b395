"""The zipped coding: the stored bytes, shuffled and deflated (SPEC.md, section 9.1).

It is for arrays that are no pictures, such as text, a signal or floats of 64 bits.
"""

import zlib
from functools import partial

import numpy as np

from vvformat.binary import inflate
from vvformat.codings.coding import Body, Coding, Outline
from vvformat.codings.raw import RawDecoder, bytes_of_tree
from vvformat.errors import VVCError

SAMPLES, SAMPLE_BYTES = 3, 1 << 14
"""How many pieces of the data, of what length, are deflated to foresee the whole."""
FORESIGHT = 1.5
"""The most by which the samples, being short and deflated in haste, overstate the whole."""


def encode_bytes(data: bytes, element_bytes: int, most: int) -> bytes | None:
    """Return the payload for elements of this length, or None if it has more than `most` bytes."""
    starts = range(0, len(data), max(SAMPLE_BYTES, len(data) // (8 * SAMPLES) * 8))[:SAMPLES]
    sample = b"".join(data[start : start + SAMPLE_BYTES] for start in starts)
    size, stride = min((len(_payload(sample, each, 1)), each) for each in {1, element_bytes})
    share = size / len(sample)
    # Noise shows in any sample, and on noise zlib is slow.
    if share * len(data) > most * (1 + (FORESIGHT - 1) * max(0, 1 - share)):
        return None
    payload = _payload(data, stride, 6)
    return payload if len(payload) <= most else None


def _payload(data: bytes, stride: int, level: int) -> bytes:
    planes = np.frombuffer(data, np.uint8).reshape(-1, stride).T
    return bytes([stride]) + zlib.compress(planes.tobytes(), level)


def read(outline: Outline, payload: bytes, cut: bool) -> Body:
    return Body(types=outline.area // 3, blocks=0, decoder=partial(_decoder, outline, payload))


def _decoder(outline: Outline, payload: bytes) -> RawDecoder:
    length, stride = outline.mode.raw_bytes(outline.area), int.from_bytes(payload[:1])
    if not stride or length % stride:
        raise VVCError(f"damaged: {length:,} bytes cannot be shuffled with a stride of {stride}")
    planes = np.frombuffer(inflate(payload[1:], length, "the body"), np.uint8)
    data = planes.reshape(stride, -1).T if len(planes) == length else planes
    return RawDecoder(outline, data.tobytes(), False)


CODING = Coding(
    name="zipped",
    encode=lambda skeleton, mode, watch: _payload(bytes_of_tree(skeleton, mode), 1, 6),
    read=read,
    can_be_named=False,
)
