"""Write and take apart files byte by byte, without vvformat and without any check."""

import io
import zlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import product

SIGNATURE = b"\x89VVC"
MODES = ("1", "L", "LA", "P", "RGB", "RGBA", "CMYK", "I;16", "I", "F", "YCbCr", "LAB")
MODE_NUMBERS = {name: n for n, name in enumerate((*MODES, None, "LA;16", "RGB;16", "RGBA;16"))}
VALUE_BYTES = dict(zip(MODES, (1, 1, 2, 1, 3, 4, 4, 2, 4, 4, 3, 3), strict=True))
PLAIN, DEFLATE, CONTEXT, STORED = range(4)
QUICK, ZIPPED = 5, 6
LOSSLESS, MORE_PARTS = 1, 2

Chunk = tuple[str, bytes]


def number(value: int, length: int = 1) -> bytes:
    """Encode a value as a Number of SPEC.md, padded to at least `length` bytes."""
    if value < 128 and length <= 1:
        return bytes([value])
    return bytes([value & 127 | 128]) + number(value >> 7, length - 1)


def numbers(*values: int) -> bytes:
    return b"".join(map(number, values))


def read_number(stream: io.BytesIO) -> int:
    byte = stream.read(1)[0]
    return byte if byte < 128 else byte - 128 + 128 * read_number(stream)


def checksummed(covered: bytes) -> bytes:
    return covered + zlib.crc32(covered).to_bytes(4, "little")


def file(*chunks: Chunk) -> bytes:
    framed = (tag.encode("latin-1") + number(len(payload)) + payload for tag, payload in chunks)
    return SIGNATURE + b"".join(map(checksummed, framed))


def chunks_of(data: bytes) -> list[Chunk]:
    stream, chunks = io.BytesIO(data[len(SIGNATURE) :]), []
    while tag := stream.read(1):
        chunks.append((tag.decode("latin-1"), stream.read(read_number(stream))))
        stream.read(4)
    return chunks


def levels_of(size: tuple[int, int]) -> int:
    return (max(size) - 1).bit_length() + 1


def header(
    size: tuple[int, int], mode: str, coding: int, frames: int = 1, flags: int = LOSSLESS
) -> Chunk:
    fixed = bytes([1, flags, MODE_NUMBERS[mode], coding, levels_of(size)])
    return "H", fixed + numbers(*size, frames)


def patch_list(hole: bytes, *patches: tuple[int, ...]) -> Chunk:
    """Return a W chunk. Each patch is (left, top, width, height, first frame, frames, length)."""
    return "W", hole + number(len(patches)) + b"".join(numbers(*patch) for patch in patches)


def run_of_bits(fields: Iterable[int], width: int, spare: int = 0) -> bytes:
    """Pack fields of `width` bits, lowest bit first. The bit `spare` pads the last byte."""
    bits = [field >> place & 1 for field in fields for place in range(width)]
    bits += [spare] * (-len(bits) % 8)
    return bytes(sum(bits[at + k] << k for k in range(8)) for at in range(0, len(bits), 8))


@dataclass(frozen=True)
class Tree:
    """A tree given by each level's references and the values. Its types may be in any order."""

    size: tuple[int, int]
    mode: str
    references: Sequence[Sequence[int]]
    values: Sequence[bytes]

    @property
    def counts(self) -> list[int]:
        return [*(len(listed) // 4 for listed in self.references[1:]), len(self.values)]

    def header(self, coding: int, flags: int = LOSSLESS) -> Chunk:
        return header(self.size, self.mode, coding, len(self.references[0]), flags)

    def pixels(self) -> bytes:
        width, height = self.size
        drawn = []
        for kind, y, x in product(self.references[0], range(height), range(width)):
            for shift, listed in reversed(list(enumerate(self.references[:0:-1]))):
                kind = listed[4 * kind + 2 * (y >> shift & 1) + (x >> shift & 1)]
            drawn.append(self.values[kind])
        return b"".join(drawn)

    def plain(self, spare: int = 0) -> Chunk:
        """Return the body in the plain coding.

        If a level has as many types as references, those must be 0, 1, 2 and so on.
        """
        runs = [
            run_of_bits(listed, (count - 1).bit_length(), spare)
            for listed, count in zip(self.references, self.counts, strict=True)
            if len(listed) != count
        ]
        return "B", numbers(*self.counts) + b"".join([*runs, *self.values])

    def inflated(self, spare: int = 0) -> bytes:
        """Return the data of the deflate coding, before compression.

        Each level's references must include 0, 1, 2 and so on, in that order.
        """
        data = bytearray()
        for listed, count in zip(self.references, self.counts, strict=True):
            marks, old = list[int](), list[int]()
            for reference in listed:
                marks.append(reference == len(marks) - len(old) < count)
                old += [] if marks[-1] else [reference]
            data += run_of_bits(marks, 1, spare)
            for plane in range(((count - 1).bit_length() + 7) // 8):
                data += bytes(reference >> 8 * plane & 255 for reference in old)
        colour = self.mode in ("RGB", "RGBA", "CMYK", "YCbCr", "LAB")
        for plane in range(VALUE_BYTES[self.mode]):
            samples = [value[plane] - value[0] * (colour and plane > 0) for value in self.values]
            data += bytes((b - a) % 256 for a, b in zip([0, *samples], samples, strict=False))
        return bytes(data)

    def deflate(self, spare: int = 0, level: int = 9) -> Chunk:
        return "B", numbers(*self.counts) + zlib.compress(self.inflated(spare), level)
