"""Turn pictures into lines of text that change exactly when the pictures do, for `git log -p`."""

import hashlib
from dataclasses import replace

from vvformat.convert.jobs import reason_for
from vvformat.diff.sides import NamedPicture, Side
from vvformat.notes import collecting
from vvformat.threads import in_parallel

SHOWN_DIGITS = 16


def lines_of(side: Side) -> list[str]:
    """Return a line for each picture, in the order of their names."""
    pictures = [side.pictures[name] for name in sorted(side.pictures)]
    names = ["picture" if side.is_single else picture.name for picture in pictures]
    texts = in_parallel(_described_or_why_not, pictures)
    return [f"{name}: {text}" for name, text in zip(names, texts, strict=True)]


def _described_or_why_not(picture: NamedPicture) -> str:
    try:
        return described(picture)
    except (OSError, ValueError) as error:
        return f"error: {reason_for(error)}"


def described(picture: NamedPicture) -> str:
    """Hash what is decoded, since the same picture gets other bytes if an album is packed anew."""
    pixels, metadata, outlines = hashlib.sha256(), hashlib.sha256(), list[str]()
    with collecting():
        for frame in picture.frames():
            outlines.append("{}x{} {}".format(*frame.size, frame.mode.name))
            pixels.update(repr((outlines[-1], frame.metadata.look)).encode())
            pixels.update(frame.pixels.tobytes())
            rest = replace(frame.metadata, palette=None, palette_alphas=None)
            metadata.update(ascii((rest, frame.duration)).encode())
    frames = f", {len(outlines):,} frames" * (len(outlines) > 1)
    first, second = (each.hexdigest()[:SHOWN_DIGITS] for each in (pixels, metadata))
    return f"{outlines[0]}{frames}, pixels {first}, metadata {second}"
