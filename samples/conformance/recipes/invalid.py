"""Files that a decoder must refuse. Each is filed under the rule of SPEC.md that it breaks."""

import io
import zlib
from collections.abc import Iterator
from dataclasses import replace

from recipes import forge
from recipes.forge import CONTEXT, DEFLATE, PLAIN, STORED, Chunk, file, header, number, numbers
from recipes.valid import ODD, pattern, written

Case = tuple[str, str, str, bytes]
"""An invalid case: the rule that it breaks, a name, the reason, and the file's bytes."""

HEADER, BODY = ODD.header(PLAIN), ODD.plain()
GOOD = file(HEADER, BODY)


def cases() -> Iterator[Case]:
    for recipe in (_chunks, _header, _metadata, _bodies, _context, _layer, _limits):
        yield from recipe()


def _with(*chunks: Chunk, mode: str = "L") -> bytes:
    """Return a file of one pixel, with these chunks between its header and its body."""
    body = "B", bytes(forge.VALUE_BYTES[mode])
    return file(header((1, 1), mode, STORED), *chunks, body)


def _changed(data: bytes, at: int, byte: int) -> bytes:
    return data[:at] + bytes([byte]) + data[at + 1 :]


def _chunks() -> Iterator[Case]:
    yield "signature", "wrong", "the signature is wrong", b"\x89VVD" + GOOD[4:]
    yield "signature", "h266", "this is H.266 video", b"\0\0\0\1\0\x79" + bytes(range(16, 48))
    for name, length in (("long", number(8, 6)), ("large", number(8 + 2**32))):
        data = forge.SIGNATURE + forge.checksummed(b"H" + length + HEADER[1]) + file(BODY)[4:]
        yield "number", name, "a Number has more than 32 bits", data
    yield "truncated", "empty", "the file is empty", b""
    yield "truncated", "no-body", "the file ends after its header", file(HEADER)
    yield "truncated", "checksum", "the last byte is missing", GOOD[:-1]
    promised = ODD.header(PLAIN, forge.MORE_PARTS)
    yield "truncated", "no-part", "a promised part is missing", file(promised, BODY)
    yield "trailing", "byte", "a byte follows the last part", GOOD + b"\0"
    yield "trailing", "part", "a part follows the last one", file(HEADER, BODY, HEADER, BODY)
    yield "checksum", "header", "the header's checksum is wrong", _changed(GOOD, 11, 4)
    yield "checksum", "body", "the body's checksum is wrong", _changed(GOOD, len(GOOD) - 5, 8)
    skipped = _with(("z", b"text")).replace(b"text", b"test")
    yield "checksum", "skipped", "an unknown chunk's checksum is wrong", skipped
    yield "no-header", "late", "a chunk precedes the header", file(("z", b""), HEADER, BODY)
    yield "repeated", "header", "the header occurs twice", file(HEADER, HEADER, BODY)
    yield "repeated", "loop", "chunk l occurs twice", _with(("l", b"\1"), ("l", b"\1"))
    for name, tag in (("capital", "Z"), ("accented", "é")):
        yield "unknown-chunk", name, "a required chunk is unknown", _with((tag, b""))
    yield "malformed", "long-header", "the header is too long", file(("H", HEADER[1] + b"\0"), BODY)
    yield "malformed", "short-header", "the header is too short", file(("H", HEADER[1][:-1]), BODY)
    yield "malformed", "dpi", "the dpi has one double", _with(("r", bytes(8)))
    yield "malformed", "mdcv", "mDCV has 23 bytes", _with(("v", bytes(23)))
    yield "malformed", "clli", "cLLI has 9 bytes", _with(("u", bytes(9)))
    yield "repeated", "sbit", "chunk k occurs twice", _with(("k", b"\1"), ("k", b"\1"))
    for name, tag in (("iptc", "p"), ("geotiff", "o")):
        yield "zlib", name, f"chunk {tag} is not a zlib stream", _with((tag, b"plain"))
    yield "malformed", "durations", "one frame has two durations", _with(("d", b"\1\1"))
    yield "malformed", "counts", "the body ends within its counts", file(HEADER, ("B", b"\1"))


def _header() -> Iterator[Case]:
    fields = (("version", 2), ("flags", 5), ("mode", 12), ("coding", 4), ("levels", 4))
    for at, (rule, byte) in enumerate(fields):
        data = file(("H", _changed(HEADER[1], at, byte)), BODY)
        yield rule, str(byte), f"the field {rule} is {byte}", data
    yield "size", "zero", "the height is 0", file(header((1, 0), "L", STORED), ("B", b""))
    flat = "B", numbers(*[1] * 32) + b"\0"
    yield "size", "huge", "the width is 2^31", file(header((2**31, 1), "L", PLAIN), flat)
    yield "frames", "zero", "there is no frame", file(header((1, 1), "L", STORED, 0), ("B", b""))


