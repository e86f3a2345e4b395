"""The stored coding: the pixels as they are, for noise (SPEC.md, section 9)."""

import numpy as np

from vvformat.file.body import Body
from vvformat.tree.modes import Mode
from vvformat.tree.render import render
from vvformat.tree.sharing import share_frames
from vvformat.tree.skeleton import Skeleton


def data_bytes(pixels: int, mode: Mode) -> int:
    return (pixels + 7) // 8 if mode.name == "1" else pixels * mode.value_bytes


def encode(skeleton: Skeleton, mode: Mode) -> bytes:
    frames = range(len(skeleton.roots))
    pixels = np.stack([render(skeleton.frame(n), mode, (0, 0, *skeleton.size)) for n in frames])
    data = np.packbits(pixels, bitorder="little") if mode.name == "1" else pixels
    return data.tobytes()


def decode(body: Body) -> Skeleton:
    mode, (width, height), frames = body.header.mode, body.header.size, body.header.frames
    count = frames * height * width
    length = data_bytes(count, mode)
    data = np.frombuffer(body.exactly(body.data.ljust(length * body.cut, b"\0"), length), np.uint8)
    if mode.name == "1":
        data = np.unpackbits(data, count=count, bitorder="little")
    pixels = data.view(mode.dtype).reshape(frames, height, width, *mode.pixel_shape)
    return share_frames((width, height), mode, pixels)
