"""Albums with a directory and with references (SPEC.md, sections 12.1, 12.5 and 12.6).

A valid one's pixels are those that went in.
"""

import io
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from PIL import Image
from skimage import data as photographs

import vvformat
from recipes import forge, invalid, quick, valid
from recipes.albums import Bad
from recipes.forge import MODES, QUICK, header, numbers
from recipes.forge_albums import Album, Member, album_of, bare, bare_chunks_of
from recipes.valid import ODD, pattern
from vvformat.budget import Budget
from vvformat.codings.quick import reference_writing, references
from vvformat.limits import NO_LIMITS
from vvformat.modes import mode_named

Pixels = np.ndarray[Any, Any]
ALIAS, STACK = b"\x90", 0x40


def valid_cases() -> Iterator[valid.Case]:
    for recipe in (_written, _modes, _mixed, _oddities):
        for name, data, pixels in recipe():
            yield f"references-{name}", data, pixels


def invalid_cases() -> Iterator[invalid.Case]:
    for recipe in (_bad_directories, _bad_references, _bad_frames):
        for rule, name, reason, data in recipe():
            file = data if isinstance(data, bytes) else data.file()
            yield rule, f"references-{name}", reason, file


@dataclass
class Chain:
    """Builds references that each start from the one before, and members that use the last."""

    pieces: list[bytes] = field(default_factory=list)
    last: references.DecodedReference | None = None

    def frame(self, mode: str, pixels: Pixels, distances: Sequence[int]) -> bytes:
        coded = mode_named(mode)
        return reference_writing.encode(coded.pack(pixels), coded, self.last, distances) or b""

    def add(self, mode: str, pixels: Pixels, *distances: int) -> "Chain":
        self.pieces.append(numbers(*pixels.shape[1::-1]) + self.frame(mode, pixels, distances))
        budget = Budget(NO_LIMITS, 0)
        self.last = references.decode_reference(self.pieces[-1], self.last, budget)
        return self

    def member(self, name: str, mode: str, pixels: Pixels, *distances: int) -> Member:
        head, body = header(pixels.shape[1::-1], mode, QUICK), self.frame(mode, pixels, distances)
        return replace(Member.of(name.encode(), head, ("B", body)), base=len(self.pieces))

    def album(self, members: Sequence[Member]) -> Album:
        return Album(self.pieces, members, [0] + [1] * (len(self.pieces) - 1))


def _body_of(member: Member) -> bytes:
    return dict(bare_chunks_of(member.piece))["B"]


def _written() -> Iterator[valid.Case]:
    page = quick.page_of_text((240, 130))
    screens = {f"{n}.png": Image.fromarray(np.roll(page, 7 * n, 0)[:, n:]) for n in range(12)}
    screens["grey.png"] = screens["3.png"].convert("L")
    screens["palette.png"] = screens["4.png"].quantize(40)
    vvformat.write_album(screens, stream := io.BytesIO())
    assert any(album_of(stream.getvalue()).parents or ())
    yield "written", stream.getvalue(), b"".join(each.tobytes() for each in screens.values())


def _modes() -> Iterator[valid.Case]:
    """Yield an album in each mode, whose members are narrower and wider than their sources."""
    for mode in MODES:
        wide, small = pattern(mode, (45, 38)), pattern(mode, (14, 9), seed=1)
        changed = wide.copy()
        changed[20:29, 3:17] = small
        chain = Chain().add(mode, wide).add(mode, small, 0).add(mode, changed, 1, 0)
        pictures = {
            "same": (changed, [0]),
            "slice": (np.roll(wide, 1, axis=1), [2, 0]),
            "strips": (wide[:, 17:30], [2, 1]),
            "narrow": (wide[:, 6:9], [0]),
            "wider": (np.concatenate([wide, changed], axis=1), [1, 0, 2]),
            "new": (pattern(mode, (19, 21), seed=2), []),
        }
        members = [chain.member(n, mode, each, *listed) for n, (each, listed) in pictures.items()]
        pixels = b"".join(each.tobytes() for each, _ in pictures.values())
        yield "mode-" + mode.replace(";", ""), chain.album(members).file(), pixels
    grey = photographs.camera()[100:160, 200:270]
    for mode, first in (("L", grey), ("I;16", grey.astype("<u2") * 201)):
        chain, second = Chain().add(mode, first), first // 2 + first[::-1] // 64
        album = chain.album([chain.member("smooth", mode, second, 0)])
        yield "smooth-" + mode.replace(";", ""), album.file(), second.tobytes()


