"""A quality is how a picture looks, whatever curve its values are stored under."""

import numpy as np
import pytest
from PIL import Image

from tests.profiles import profile
from tests.support import loaded, photo, saved

pytestmark = pytest.mark.compiled


def shown(linear):
    """Apply the curve of IEC 61966-2-1."""
    light = np.asarray(linear) / 255
    return 255 * np.where(light <= 0.0031308, 12.92 * light, 1.055 * light ** (1 / 2.4) - 0.055)


LINEAR = Image.fromarray(np.rint(200 * (np.asarray(photo()) / 255) ** 2.2).astype("u1"))
RIGHT = np.rint(shown(LINEAR))


def shadow_error(pixels):
    return np.sqrt(np.mean((pixels - RIGHT)[RIGHT.mean(axis=2) < 60] ** 2))


@pytest.mark.parametrize("coding", [None, "context"])
@pytest.mark.parametrize(
    "statement",
    [{"gamma": 1.0}, {"cicp": bytes([1, 8, 0, 1])}, {"icc_profile": profile("Linear", curve=(1,))}],
    ids=["gamma", "cicp", "profile"],
)
def test_shadows_in_linear_light_are_kept_as_well_as_in_srgb(statement, coding):
    options = {"quality": 70, "coding": coding}
    usual = shadow_error(loaded(saved(Image.fromarray(RIGHT.astype("u1")), **options)))
    assert shadow_error(shown(loaded(saved(LINEAR, **options)))) > 2 * usual
    assert shadow_error(shown(loaded(saved(LINEAR, **options, **statement)))) < 1.3 * usual


@pytest.mark.parametrize(
    "statement", [{"gamma": 0.45455}, {"icc_profile": profile("sRGB")}, {"gamma": 1, "srgb": 0}]
)
def test_an_ordinary_curve_changes_nothing(statement):
    stated, bare = (loaded(saved(photo(), quality=70, **each)) for each in (statement, {}))
    assert stated.tobytes() == bare.tobytes()
