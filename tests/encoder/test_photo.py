"""Where the layer is used, and what it keeps."""

from pathlib import Path

import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view
from PIL import Image, ImageDraw, ImageFilter
from recipes import forge

import vvformat
from tests.support import frames_in, loaded, page, photo, psnr, sample, saved, tree_of
from vvformat.encoder.photo import hybrid, patch_sources, regions
from vvformat.encoder.photo.rectangles import rectangles_in
from vvformat.encoder.photo.regions import regions_of
from vvformat.modes import MODES

pytestmark = pytest.mark.compiled


def patches_in(data):
    layer = tree_of(data)._picture.layer
    return layer.patches if layer else ()


def holes_of(image):
    holes = np.zeros(image.size[::-1], bool)
    for region in regions_of(np.asarray(image), MODES["RGB"]):
        left, top, right, bottom = region.box
        holes[top:bottom, left:right] |= region.holes
    return holes


@pytest.mark.parametrize("goal", [{"quality": 60}, {"psnr": 34}, {"max_bytes": 3000}, {}])
def test_a_photograph_gets_a_layer_unless_a_coding_is_named(goal):
    assert [patch.box for patch in patches_in(saved(photo(), **goal))] == [(0, 0, 160, 120)]
    assert "W" not in dict(forge.chunks_of(saved(photo(), coding="context", **goal)))


def test_v_and_graphics_get_none():
    files = [saved(sample(name), psnr=40) for name in ("text", "interface", "chart", "tiles")]
    assert [patches_in(data) for data in (*files, saved(photo(), v=64))] == [()] * 5


def test_a_photograph_takes_far_fewer_bytes_than_jpeg_or_a_pure_tree():
    jpeg = saved(sample("photo"), "JPEG", quality=80, optimize=True)
    goal = psnr(sample("photo"), loaded(jpeg))
    size = len(saved(sample("photo"), psnr=goal))
    assert size < 0.55 * min(len(jpeg), len(saved(sample("photo"), psnr=goal, coding="context")))


def test_photographs_of_any_outline_are_found_to_the_pixel():
    image, outline = Image.new("RGB", (420, 300), "#f0f4fa"), Image.new("L", (420, 300))
    draw = ImageDraw.Draw(outline)
    draw.rounded_rectangle((13, 21, 160, 130), 17, 255)
    draw.ellipse((201, 33, 380, 190), 255)
    draw.polygon([(20, 280), (90, 160), (190, 270)], 255)
    image.paste(sample("photo").crop((60, 20, 480, 320)), mask=outline)
    ImageDraw.Draw(image).text((220, 230), "Three pictures\non one page", "black", font_size=15)
    assert np.mean(holes_of(image) != np.asarray(outline, bool)) < 0.004


def test_the_text_beside_a_photograph_and_a_caption_on_it_stay_sharp():
    image, ink = page(), Image.new("L", page().size)
    ImageDraw.Draw(ink).text((115, 100), "Order 6803 of 1988", 255, font_size=16)
    image.paste("#00ff80", mask=ink)
    errors = abs(np.asarray(loaded(saved(image, quality=80)), int) - image).max(axis=2)
    assert errors[:, :100][np.asarray(image)[:, :100].min(axis=2) == 0xFA].max() == 0
    assert errors[np.asarray(ink) == 255].max() <= 6 < errors[30:90, 120:250].max()


def test_a_lone_caption_stays_exact_without_a_pass_over_the_whole_tree(monkeypatch):
    monkeypatch.delattr(hybrid, "ByChoosing")
    image, ink = sample("photo").resize((900, 700)), Image.new("1", (900, 700))
    ImageDraw.Draw(ink).text((200, 100), "Hill", 1, font_size=18)
    image.paste("#00ff80", mask=ink)
    errors = abs(np.asarray(loaded(saved(image, quality=60)), int) - image).max(axis=2)
    assert errors[np.asarray(ink)].max() == 0 < errors.max()


