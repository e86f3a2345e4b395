"""With no goal, graphics stay exact and photographs get quality 80."""

import numpy as np
import pytest
from PIL import Image

from tests.support import loaded, photo, same, sample, saved


@pytest.mark.parametrize("coding", [None, "deflate"])
@pytest.mark.parametrize("name", ["text", "interface", "chart", "tiles"])
def test_graphics_stay_exact(name, coding):
    back = loaded(saved(sample(name), coding=coding))
    assert same(back, sample(name))
    assert back.info["lossless"] is True


@pytest.mark.parametrize("coding", [None, "deflate"])
@pytest.mark.parametrize("mode", ["L", "RGB", "RGBA", "CMYK"])
def test_a_photograph_gets_quality_80(mode, coding):
    data = saved(photo(mode), coding=coding)
    assert data == saved(photo(mode), quality=80, coding=coding)
    assert loaded(data).info["lossless"] is False


@pytest.mark.parametrize("mode", ["1", "P", "I;16", "I", "F"])
def test_labels_and_measurements_stay_exact(mode):
    wide = Image.fromarray(np.asarray(photo("L"), np.uint16) * np.uint16(251))
    image = wide if mode == "I;16" else photo(mode)
    assert same(loaded(saved(image)), image)


def test_a_small_photograph_stays_exact():
    assert same(loaded(saved(photo(size=(32, 32)))), photo(size=(32, 32)))
