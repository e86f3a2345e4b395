"""The pixels as plain bytes, which the stored and the zipped coding share (SPEC.md, section 9)."""

import numpy as np

from vvformat.codings.coding import Decoder, Outline
from vvformat.codings.listing import exactly
from vvformat.modes import Mode
from vvformat.ndarrays import Array
from vvformat.tree.render import render
from vvformat.tree.sharing import share_frames
from vvformat.tree.skeleton import Skeleton


def bytes_of_tree(skeleton: Skeleton, mode: Mode) -> bytes:
    frames = range(len(skeleton.roots))
    box = 0, 0, *skeleton.size
    return bytes_of(np.stack([render(skeleton.frame(n), mode, box) for n in frames]), mode)


def bytes_of(pixels: Array, mode: Mode) -> bytes:
    data = np.packbits(pixels, bitorder="little") if mode.is_bilevel else pixels
    return data.tobytes()


class RawDecoder(Decoder):
    def __init__(self, outline: Outline, payload: bytes, cut: bool) -> None:
        super().__init__(outline)
        self._mode, self._size = outline.mode, outline.size
        self._area = self._size[0] * self._size[1]
        length = self._mode.raw_bytes(outline.area)
        data = exactly(payload.ljust(length * cut, b"\0"), length)
        self._data = np.frombuffer(data, np.uint8)

    def skeleton(self, frames: range) -> Skeleton:
        return share_frames(self._size, self._mode, map(self.pixels, frames))

    def pixels(self, frame: int) -> Array:
        mode, start, stop = self._mode, frame * self._area, (frame + 1) * self._area
        if mode.is_bilevel:
            bits = np.unpackbits(self._data[start // 8 : (stop + 7) // 8], bitorder="little")
            data = bits[start % 8 :][: self._area]
        else:
            data = self._data[start * mode.value_bytes : stop * mode.value_bytes]
        return data.view(mode.dtype).reshape(*self._size[::-1], *mode.pixel_shape)
