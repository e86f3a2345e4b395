"""Albums, valid and invalid. The expected pixels are those that went in, where they are exact."""

import io
import zlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from PIL import Image

import vvformat
from recipes import forge, invalid, valid
from recipes.forge import CONTEXT, DEFLATE, MODES, PLAIN, STORED, VALUE_BYTES, header, numbers
from recipes.forge_albums import Album, Member, album_of, bare, bare_chunks_of
from recipes.valid import ODD, SAMPLES, pattern
from vvformat import modes
from vvformat.budget import Budget
from vvformat.codings.context.base import DecodedBase
from vvformat.codings.context.base_writing import BasedEncoder, build_base
from vvformat.tree.sharing import share_frames

Pixels = np.ndarray[Any, Any]


def valid_cases() -> Iterator[valid.Case]:
    for recipe in (_written, _modes, _narrowed, _oddities):
        for name, data, pixels in recipe():
            yield f"album-{name}", data, pixels


def invalid_cases() -> Iterator[invalid.Case]:
    for recipe in (_bad_index, _bad_members, _bad_bases, _bad_bodies):
        for rule, name, reason, data in recipe():
            yield rule, f"album-{name}", reason, data if isinstance(data, bytes) else data.file()


class Based:
    """Builds a base from given frames, and members that use it, even if the packer never would."""

    def __init__(self, mode: str, *frames: Pixels) -> None:
        self.mode = modes.MODES[mode]
        self.piece = build_base([self._skeleton([frame]) for frame in frames], self.mode)
        self._encoder = BasedEncoder(DecodedBase(self.piece, Budget(vvformat.Limits(), 0)))

    def body(self, *frames: Pixels) -> forge.Chunk:
        return "B", self._encoder.encode(self._skeleton(frames), 1 << 20) or b""

    def member(self, name: str, mode: str, frames: Sequence[Pixels], *more: forge.Chunk) -> Member:
        head = header(frames[0].shape[1::-1], mode, CONTEXT, len(frames))
        return replace(Member.of(name.encode(), head, *more, self.body(*frames)), base=1)

    def _skeleton(self, frames: Sequence[Pixels]) -> Any:
        return share_frames(frames[0].shape[1::-1], self.mode, frames)


def _packed(images: Mapping[str, Any], **options: Any) -> bytes:
    stream = io.BytesIO()
    vvformat.write_album(images, stream, **options)
    return stream.getvalue()


def _written() -> Iterator[valid.Case]:
    with Image.open(SAMPLES / "interface.png") as opened:
        screens = {f"screens/{n}.png": opened.crop((0, 0, 300, 150 + 8 * n)) for n in range(9)}
    for n, screen in enumerate(screens.values()):
        screen.paste(screen.crop((20, 10, 120, 30)), (100 + 7 * n, 90))
        screen.info = {"dpi": (96, 96), "icc_profile": b"one profile for all of them"}
    screens["screens/grey.png"] = screens["screens/3.png"].convert("L")
    screens["地図"] = Image.fromarray(pattern("I;16", (9, 5)))
    data = _packed(screens, coding="context")
    yield "screens", data, b"".join(each.tobytes() for each in screens.values())
    with Image.open(SAMPLES / "photo.png") as opened:
        pages = {name: screen.copy() for name, screen in list(screens.items())[:4]}
        for n, page in enumerate(pages.values()):
            page.paste(opened.crop((150 + 9 * n, 60, 280, 170)), (150, 30))
    data = _packed(pages, quality=70)
    assert any(
        each.base and "W" in dict(bare_chunks_of(each.piece)) for each in album_of(data).members
    )
    drawn = (image.tobytes() for image in vvformat.Album(io.BytesIO(data)).values())
    yield "layers", data, b"".join(drawn)


def _modes() -> Iterator[valid.Case]:
    """Yield an album in each mode, with members of more and of fewer levels than the base's frames.

    Other members have lead values that the base lacks, or several frames.
    """
    for mode in MODES:
        wide, small = pattern(mode, (45, 38)), pattern(mode, (14, 9), seed=1)
        based, changed = Based(mode, small, wide[:, :16], wide[:20, :16]), wide.copy()
        changed[20:29, 3:17] = small
        members = {
            "same": [small],
            "lower": [wide[:16, :13]],
            "higher": [np.concatenate([wide, changed], axis=1)],
            "frames": [wide[:, :16], changed[:, :16], wide[:, :16]],
            "new": [pattern(mode, (19, 21), seed=2)],
        }
        album = Album([based.piece], [based.member(n, mode, each) for n, each in members.items()])
        pixels = b"".join(frame.tobytes() for each in members.values() for frame in each)
        yield "mode-" + mode.replace(";", ""), album.file(), pixels


