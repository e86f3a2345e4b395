import numpy as np
import pytest
from skimage.metrics import peak_signal_noise_ratio, structural_similarity

from tests.support import loaded, photo, saved
from vvformat.study import measures


@pytest.mark.parametrize(("mode", "axis"), [("L", None), ("RGB", 2)])
def test_ssim_and_psnr_are_scikit_images(mode, axis):
    a, b = np.asarray(photo(mode)), np.asarray(loaded(saved(photo(mode), "JPEG", quality=20)))
    assert measures.ssim(a, b) == pytest.approx(structural_similarity(a, b, channel_axis=axis))
    assert measures.psnr(a, b) == pytest.approx(peak_signal_noise_ratio(a, b))


def test_an_image_smaller_than_the_window_has_no_ssim():
    assert measures.ssim(np.zeros((6, 9)), np.zeros((6, 9))) is None
