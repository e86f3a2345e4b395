"""Write frames as a GIF. Each patch has a palette of its own, and holds only what has changed."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from PIL import Image

from vvformat.foreign.decoding import encoded
from vvformat.foreign.gif import blocks as gif
from vvformat.frames.adapting import adapted
from vvformat.frames.animation import changed_box
from vvformat.frames.frame import Frame
from vvformat.metadata import PALETTE_SIZE, Metadata
from vvformat.modes import MODES
from vvformat.ndarrays import Array
from vvformat.notes import collecting, note
from vvformat.rectangles import area_of

MOST = 0xFFFF
"""The largest width, height, delay or repeat count, since each has 16 bits."""
KEEP, CLEAR = 1, 2
"""GIF's disposal methods "do not dispose" and "restore to background"."""
SLOWED_MILLISECONDS = 10
"""Browsers show a frame for 100 ms if its duration is at most this."""


@dataclass(frozen=True)
class _Indexed:
    indices: Array
    colours: Array
    """The RGB palette, of shape (n, 3)."""
    key: int | None
    """The transparent index, if there is one."""


def write(frames: Sequence[Frame]) -> bytes:
    first = frames[0]
    if max(first.size) > MOST:
        raise ValueError(f"GIF holds at most {MOST:,} pixels a side; try --to png")
    # Sizes can come to differ when each frame is turned upright.
    if any(frame.size != first.size for frame in frames):
        raise ValueError("GIF cannot hold pages of different sizes; try --to tiff")
    own = _own_indices(first) if len(frames) == 1 else None
    patches = [_patch(own, (0, 0), KEEP, None)] if own else list(_patches(frames))
    screen = {"signature": gif.SIGNATURE, "size": first.size, "flags": 0x70, "palette": b""}
    across, down = first.metadata.aspect or (1, 1)
    if across != down and 0 < (shape := round(64 * down / across) - 15) < 256:
        screen["aspect"] = shape
    extensions = _extensions(first.metadata, animated=len(frames) > 1)
    return b"".join([gif.SCREEN.build(screen), *extensions, *patches, gif.TRAILER])


def _extensions(metadata: Metadata, *, animated: bool) -> Iterator[bytes]:
    application = gif.EXTENSION + bytes([gif.APPLICATION, len(gif.ICC)])
    if animated and metadata.loop not in (None, 1):  # Without a loop count, a GIF plays once.
        repeats = min(max(0, (metadata.loop or 0) - 1), MOST)
        yield application + gif.LOOPS[0] + gif.in_pieces(b"\1" + repeats.to_bytes(2, "little"))
    if metadata.icc_profile and metadata.icc_profile[16:20] != b"GRAY":
        yield application + gif.ICC + gif.in_pieces(metadata.icc_profile)
    if metadata.xmp and b"\0" not in metadata.xmp:
        yield application + gif.XMP + metadata.xmp + gif.XMP_ENDING
    if metadata.comment:
        yield gif.EXTENSION + bytes([gif.COMMENT]) + gif.in_pieces(metadata.comment)


def _own_indices(frame: Frame) -> _Indexed | None:
    """Return a grey or palette frame with its indices unchanged, if GIF can hold it so.

    Return None unless the palette is opaque but for at most one fully transparent index.
    """
    if frame.mode.channels > 1:
        return None
    colours = frame.metadata.palette_colours()
    clear = np.flatnonzero(colours[:, 3] < 255)
    if len(clear) > 1 or colours[clear, 3].any():
        return None
    palette = frame.metadata.palette
    listed = len(palette.colours) // palette.channels if palette else PALETTE_SIZE
    used = max(listed, int(frame.pixels.max()) + 1, *(clear + 1))
    return _Indexed(frame.pixels, colours[:used, :3], int(clear[0]) if len(clear) else None)