def _narrowed() -> Iterator[valid.Case]:
    """Yield albums whose members have other modes than their RGB or RGBA base."""
    for coded in ("RGB", "RGBA"):
        wide = pattern(coded, (27, 22))
        colours = np.dstack([wide, np.full((22, 27), 255, np.uint8)])[..., :4]
        listed = [colours[y, x].tolist() for y, x in ((0, 0), (5, 0), (5, 2), (5, 0), (5, 4))]
        palette = ("P", b"\4" + bytes(sample for colour in listed for sample in colour))
        shown = [*listed, [0, 0, 0, 255]]  # An index past the last entry is black.
        indices = [shown.index(c) if c in shown else 0 for c in colours.reshape(-1, 4).tolist()]
        based = Based(coded, wide[:16])
        wanted = {
            "L": colours[..., 1].tobytes(),
            "LA": colours[..., 1::2].tobytes(),
            "RGB": colours[..., :3].tobytes(),
            "RGBA": colours.tobytes(),
            "P": bytes(indices),
        }
        members = [based.member(mode, mode, [wide], *[palette] * (mode == "P")) for mode in wanted]
        yield f"narrowed-{coded}", Album([based.piece], members).file(), b"".join(wanted.values())


def _good() -> tuple[Album, bytes]:
    """Return a valid album and its pixels.

    One member uses a base, one uses a shared chunk, and one uses neither.
    """
    frame = pattern("L", (21, 18))
    based = Based("L", frame[:12], frame[:, :9])
    members = [
        based.member("based", "L", [frame]),
        replace(Member.of(b"shares", ODD.header(PLAIN), ODD.plain()), shared=[1]),
        Member.of(b"alone", ODD.header(DEFLATE), ODD.deflate()),
    ]
    return Album([based.piece, bare(("l", b"\2"))], members), frame.tobytes() + 2 * ODD.pixels()


def _oddities() -> Iterator[valid.Case]:
    """Yield valid albums that vvformat itself never writes."""
    good, pixels = _good()
    pages = good.page(0, 0), good.page(0, 2, first=False), good.page(2, first=False)
    yield "pages", good.file(*pages), pixels
    unused = replace(good, commons=[*good.commons, b"is no base, and is not read"])
    yield "unused-common", unused.with_member(2, base=3, origin=7).file(), pixels
    names = good.with_member(0, name=b"../\x1b[2J").with_member(1, name="\ufeffALONE".encode())
    yield "names", names.file(), pixels
    frame = pattern("L", (21, 18))
    based, more = Based("L", frame[:12]), forge.LOSSLESS | forge.MORE_PARTS
    parts = Member.of(
        b"parts",
        header((21, 18), "L", CONTEXT, flags=more),
        based.body(frame),
        header((1, 1), "RGB", STORED, flags=more),
        ("B", bytes(VALUE_BYTES["RGB"])),
        header((9, 18), "L", CONTEXT, frames=2),
        ("z", b"unknown"),
        based.body(frame[:, :9], frame[:, 9:18]),
        later=3,
    )
    drawn = frame.tobytes() + bytes(3) + frame[:, :9].tobytes() + frame[:, 9:18].tobytes()
    yield "parts", Album([based.piece], [replace(parts, base=1)]).file(), drawn


Bad = tuple[str, str, str, Album | bytes]
"""An invalid case: the rule that it breaks, a name, the reason, and the album or its bytes."""


def _bad_index() -> Iterator[Bad]:
    good = _good()[0]
    data, page, head = good.file(), good.page(), good.header()[1]
    index = "I", zlib.compress(page)

    def starting(*chunks: forge.Chunk) -> bytes:
        return forge.file(*chunks) + good.pieces()

    def counting(*counts: int) -> bytes:
        return starting(("H", head[:5] + numbers(*counts)), index)

    yield "malformed", "spare", "a spare byte is 1", starting(("H", b"\1\x08\1" + head[3:]), index)
    yield "malformed", "page", "a page ends in its columns", good.file(page[:9])
    yield "malformed", "names", "a byte follows the names", good.file(page + b"x")
    yield "number", "page", "a length has 33 bits", good.file(b"\3" + numbers(2**32) + page[3:])
    yield "zlib", "page", "a page is not deflated", starting(("H", head), ("I", page))
    yield "checksum", "page", "a page's checksum is wrong", data[:25] + b"?" + data[26:]
    yield "index", "tag", "a page has another tag", starting(("H", head), ("i", index[1]))
    yield "index", "no-page", "there is no page", forge.file(("H", head[:5] + numbers(0, 0, 0)))
    yield "index", "fewer", "the pages have too few members", counting(4, 2, 1)
    yield "index", "more", "the pages have too many members", counting(2, 2, 1)
    yield "index", "base", "a base is past the commons", good.with_member(2, base=3)
    yield "index", "shared", "a shared common is not there", good.with_member(2, shared=[2])
    yield "name", "empty", "a name is empty", good.with_member(1, name=b"")
    yield "name", "twice", "a name occurs twice", good.with_member(1, name=b"alone")
    yield "name", "surrogate", "a name is not UTF-8", good.with_member(1, name=b"\xed\xa0\x80")
    yield "trailing", "byte", "a byte follows the last piece", data + b"\0"
    yield "limit-members", "members", "there are too many members", counting(2**21 + 1, 2, 1)
    yield "limit-members", "commons", "there are too many commons", counting(3, 2**21 + 1, 1)
    yield "limit-index", "bomb", "a page inflates to 128 MiB", good.file(bytes(2**27))


