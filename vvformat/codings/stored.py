"""The stored coding: the pixels as they are, for noise (SPEC.md, section 9)."""

import numpy as np

from vvformat.codings.body import Body
from vvformat.modes import Mode
from vvformat.ndarrays import Array
from vvformat.tree.render import render
from vvformat.tree.sharing import share_frames
from vvformat.tree.skeleton import Skeleton


def data_bytes(pixels: int, mode: Mode) -> int:
    return (pixels + 7) // 8 if mode.name == "1" else pixels * mode.value_bytes


def encode(skeleton: Skeleton, mode: Mode) -> bytes:
    frames = range(len(skeleton.roots))
    box = 0, 0, *skeleton.size
    return encode_pixels(np.stack([render(skeleton.frame(n), mode, box) for n in frames]), mode)


def encode_pixels(pixels: Array, mode: Mode) -> bytes:
    data = np.packbits(pixels, bitorder="little") if mode.name == "1" else pixels
    return data.tobytes()


def decode(body: Body) -> Skeleton:
    return Reader(body).skeleton(range(body.header.frames))


class Reader:
    def __init__(self, body: Body) -> None:
        self._mode, self._size = body.header.mode, body.header.size
        self._area = self._size[0] * self._size[1]
        length = data_bytes(body.header.frames * self._area, self._mode)
        data = body.exactly(body.data.ljust(length * body.cut, b"\0"), length)
        self._data = np.frombuffer(data, np.uint8)

    def skeleton(self, frames: range) -> Skeleton:
        return share_frames(self._size, self._mode, map(self.pixels, frames))

    def pixels(self, frame: int) -> Array:
        mode, start, stop = self._mode, frame * self._area, (frame + 1) * self._area
        if mode.name == "1":
            bits = np.unpackbits(self._data[start // 8 : (stop + 7) // 8], bitorder="little")
            data = bits[start % 8 :][: self._area]
        else:
            data = self._data[start * mode.value_bytes : stop * mode.value_bytes]
        return data.view(mode.dtype).reshape(*self._size[::-1], *mode.pixel_shape)