def _patches(frames: Sequence[Frame]) -> Iterator[bytes]:
    shown = map(_as_shown, frames)
    before, pixels = None, next(shown)
    for frame in frames:
        after = next(shown, None)
        # Only clearing makes a pixel transparent again.
        clears = after is not None and bool(np.any(after[..., 3] < pixels[..., 3]))
        box = changed_box(None if clears else before, pixels)
        patch = pixels[area_of(box)]
        clear = patch[..., 3] == 0
        unchanged = clear if before is None else clear | (patch == before[area_of(box)]).all(axis=2)
        indexed = _listed(patch, unchanged) or _listed(patch, clear) or _reduced(patch, unchanged)
        delay = _delay(frame.duration or 0) if len(frames) > 1 else None
        yield _patch(indexed, box[:2], CLEAR if clears else KEEP, delay)
        before, pixels = None if clears else pixels, pixels if after is None else after


def _as_shown(frame: Frame) -> Array:
    """Return the frame's pixels as RGBA, with every alpha rounded to 0 or 255."""
    with collecting():  # A lost ICC profile is reported later, when the file is read back.
        pixels = adapted(frame, ("RGBA",), ()).pixels.copy()
    alpha = pixels[..., 3]
    if np.any((alpha > 0) & (alpha < 255)):
        note("GIF has no partial transparency")
    alpha[...] = np.where(alpha < 128, 0, 255)
    return pixels


def _listed(patch: Array, skipped: Array) -> _Indexed | None:
    """Index the patch with its exact colours, or return None if there are too many.

    `skipped` is a mask of the pixels that get the transparent index.
    """
    values, places = np.unique(MODES["RGB"].pack(patch[~skipped][:, :3]), return_inverse=True)
    if len(values) + skipped.any() > PALETTE_SIZE:
        return None
    return _with_key(patch, skipped, places, MODES["RGB"].unpack(values))


def _reduced(patch: Array, skipped: Array) -> _Indexed:
    """Index the patch with quantised colours. The `skipped` pixels get the transparent index."""
    note("GIF holds only 256 colours in a frame")
    row = Image.fromarray(patch[~skipped][None, :, :3]).quantize(PALETTE_SIZE - bool(skipped.any()))
    places = np.asarray(row)[0]
    colours = np.array(row.getpalette(), np.uint8).reshape(-1, 3)[: int(places.max()) + 1]
    return _with_key(patch, skipped, places, colours)


def _with_key(patch: Array, skipped: Array, places: Array, colours: Array) -> _Indexed:
    """Add a transparent index for any `skipped` pixels. `places` are the other pixels' indices."""
    indices = np.full(skipped.shape, len(colours) % PALETTE_SIZE, np.uint8)
    indices[~skipped] = places
    if not skipped.any():
        return _Indexed(indices, colours, None)
    hidden = patch[skipped][np.argmin(patch[skipped][:, 3]), None, :3]
    return _Indexed(indices, np.concatenate([colours, hidden]), len(colours))


def _delay(milliseconds: float) -> int:
    """Round a duration to hundredths of a second, but not down to one that browsers slow down."""
    least = 2 if milliseconds > SLOWED_MILLISECONDS else 0
    return min(max(least, int(milliseconds / 10 + 0.5)), MOST)


def _patch(indexed: _Indexed, corner: tuple[int, ...], disposal: int, delay: int | None) -> bytes:
    """Return the bytes of an image block, after its graphic control extension if it needs one."""
    image = Image.fromarray(indexed.indices)
    coded = gif.walk(encoded(image, "GIF", optimize=False, interlace=False)).patches[0]
    bits = max(1, (len(indexed.colours) - 1).bit_length())
    palette = indexed.colours.tobytes().ljust(3 << bits, b"\0")
    fields = {"corner": corner, "flags": gif.PALETTE_FLAG | bits - 1, "palette": palette}
    pixels = gif.IMAGE + gif.DESCRIPTOR.build({**coded.descriptor, **fields}) + coded.data
    if delay is None and indexed.key is None:
        return pixels
    flags = disposal << 2 | gif.TRANSPARENT_FLAG * (indexed.key is not None)
    control = gif.CONTROL.build(
        {"flags": flags, "delay": delay or 0, "transparent": indexed.key or 0}
    )
    return gif.EXTENSION + bytes([gif.CONTROL_LABEL]) + gif.in_pieces(control) + pixels
