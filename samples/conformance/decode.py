"""A decoder command for run.py, which reads a file with vvformat's Pillow plugin."""

import sys

import numpy as np
from PIL import Image, ImageSequence

import vvformat
from vvformat.frames.pixels import ALL_BITS

REFUSED = 65
"""The exit status by which a decoder says that it rejects the file."""


def pixels_of(image: Image.Image) -> bytes:
    """Return the values of every frame, as SPEC.md lays them out."""
    frames = []
    for frame in ImageSequence.Iterator(image):
        # Pillow's own bytes have a bit for each pixel in mode 1, and signed samples in LAB.
        array = np.dstack(frame.split()) if frame.mode == "LAB" else np.asarray(frame)
        if bits := getattr(frame, ALL_BITS, None):  # Pillow shows only 8 bits of deep colour.
            array = np.frombuffer(bits[-1], "<u2")
        array = np.where(array, 1, 0).astype(np.uint8) if frame.mode == "1" else array
        frames.append(array.astype(array.dtype.newbyteorder("<")).tobytes())
    return b"".join(frames)


if __name__ == "__main__":
    vvformat.register()
    try:
        with Image.open(sys.argv[1], formats=["VVC"]) as opened:
            sys.stdout.buffer.write(pixels_of(opened))
    except (OSError, Image.DecompressionBombError) as error:
        print(error, file=sys.stderr)
        sys.exit(REFUSED)