def _metadata() -> Iterator[Case]:
    yield "palette", "channels", "a colour has 2 bytes", _with(("P", b"\2\0\0"), mode="P")
    yield "palette", "ragged", "a colour is cut short", _with(("P", b"\3\0\0"), mode="P")
    for rule, name, reason, payload, mode in (
        ("palette", "compact-channels", "a colour has 5 bytes", b"\5" + bytes(5), "P"),
        ("palette", "compact-ragged", "a plane is cut short", b"\3" + bytes(5), "P"),
        ("misfit", "compact-long", "there are 257 colours", b"\3" + bytes(771), "P"),
        ("misfit", "compact-palette", "mode L has a palette", b"\3" + bytes(3), "L"),
    ):
        yield rule, name, reason, _with(("Q", zlib.compress(payload)), mode=mode)
    both = ("Q", zlib.compress(b"\3")), ("P", b"\3")
    yield "repeated", "palettes", "there are chunks P and Q", _with(*both, mode="P")
    yield "zlib", "compact-palette", "chunk Q is not deflated", _with(("Q", b"\3\0\0\0"), mode="P")
    for name, text in (
        ("odd", b"key\0"),
        ("open", b"key\0text"),
        ("utf-8", b"key\0\xed\xa0\x80\0"),
    ):
        yield "text", name, "the text is not UTF-8 pairs", _with(("t", zlib.compress(text)))
    many = zlib.compress(b"\0\0" * 65_537)
    yield "text", "many", "there are 65,537 texts", _with(("t", many))
    stream = zlib.compress(b"a comment")
    broken = {"cut": stream[:-1], "extra": stream + b"\0", "adler": stream[:-1] + b"\0"}
    for name, payload in broken.items():
        yield "zlib", name, "a comment is not one zlib stream", _with(("m", payload))
    yield "misfit", "palette", "mode L has a palette", _with(("P", b"\3\0\0\0"))
    yield "misfit", "colours", "there are 257 colours", _with(("P", b"\3" + bytes(771)), mode="P")
    yield "misfit", "alphas", "there are 257 alphas", _with(("A", bytes(257)), mode="P")
    yield "misfit", "key-mode", "RGBA has a transparent value", _with(("T", b"\0"), mode="RGBA")
    yield "misfit", "key-range", "a grey of 256 is transparent", _with(("T", number(256)))


def _bodies() -> Iterator[Case]:
    def both(rule: str, reason: str, tree: forge.Tree) -> Iterator[Case]:
        yield rule, "plain", reason, file(tree.header(PLAIN), tree.plain())
        yield rule, "deflate", reason, file(tree.header(DEFLATE), tree.deflate())

    yield from both("bilevel", "a value of mode 1 is not 0 or 1", replace(ODD, mode="1"))
    beyond = replace(ODD, references=[*ODD.references[:2], [*ODD.references[2][:-1], 5]])
    yield from both("no-type", "a reference is not below its count", beyond)
    pair = header((2, 1), "L", PLAIN)
    yield "counts", "zero", "a level has no type", file(pair, ("B", numbers(1, 0)))
    five = "B", numbers(1, 5) + bytes(2 + 5)
    yield "counts", "excess", "four references have five types", file(pair, five)
    collapsed = forge.Tree((4, 4), "L", [[0], [0, 1, 0, 1], [0] * 8], [b"\0"])
    yield "collapse", "plain", "one type lies below two", file(HEADER, collapsed.plain())

    inflated, deflate = ODD.inflated(), ODD.header(DEFLATE)
    for name, cut in (("short", slice(-2)), ("long", slice(None))):
        reason = f"the data is too {name}"
        yield "length", f"{name}-plain", reason, file(HEADER, ("B", (BODY[1] + b"\0")[cut]))
        body = numbers(*ODD.counts) + zlib.compress((inflated + b"\0")[cut])
        yield "length", f"{name}-deflate", reason, file(deflate, ("B", body))
        stored = header((2, 2), "L", STORED)
        yield "length", f"{name}-stored", reason, file(stored, ("B", bytes(5)[cut]))
    yield (
        "zlib",
        "body",
        "a byte follows the stream",
        file(deflate, ("B", ODD.deflate()[1] + b"\0")),
    )
    body = numbers(*ODD.counts) + zlib.compress(_changed(inflated, 1, 0b1111))
    yield "new-types", "excess", "four of three types are new", file(deflate, ("B", body))


