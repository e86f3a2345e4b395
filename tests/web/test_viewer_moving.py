"""Panning and zooming in the viewer."""

import io

import pytest
from PIL import Image
from playwright.sync_api import expect

import vvformat
from tests.web.pages import STAGE_HEIGHT, STAGE_WIDTH
from tests.web.support import (
    FLIGHT,
    WORLD,
    assert_same,
    encoded,
    enlarged,
    exif_with,
    noise,
)


@pytest.fixture(scope="module")
def world():
    return vvformat.read(WORLD)


def region(tree, left, top, width=STAGE_WIDTH, height=STAGE_HEIGHT):
    return Image.fromarray(tree.render(box=(left, top, left + width, top + height)))


def test_a_turned_image_pans_the_way_it_is_shown(viewer):
    image = noise("L", 600, 1000)
    viewer.pick(encoded(image, exif=exif_with(6), coding="deflate"))
    viewer.press("1", "Shift+ArrowRight", "Shift+ArrowUp")
    upright = image.transpose(Image.Transpose.ROTATE_270)
    assert_same(viewer.canvas(), upright.crop((1000 - STAGE_WIDTH, 0, 1000, STAGE_HEIGHT)))


def test_the_gigapixel_map_opens_as_its_mean_colours(viewer, world):
    viewer.pick(WORLD)
    assert_same(viewer.canvas(), Image.fromarray(world.render(reduce=128)), within=1)


def test_the_gigapixel_map_pans_by_dragging_and_by_arrow_keys(viewer, world):
    viewer.pick(WORLD)
    viewer.button("100%").click()
    left, top = 16384 - STAGE_WIDTH // 2, 16384 - STAGE_HEIGHT // 2
    assert_same(viewer.canvas(), region(world, left, top))

    viewer.page.mouse.move(*viewer.on_stage(400, 50))
    viewer.page.mouse.down()
    viewer.page.mouse.move(*viewer.on_stage(99, 157), steps=3)
    viewer.page.mouse.up()
    assert_same(viewer.canvas(), region(world, left + 301, top - 107))

    viewer.press("ArrowLeft", "Shift+ArrowDown")
    assert_same(viewer.canvas(), region(world, left + 301 - 64, top - 107 + 512))


def test_the_wheel_zooms_around_the_pointer(viewer, world):
    viewer.pick(WORLD)
    viewer.press("1")
    viewer.page.mouse.move(*viewer.on_stage(0, 0))
    viewer.page.mouse.wheel(0, -300)
    expect(viewer.page.locator("#zoom")).to_have_text("200%")
    assert_same(viewer.canvas(), enlarged(region(world, 16128, 16256, 256, 128), 2))


def test_buttons_and_keys_zoom_by_powers_of_two_and_back_to_fit(viewer):
    viewer.pick(FLIGHT)
    zoom = viewer.page.locator("#zoom")
    for name, percent in [("Zoom in", "200%"), ("Zoom in", "400%"), ("Zoom out", "200%")]:
        viewer.button(name).click()
        expect(zoom).to_have_text(percent)
    for key, percent in [("+", "400%"), ("0", "100%"), ("-", "50%")]:
        viewer.press(key)
        expect(zoom).to_have_text(percent)


def test_pinching_zooms(viewer_with):
    viewer = viewer_with(has_touch=True)
    viewer.pick(FLIGHT)
    session = viewer.page.context.new_cdp_session(viewer.page)
    for kind, reach in [("touchStart", 40), ("touchMove", 80), ("touchMove", 120)]:
        places = [viewer.on_stage(256 + side * reach, 128) for side in (-1, 1)]
        points = [{"x": x, "y": y} for x, y in places]
        session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    expect(viewer.page.locator("#zoom")).to_have_text("300%")


def test_a_dense_screen_gets_a_pixel_for_each_of_its_own(viewer_with, world):
    viewer = viewer_with(device_scale_factor=2)
    viewer.pick(WORLD)
    viewer.press("1", "ArrowRight")
    viewer.settle()
    screenshot = Image.open(io.BytesIO(viewer.page.locator("#canvas").screenshot()))
    expected = region(world, 16384 - 512 + 128, 16384 - 256, 1024, 512)
    inside_the_focus_ring = (8, 8, 1016, 504)
    assert_same(screenshot.crop(inside_the_focus_ring), expected.crop(inside_the_focus_ring))


def test_an_image_too_large_to_save_offers_the_visible_view(viewer, world):
    viewer.pick(WORLD, "world.vvc")
    viewer.press("1", "s")
    expect(viewer.page.get_by_role("dialog")).to_contain_text("Too large to save at full size")
    assert_same(viewer.saved("Enter"), region(world, 16128, 16256))
    assert viewer.saved_name == "world-view.png"


def test_a_large_frame_is_saved_whole_whatever_is_visible(viewer):
    image = enlarged(noise("RGB", 50, 37), 30)
    viewer.pick(encoded(image, coding="deflate"))
    viewer.press("1")
    assert_same(viewer.saved(), image)