def _bad_members() -> Iterator[Bad]:
    good = _good()[0]
    data = good.file()
    yield "truncated", "member", "the last byte is missing", data[:-1]
    yield "truncated", "chunk", "a piece ends in a chunk", good.with_member(2, piece=b"B\x09")
    longer = good.members[2].piece + bare(("z", b""))
    yield "trailing", "chunk", "a chunk follows a last part", good.with_member(2, piece=longer)
    pieces = {"base": good.commons[0], "shared": good.commons[1], "member": good.members[2].piece}
    for name, piece in pieces.items():
        wrong = data.replace(forge.checksummed(piece), piece + bytes(4))
        yield "checksum", name, f"the checksum of a {name} piece is wrong", wrong
    yield "index", "later", "a member lacks its later frames", good.with_member(2, later=1)
    yield "repeated", "shared", "a chunk is shared twice", good.with_member(1, shared=[1, 1])
    for rule, fields in (("mode", [1, 12, 1, 3, 4, 1]), ("frames", [1, 1, 1, 3, 4, 0])):
        yield rule, "member", f"a member's {rule} is wrong", good.with_member(2, header=fields)


def _with_number(data: bytes, start: int, place: int, change: Any) -> bytes:
    """Apply `change` to the Number at index `place` in the run of Numbers at byte `start`."""
    stream = io.BytesIO(data[start:])
    *before, old = (forge.read_number(stream) for _ in range(place + 1))
    return data[:start] + numbers(*before, change(old)) + stream.read()


def _bad_bases() -> Iterator[Bad]:
    good = _good()[0]
    base = good.commons[0]
    for rule, name, place, change in (
        ("type-count", "fewer", 0, lambda types: types + 1),
        ("type-count", "more", 0, lambda types: types - 1),
        ("limit-base", "types", 0, lambda types: 2**23),
        ("splits", "fewer", 1, lambda splits: splits + 1),
        ("leads", "none", 2, lambda leads: 0),
        ("frames", "none", 3, lambda count: 0),
        ("size", "empty", 4, lambda width: 0),
        ("before", "itself", 6, lambda before: 1),
    ):
        wrong = good.with_common(0, _with_number(base, 3, place, change))
        yield rule, f"base-{name}", f"a base breaks this rule with its Number {place}", wrong
    tiny = _with_number(_with_number(base, 3, 4, lambda width: 2), 3, 5, lambda height: 2)
    yield "tree-size", "base", "a base has a frame of 2x2", good.with_common(0, tiny)
    yield "mode", "base", "a base's mode is unknown", good.with_common(0, b"\x0c" + base[1:])
    yield "deep", "base", "a base's mode is deep", good.with_common(0, b"\x0e" + base[1:])
    yield "malformed", "base", "a base ends in its fields", good.with_common(0, base[:4])
    yield "stream-end", "base", "a base goes on", good.with_common(0, base + bytes(9))


def _bad_bodies() -> Iterator[Bad]:
    good = _good()[0]
    ((_, body),) = bare_chunks_of(good.members[0].piece)

    def with_body(wrong: bytes) -> Album:
        return good.with_member(0, piece=bare(("B", wrong)))

    for rule, name, place, change in (
        ("before", "missing", 0, lambda before: 3),
        ("type-count", "fewer", 1, lambda types: types + 1),
        ("type-count", "more", 1, lambda types: types - 1),
        ("limit-types", "many", 1, lambda types: 2**26 + 1),
        ("splits", "fewer", 2, lambda splits: splits + 1),
        ("leads", "many", 3, lambda leads: 9999),
    ):
        wrong = with_body(_with_number(body, 0, place, change))
        yield rule, f"body-{name}", f"a body breaks this rule with its Number {place}", wrong
    yield "malformed", "body", "a body ends in its fields", with_body(body[:2])
    yield "stream-end", "body", "a body goes on", with_body(body + bytes(9))
    for rule, fields in (("misfit", [1, 4, 2, 21, 18, 1]), ("tree-size", [1, 1, 2, 2, 2, 1])):
        yield rule, "body", "a part does not fit its base", good.with_member(0, header=fields)
