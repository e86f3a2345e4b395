import numpy as np
import pytest

from tests.support import photo, psnr, sample
from vvformat.study import block_coding


def test_the_papers_sizes_and_smaller_blocks_are_closer():
    pixels, decibels = np.asarray(sample("photo", "L")), []
    for side, size in ((16, 2688), (8, 11776)):
        data = block_coding.encode(pixels, side)
        assert len(data) == size
        decibels.append(psnr(pixels, block_coding.decode(data, (512, 512), side)))
    assert 21 < decibels[0] < decibels[1] - 3


def test_the_search_is_full():
    pixels = np.asarray(photo("L", (32, 16)))
    bits = np.unpackbits(np.frombuffer(block_coding.encode(pixels, 4), np.uint8))
    shrunk = pixels.reshape(8, 2, 16, 2).mean(axis=(1, 3))
    larges = [shrunk[y : y + 4, x : x + 4] for y in (0, 4) for x in (0, 4, 8, 12)]
    for number, fields in enumerate(bits.reshape(32, 3 + 4 + 9)):
        small = pixels[number // 8 * 4 :, number % 8 * 4 :][:4, :4]
        errors = [[np.var(small - a * large) for a in block_coding.ALPHAS] for large in larges]
        chosen = errors[fields[:3] @ (1, 2, 4)][fields[3:7] @ (1, 2, 4, 8)]
        assert chosen == pytest.approx(np.min(errors), abs=0.01)


@pytest.mark.parametrize("grey", [0, 77, 255])
def test_a_flat_image_comes_back(grey):
    data = block_coding.encode(np.full((16, 32), grey, np.uint8), 4)
    assert np.all(block_coding.decode(data, (32, 16), 4) == grey)


def test_wrong_input_is_refused():
    with pytest.raises(ValueError, match="not a multiple of twice the side 8"):
        block_coding.encode(np.zeros((24, 16), np.uint8), 8)
    with pytest.raises(TypeError, match="2-D uint8"):
        block_coding.encode(np.zeros((16, 16)), 8)
    with pytest.raises(ValueError, match="take 2688 bytes, not 1"):
        block_coding.decode(b"\0", (512, 512), 16)
