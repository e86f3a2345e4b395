"""Read a .vvc file of the plain coding with nothing but the standard library.

    python plain_reader.py image.vvc > image.pnm      (modes L and RGB)

It reads the first frame and skips the metadata. It is for learning: SPEC.md lists more checks.
"""

import io
import sys
import zlib

VALUE_BYTES = (1, 1, 2, 1, 3, 4, 4, 2, 4, 4, 3, 3)


def number(stream: io.BytesIO) -> int:
    byte = stream.read(1)[0]
    return byte if byte < 128 else byte - 128 + 128 * number(stream)


def read(data: bytes) -> tuple[int, int, int, bytes]:
    """The mode's number, the width, the height, and the pixels row by row."""
    file, chunks = io.BytesIO(data), dict[bytes, io.BytesIO]()
    if file.read(4) != b"\x89VVC":
        raise ValueError("not a .vvc image")
    while b"B" not in chunks:
        start, tag = file.tell(), file.read(1)
        chunks[tag] = io.BytesIO(file.read(number(file)))
        if zlib.crc32(data[start : file.tell()]) != int.from_bytes(file.read(4), "little"):
            raise ValueError("a checksum is wrong")
    header, body = chunks[b"H"], chunks[b"B"]
    version, _, mode, coding, levels = header.read(5)
    if (version, coding) != (1, 0):
        raise ValueError("not the plain coding of version 1")
    width, height, length = number(header), number(header), number(header)

    references = []
    for count in [number(body) for _ in range(levels)]:
        bits = 0 if count == length else (count - 1).bit_length()
        run = "".join(f"{byte:08b}"[::-1] for byte in body.read((length * bits + 7) // 8))
        packed = [int("0" + run[k * bits : (k + 1) * bits][::-1], 2) for k in range(length)]
        references.append(list(range(count)) if count == length else packed)
        length = 4 * count
    values = [body.read(VALUE_BYTES[mode]) for _ in range(length // 4)]

    def pixel(x: int, y: int) -> bytes:
        kind = references[0][0]
        for level in range(1, levels):
            shift = levels - 1 - level
            kind = references[level][4 * kind + 2 * (y >> shift & 1) + (x >> shift & 1)]
        return values[kind]

    return mode, width, height, b"".join(pixel(x, y) for y in range(height) for x in range(width))


if __name__ == "__main__":
    with open(sys.argv[1], "rb") as source:
        mode, width, height, pixels = read(source.read())
    if mode not in (1, 4):
        sys.exit("only the modes L and RGB fit a PNM file")
    sys.stdout.buffer.write(b"P%d %d %d 255\n" % (5 if mode == 1 else 6, width, height) + pixels)