def _mixed() -> Iterator[valid.Case]:
    """Yield chains of both RGB and RGBA, members of other modes, and recoloured sources."""
    page = quick.page_of_text((150, 70)).copy()
    page[40:, 100:] = photographs.chelsea()[100:130, 150:200]
    clear = np.dstack([page, page[..., 1] // 2])
    chain = Chain().add("RGBA", clear).add("RGB", page[::-1], 0)
    pictures = {"RGB": np.roll(page, 5, axis=1), "RGBA": np.roll(clear, 3, axis=0)}
    members = [chain.member(mode, mode, each, 1, 0) for mode, each in pictures.items()]
    wanted = [each.tobytes() for each in pictures.values()]
    opaque = np.dstack([page[::-1], np.full(page.shape[:2], 255, np.uint8)])
    for source, colours in (members[1], pictures["RGBA"]), (None, opaque):
        body = _body_of(source) if source else ALIAS
        listed = [colours[y, x].tolist() for y, x in ((0, 0), (9, 9), (0, 0), (11, 30))]
        palette = "P", b"\4" + bytes(sample for colour in listed for sample in colour)
        shown = [*listed, [0, 0, 0, 255]]  # An index past the last entry is black.
        indices = [shown.index(c) if c in shown else 0 for c in colours.reshape(-1, 4).tolist()]
        for mode, pixels in {
            "L": colours[..., 1].tobytes(),
            "LA": colours[..., 1::2].tobytes(),
            "RGB": colours[..., :3].tobytes(),
            "RGBA": colours.tobytes(),
            "P": bytes(indices),
        }.items():
            chunks = header((150, 70), mode, QUICK), *[palette] * (mode == "P"), ("B", body)
            members.append(replace(Member.of(b"%d" % len(members), *chunks), base=2))
            wanted.append(pixels)
    yield "narrowed", chain.album(members).file(), b"".join(wanted)
    text = quick.page_of_text((260, 150))
    for mode, first in {
        "L": text[..., 0],
        "I;16": text[..., 0].astype("<u2") * 99,
        "RGB": text,
        "RGBA": np.dstack([text, text[..., 0]]),
    }.items():
        chain, second = Chain().add(mode, first), ~first // 2
        member = chain.member("theme", mode, second, 0)
        assert _body_of(member)[4]
        yield "recoloured-" + mode.replace(";", ""), chain.album([member]).file(), second.tobytes()


def _good() -> tuple[Album, bytes]:
    """Return a valid album and its pixels. Its members are a frame, an alias and a plain one."""
    frame = pattern("L", (21, 18))
    chain = Chain().add("L", frame[:12]).add("L", frame[:, :9], 0)
    members = [
        chain.member("referring", "L", frame, 0, 1),
        chain.member("alias", "L", frame[:, :9]),
        Member.of(b"alone", ODD.header(forge.DEFLATE), ODD.deflate()),
    ]
    return chain.album(members), frame.tobytes() + frame[:, :9].tobytes() + ODD.pixels()


def _oddities() -> Iterator[valid.Case]:
    """Yield valid albums that vvformat itself never writes."""
    good, pixels = _good()
    yield "pages", good.file(good.page(0, 0), good.page(0, 2), good.page(2)), pixels
    yield "copy-cut", good.file()[:-20], pixels
    yield "copy-wrong", good.file()[:-20] + bytes(20), pixels
    first, second = good.commons
    apart = Album([first, b"is not read", second, b"goal\0{"], good.members, [0, 1, 2, 0])
    apart = apart.with_member(0, base=3, time=(2**32 - 1, 10**9)).with_member(1, base=3)
    yield "far-parent", apart.file(), pixels
    frame = pattern("L", (21, 18))
    chain, more = Chain().add("L", frame[:12]), forge.LOSSLESS | forge.MORE_PARTS
    parts = Member.of(
        b"parts",
        header((21, 18), "L", QUICK, flags=more),
        ("B", quick.body_of([frame], "L")),
        header((21, 18), "L", QUICK),
        ("B", chain.frame("L", frame, [0, 0])),
        later=1,
    )
    yield "no-directory", Album(chain.pieces, [replace(parts, base=1)]).file(), 2 * frame.tobytes()


def _bad_directories() -> Iterator[Bad]:
    good = _good()[0]
    directory, pages = good.directory(), (good.page(0, 2), good.page(2))
    index = "I", zlib.compress(good.page())
    yield "index", "none", "there is no directory", forge.file(good.header(), index, index)
    yield "malformed", "short", "a directory ends too soon", good.file(directory=directory[:-1])
    yield "malformed", "long", "a directory goes on", good.file(directory=directory + b"\0")
    yield "index", "parent", "a parent is before the first common", replace(good, parents=[0, 2])
    for name, wrong in {
        "count": good.directory(1, 2),
        "size": good.with_member(2, piece=bytes(99)).directory(2, 1),
        "hash": good.with_member(1, name=b"other").directory(2, 1),
    }.items():
        yield "index", name, f"a page has another {name}", good.file(*pages, directory=wrong)
    twins = good.with_member(2, name=b"alias")
    yield "name", "twice", "two pages have one name", twins.file(twins.page(0, 2), twins.page(2))
    yield "trailing", "byte", "a byte follows the copy", good.file() + b"\0"


def _bad_references() -> Iterator[Bad]:
    good = _good()[0]
    root = good.commons[0]
    wrong = good.file().replace(forge.checksummed(root), root + bytes(4))
    yield "checksum", "parent", "the checksum of a parent is wrong", wrong
    for rule, name, reason, piece in (
        ("size", "empty", "a reference has no width", b"\0" + root[1:]),
        ("malformed", "fields", "a reference ends in its fields", root[:5]),
        ("quick-tiles", "wide", "a reference is too wide", numbers(2**15 + 1) + root[1:]),
        ("quick-left-over", "byte", "a reference goes on", root + b"\0"),
        ("sources", "orphan", "a source lacks a parent", root[:4] + b"\1\0" + root[5:]),
        ("limit-base", "cells", "a reference is too large", root[:6] + numbers(2**23) + root[7:]),
    ):
        yield rule, name, reason, good.with_common(0, piece)
    chain, dot = Chain(), np.zeros((1, 1), np.uint8)
    for number in range(512):
        chain.add("L", dot + number % 2)
    yield "limit-base", "chain", "a chain is too long", chain.album([chain.member("a", "L", dot)])


def _bad_frames() -> Iterator[Bad]:
    good = _good()[0]
    body = _body_of(good.members[0])
    form, tail = body[0], body[6:]
    assert body[1:6] == bytes([MODES.index("L"), 2, 0, 1, 0])

    def changed(
        form: int = form, mode: int = body[1], sources: bytes = b"\0\1", colours: bytes = b""
    ) -> Album:
        fields = bytes([form, mode, len(sources)]) + sources + numbers(len(colours)) + colours
        return good.with_member(0, piece=bare(("B", fields + tail)))

    table, rgb = zlib.compress(b"\0"), MODES.index("RGB")
    yield "referring-form", "bit", "an unknown bit of the form is set", changed(form | 0x08)
    yield "referring-form", "bits", "the tables have 17 bits", changed(form | 7)
    yield "referring-form", "stack", "mode RGB is marked as a stack", changed(form | STACK, rgb)
    yield (
        "referring-form",
        "deep",
        "a frame has a deep mode",
        changed(mode=mode_named("RGB;16").number),
    )
    yield "mode", "frame", "a frame's mode is unknown", changed(mode=12)
    yield "malformed", "frame", "a frame ends in its fields", good.with_member(0, piece=b"B\1\x84")
    yield "misfit", "bits", "a frame has other bits than its reference", changed(form ^ 1)
    other = changed(mode=rgb)
    yield "misfit", "parent", "a frame has another mode than its reference", other
    yield "sources", "far", "a source is past the chain", changed(sources=b"\0\2")
    yield "sources", "slice", "a slice's source has another size", changed(form | STACK)
    yield (
        "sources",
        "colours",
        "there is no source to recolour",
        changed(sources=b"", colours=table),
    )
    yield "colours", "short", "a table has too few colours", changed(colours=table)
    yield "zlib", "colours", "a table is not deflated", changed(colours=b"colours")
    for name, place, fields in (
        ("mode", 0, [1, rgb, QUICK, 21, 18, 1]),
        ("frames", 0, [1, body[1], QUICK, 21, 18, 2]),
        ("size", 1, [1, body[1], QUICK, 9, 17, 1]),
    ):
        wrong = good.with_member(place, header=fields)
        yield "misfit", name, f"a part does not fit its reference in {name}", wrong
    tall = Chain().add("L", np.zeros((2000, 80), np.uint8))
    member = tall.member("narrow", "L", np.ones((4, 4), np.uint8))
    frame = _body_of(member)
    strips = replace(member, piece=bare(("B", frame[:2] + b"\1\0" + frame[3:])))
    yield "sources", "rows", "the sources take too many rows", tall.album([strips])
