"""Seeded files that vvformat would never write: odd but valid ones, and damaged ones."""

import json
import random

import numpy as np
from recipes import forge
from recipes.forge_albums import album_of, bare, bare_chunks_of, is_album

from tests.support import CONFORMANCE
from vvformat.file.writing import build_file
from vvformat.modes import MODES
from vvformat.tree.picture import Picture
from vvformat.tree.sharing import canonical
from vvformat.tree.skeleton import Skeleton

MANIFEST = json.loads((CONFORMANCE / "manifest.json").read_text())
EDGE_BYTES = (0, 1, 2, 3, 4, 0x7F, 0x80, 0xFF)


def random_tree(rng):
    """With unused and equal types, and anything at all outside the image."""
    size, mode = (rng.randint(1, 40), rng.randint(1, 40)), rng.choice(forge.MODES)
    references, length = [], rng.randint(1, 3)
    for _ in range(forge.levels_of(size)):
        count = rng.randint(min(2, length), min(length, rng.choice((3, 20, 400))))
        listed = [rng.randrange(count) for _ in range(length)]
        for number, place in enumerate(sorted(rng.sample(range(length), count))):
            listed[place] = number
        references.append(listed)
        length = 4 * count
    pool = [rng.randbytes(forge.VALUE_BYTES[mode]) for _ in range(count)]
    values = [bytes([rng.randrange(2)]) if mode == "1" else rng.choice(pool) for _ in pool]
    return forge.Tree(size, mode, references, values)


def odd_files(seed, count):
    """(file, pixels), by turns of each coding."""
    rng = random.Random(seed)
    for number in range(count):
        tree, coding = random_tree(rng), number % 3
        if coding == forge.CONTEXT:
            header, body = forge.chunks_of(_by_context(tree))
        else:
            header = tree.header(coding, flags=rng.randrange(2))
            body = tree.deflate(rng.randrange(2), rng.randrange(10)) if coding else tree.plain(1)
        unknown = [
            (rng.choice("ahqz"), rng.randbytes(rng.randrange(200))) for _ in range(number % 4)
        ]
        yield forge.file(header, *unknown, body), tree.pixels()


def damaged_files(seed, count):
    """The small conformance files with a few bytes changed, and their checksums repaired."""
    rng = random.Random(seed)
    files = [(CONFORMANCE / name).read_bytes() for name in MANIFEST if name.startswith("valid/")]
    files = [data for data in files if len(data) < (9000 if is_album(data) else 3000)]
    for _ in range(count):
        if is_album(data := rng.choice(files)):
            yield _damaged_album(album_of(data), rng)
            continue
        chunks = forge.chunks_of(data)
        for _ in range(rng.choice((1, 1, 2, 4))):
            place = rng.choice((-1, rng.randrange(len(chunks))))
            tag, payload = chunks[place]
            tag = tag if rng.random() < 0.97 else rng.choice("HBPQATKtdzpovukfwbjWLyY")
            chunks[place] = tag, damaged(payload, rng)
        yield forge.file(*chunks)


def _damaged_album(album, rng):
    place, kind = rng.randrange(len(album.members)), rng.randrange(7)
    if kind == 6 and album.parents is not None:
        return album.file(directory=damaged(album.directory(), rng))
    if kind == 0:
        page = damaged(album.page(), rng)
        # The forger reads the page's first Number to make the directory, so that has to end.
        return album.file(page if min(page, default=128) < 128 else page + bytes(1))
    if kind == 1:
        fields = list(album.members[place].header)
        fields[rng.randrange(6)] = rng.choice((*range(6), rng.randrange(70)))
        return album.with_member(place, header=fields).file()
    if kind == 2 and album.commons:
        place = rng.randrange(len(album.commons))
        return album.with_common(place, damaged(album.commons[place], rng)).file()
    *chunks, (tag, payload) = bare_chunks_of(album.members[place].piece)
    piece = bare(*chunks, (tag, damaged(payload, rng)))
    piece = damaged(album.members[place].piece, rng) if kind == 3 else piece
    return album.with_member(place, piece=piece).file()


def damaged(data, rng):
    data = bytearray(data)
    at = rng.randrange(min(len(data), rng.choice((12, len(data)))) + 1)
    old = data[at] if at < len(data) else 0
    data[at : at + rng.choice((1, 1, 1, 1, 0, 9, len(data)))] = rng.choice(
        (
            bytes([old ^ 1 << rng.randrange(8)]),
            bytes([(old + rng.choice((-1, 1))) % 256]),
            bytes([rng.choice(EDGE_BYTES)]),
            forge.number(rng.getrandbits(rng.randint(8, 32))),
            rng.randbytes(rng.randrange(40)),
        )
    )
    return bytes(data)


def _by_context(tree):
    references = [np.array(listed, np.uint32) for listed in tree.references]
    values = np.array([int.from_bytes(value, "little") for value in tree.values], np.uint32)
    skeleton = canonical(Skeleton.from_references(tree.size, references, values))
    return build_file([Picture(skeleton, MODES[tree.mode], lossless=False)], "context")
