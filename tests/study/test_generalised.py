import numpy as np
import pytest

from tests.support import photo, psnr
from vvformat.study import generalised, tilings

TILINGS = {name: getattr(tilings, name) for name in ("QUADRANTS", "NINTHS", "HALVES", "TRIANGLES")}
GREY = np.asarray(photo("L", (64, 64)))


@pytest.mark.parametrize("name", TILINGS)
def test_with_types_to_spare_every_tiling_is_exact(name):
    data = generalised.encode(GREY[:16, :16], 1000, TILINGS[name])
    assert np.array_equal(generalised.decode(data, 16, TILINGS[name]), GREY[:16, :16])


def test_the_first_two_triangles_are_the_halves_beside_a_diagonal():
    greys = tilings.TRIANGLES.greys_of(np.tri(8, k=-1) - np.tri(8, k=-1).T).reshape(2, -1)
    assert (greys[0].min(), greys[0].sum(), greys[1].max(), greys[1].sum()) == (0, 56, 0, -56)


@pytest.mark.parametrize("affine", [False, True])
@pytest.mark.parametrize("name", TILINGS)
def test_a_budget_is_kept_and_more_bytes_come_closer(name, affine):
    tiling, found = TILINGS[name], []
    for budget in (300, 1200):
        v = generalised.most_v_within(budget, 64, tiling, affine=affine)
        data = generalised.encode(GREY, v, tiling, affine=affine)
        assert 0.7 * budget < len(data) <= budget
        found.append(psnr(GREY, generalised.decode(data, 64, tiling, affine=affine)))
    assert psnr(GREY, GREY.mean()) + 3 < found[0] < found[1] - 2


def test_with_alpha_and_beta_one_type_on_each_level_draws_a_ramp():
    ramp = np.add.outer(np.arange(32) * 4, np.arange(32) * 4).astype(np.uint8)
    plain, affine = (
        psnr(ramp, generalised.decode(generalised.encode(ramp, 1, affine=each), 32, affine=each))
        for each in (False, True)
    )
    assert plain < 15 < 45 < affine
