"""The transform, against the published filters of the CDF 9/7 wavelet."""

import numpy as np
import pytest
from hypothesis import given
from scipy.ndimage import correlate1d

from tests.support import seeds, sizes
from vvformat.layer import guide, lifting, prediction, restoring
from vvformat.layer.planes import inside, new_bands, new_plane

LOW = [0.026749, -0.016864, -0.078223, 0.266864, 0.602949]
HIGH = [0.091272, -0.057544, -0.591272, 1.115087]


def random_plane(shape, seed=0):
    plane = new_plane(shape)
    inside(plane)[...] = np.random.default_rng(seed).integers(-2048, 2048, shape)
    return plane


def test_the_bands_are_those_of_jpeg_2000s_filters_to_within_rounding():
    plane = random_plane((40, 52))
    filters = [*LOW, *LOW[-2::-1]], [*HIGH, *HIGH[-2::-1]]
    for number, band in enumerate(lifting.split(plane)):
        down, across = divmod(number, 2)
        expected = correlate1d(inside(plane).astype(float), filters[down], axis=0, mode="mirror")
        expected = correlate1d(expected, filters[across], axis=1, mode="mirror")[down::2, across::2]
        gain = 1 / 1.230174**2 if number == 3 else 1  # lifting leaves out a scaling
        assert abs(inside(band) - gain * expected).max() < 8


@given(sizes, seeds)
def test_joining_undoes_splitting_to_within_half_a_grey(size, seed):
    plane = random_plane(size, seed)
    assert abs(inside(lifting.join(lifting.split(plane), size)) - inside(plane)).max() <= 8


@pytest.mark.parametrize(
    "call",
    [
        lambda a, b: lifting.join(new_bands((4, 4)), (9, 8)),
        lambda a, b: guide.correlation((a, a), (a, b)),
        lambda a, b: prediction.predict_along_edges(new_bands((4, 5)), 1, a),
        lambda a, b: prediction.predict_from_first(a, a, b, 16),
        lambda a, b: prediction.add_sizes(new_plane((4, 4), np.int32), b, 1),
        lambda a, b: restoring.filtered(a, b, np.zeros((15, 10), np.int16)),
        lambda a, b: restoring.coloured([a, a, b], [[0] * 3] * 3),
    ],
)
def test_code_without_bounds_checks_refuses_planes_that_do_not_fit(call):
    with pytest.raises(ValueError, match=r"differ in shape|do not"):
        call(new_plane((4, 4)), new_plane((4, 5)))