def _context() -> Iterator[Case]:
    size = 24, 20
    head, (_, payload) = forge.chunks_of(written(pattern("L", size), "L", "context"))
    fields = io.BytesIO(payload)
    *counts, splits, leads = (forge.read_number(fields) for _ in range(forge.levels_of(size) + 2))
    stream = fields.read()

    def body(*listed: int, stream: bytes = stream) -> bytes:
        return file(head, ("B", numbers(*listed) + stream))

    yield "leads", "zero", "there is no lead", body(*counts, splits, 0)
    yield "leads", "excess", "leads outnumber values", body(*counts, splits, counts[-1] + 1)
    tiny = file(header((2, 2), "L", CONTEXT), ("B", numbers(1, 1, 1, 1) + b"\x80"))
    yield "tree-size", "two-levels", "there are only two levels", tiny
    for name, change in (("low", -1), ("high", 1)):
        yield "splits", name, f"splits is too {name}", body(*counts, splits + change, leads)
        off = [*counts[:-2], counts[-2] + change, counts[-1]]
        yield "type-count", name, f"a count is too {name}", body(*off, splits, leads)
    for name, other in (("short", stream[: len(stream) // 2]), ("long", stream + b"\0")):
        data = body(*counts, splits, leads, stream=other)
        yield "stream-end", name, f"the stream is too {name}", data
    bilevel = file(header(size, "1", CONTEXT), ("B", payload))
    yield "lead-range", "bilevel", "a lead of mode 1 is above 1", bilevel
    yield "limit-blocks", "splits", "splits is 2^25 + 1", body(*counts, 2**25 + 1, leads)
    more = header(size, "L", CONTEXT, flags=forge.MORE_PARTS), ("B", payload)
    data = file(*more, *forge.chunks_of(body(*counts, 2**25, leads)))
    yield "limit-blocks", "parts", "two parts together have too many splits", data


def _layer() -> Iterator[Case]:
    head, body, layer = header((5, 4), "L", STORED), ("B", bytes(20)), ("L", b"abc")
    listed = forge.patch_list(b"\0", (0, 0, 5, 4, 0, 1, 3))
    yield "truncated", "no-layer", "the file ends before its layer", file(head, listed, body)
    yield "repeated", "patches", "chunk W occurs twice", file(head, listed, listed, body, layer)
    yield "trailing", "layer", "a layer has no list of patches", file(head, body, layer)
    yield "layer-order", "early", "L precedes B", file(head, listed, layer, body)
    yield (
        "layer-order",
        "late",
        "a chunk is between B and L",
        file(head, listed, body, ("z", b""), layer),
    )
    palette = header((5, 4), "P", STORED)
    yield "misfit", "layer", "mode P has a layer", file(palette, listed, body, layer)
    for name, payload in (("short", listed[1][:-1]), ("long", listed[1] + b"\0")):
        yield (
            "malformed",
            f"{name}-patches",
            f"W is too {name}",
            file(head, ("W", payload), body, layer),
        )
    for name, data in (("short", b"ab"), ("long", b"abcd")):
        yield "length", f"{name}-layer", f"L is too {name}", file(head, listed, body, ("L", data))
    for name, patch in {
        "empty": (0, 0, 0, 4, 0, 1),
        "right": (1, 0, 5, 4, 0, 1),
        "below": (0, 2**32 - 1, 5, 4, 0, 1),
        "no-frame": (0, 0, 5, 4, 0, 0),
        "late": (0, 0, 5, 4, 1, 1),
    }.items():
        yield (
            "patch",
            name,
            "a patch does not fit",
            file(head, forge.patch_list(b"\0", (*patch, 3)), body, layer),
        )
    wide, blank = header((4097, 4096), "L", PLAIN), ("B", numbers(*[1] * 14) + b"\0")
    listed = forge.patch_list(b"\0", (0, 0, 4097, 1, 0, 1, 3))
    yield "patch", "wide", "a patch is 4097 wide", file(wide, listed, blank, layer)
    listed = forge.patch_list(b"\0", *[(0, 0, 4096, 4096, 0, 1, 0)] * 31)
    yield (
        "limit-layer",
        "large",
        "the patches have 553 million pixels",
        file(wide, listed, blank, ("L", b"")),
    )


def _limits() -> Iterator[Case]:
    frames = file(header((1, 1), "L", PLAIN, 65_537), ("B", b"\1\0"))
    yield "limit-frames", "flat", "there are 65,537 frames", frames
    comment = "m", zlib.compress(bytes(2**26), 9)
    yield "limit-metadata", "comment", "a comment inflates to 64 MiB", _with(comment)
    full = "B", numbers(*(4**level for level in range(14)))
    yield (
        "limit-types",
        "full",
        "there are 89 million types",
        file(header((8192, 8192), "L", 0), full),
    )
    flat = file(header((16_384, 16_384), "L", PLAIN), ("B", numbers(*[1] * 15) + b"\0"))
    yield "limit-pixels", "flat", "268 million pixels are too many to draw at once", flat
