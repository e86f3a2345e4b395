import numpy as np
import pytest

from tests.support import photo, psnr
from vvformat.study import hybrid


@pytest.mark.compiled
def test_the_trellis_comes_closer_than_a_scalar_quantiser_at_equal_size():
    pixels = np.asarray(photo("L"))
    files = [hybrid.encode(pixels, 5000, trellis=trellis) for trellis in (False, True)]
    assert [4900 < len(data) <= 5000 for data in files] == [True, True]
    scalar, trellis = (
        psnr(pixels, hybrid.decode(data, (160, 120), trellis=bool(n)))
        for n, data in enumerate(files)
    )
    assert scalar + 0.1 < trellis < scalar + 1.53  # which no quantiser can gain over a scalar one