def test_soft_alpha_and_a_dark_gradient_get_no_bands():
    alpha = Image.new("L", (220, 180))
    alpha.paste(110, (35, 40, 195, 160))
    card = Image.new("RGBA", alpha.size)
    card.putalpha(alpha.filter(ImageFilter.GaussianBlur(12)))
    card.paste(photo(), (30, 20))
    assert abs(np.asarray(loaded(saved(card, quality=80)), int) - card)[..., 3].max() <= 2
    far = np.hypot(*np.indices((150, 200)))[..., None] / 250
    for grain in (0, 0.7):
        ramp = (
            (60, 40, 110)
            - far * (50, 22, 70)
            + np.random.default_rng(0).normal(0, grain, (150, 200, 3))
        )
        back = np.asarray(
            loaded(saved(Image.fromarray(ramp.round().astype("u1")), quality=80)), int
        )
        steps = sliding_window_view(abs(np.diff(back, axis=1)).max(axis=2), 6, axis=1)
        assert np.count_nonzero((steps[..., :5] == 0).all(axis=2) & (steps[..., 5] > 1)) < 5


@pytest.mark.parametrize("size", [(700, 1), (1, 700), (301, 3), (17, 33)])
def test_any_shape_reaches_its_goal(size):
    image = photo().resize(size)
    assert 38 <= psnr(image, loaded(saved(image, psnr=38))) < 39


def test_a_large_photograph_is_cut_into_patches_that_meet_without_a_seam(monkeypatch):
    monkeypatch.setattr(patch_sources, "TILE_SIDE", 100)
    data = saved(photo(), quality=80)
    errors = abs(np.asarray(loaded(data), int) - photo()).mean(axis=(0, 2))
    assert [patch.box[0] for patch in patches_in(data)] == [0, 96, 0, 96]
    assert errors[94:98].mean() < 1.5 * errors[80:112].mean()
    assert (
        psnr(tree_of(data).render((3, 3, 160, 120), 8), loaded(data).reduce(8, (3, 3, 160, 120)))
        > 36
    )


def test_what_stands_still_in_an_animation_is_coded_once():
    frames = [photo() for _ in range(6)]
    for number, frame in enumerate(frames[2:]):
        frame.paste(photo().crop((0, 0, 20, 20)), (30 + 5 * number, 40))
    frames[0].save("a.vvc", append_images=frames[1:], quality=80)
    assert Path("a.vvc").stat().st_size < 1.5 * len(saved(photo(), quality=80))
    assert min(map(psnr, frames, frames_in("a.vvc"))) > 33


def test_a_grey_page_whose_tree_uses_every_grey_still_has_a_hole():
    image = page().convert("L")
    image.paste(Image.linear_gradient("L").rotate(90).resize((256, 1)).resize((256, 6)), (5, 160))
    data = saved(image, psnr=45)
    assert (len(patches_in(data)), psnr(image, loaded(data)) >= 45) == (1, True)


def test_a_layer_counts_against_its_limit():
    with pytest.raises(vvformat.VVCError, match="71,424 pixels of wavelet layers are over"):
        tree_of(saved(photo(), quality=50), limits=vvformat.Limits(layer=71_423))


@pytest.mark.parametrize("count", [3, 12])
def test_every_photograph_of_a_contact_sheet_is_found_in_a_few_looks(count, monkeypatch):
    sheet, boxes, looked_at = Image.new("RGB", (108 * count + 12,) * 2, "white"), set(), []
    for row, column in np.ndindex(count, count):
        left, top = 12 + 108 * column, 12 + 108 * row
        grain = np.random.default_rng([row, column]).integers(0, 6, (96, 96, 3))
        tile = 0.8 * np.asarray(photo(size=(96, 96))) + grain
        sheet.paste(Image.fromarray(tile.astype(np.uint8)), (left, top))
        boxes.add((left, top, left + 96, top + 96))

    def counted(colours, *others):
        looked_at.append(colours.size)
        return rectangles_in(colours, *others)

    monkeypatch.setattr(regions, "rectangles_in", counted)
    assert {each.box for each in regions.regions_of(np.asarray(sheet), MODES["RGB"])} == boxes
    assert sum(looked_at) <= 2 * np.asarray(sheet).size
