"""Stepping through frames and parts in the viewer, and playing them."""

from PIL import Image
from playwright.sync_api import expect

import vvformat
from tests.support import CONFORMANCE
from tests.web.support import (
    FLIGHT,
    assert_same,
    encoded,
    noise,
)


def test_frames_are_stepped_through_and_saved(viewer):
    flight = vvformat.read(FLIGHT)
    third, last = (Image.fromarray(flight.render(frame=frame)) for frame in (2, 15))
    viewer.pick(FLIGHT, "flight.vvc")
    viewer.press(",")
    expect(viewer.page.locator("#frame")).to_have_text("16 / 16")
    assert_same(viewer.canvas(), last)
    viewer.button("Next frame").click()
    viewer.page.get_by_role("slider").press("ArrowRight")
    viewer.press(".")
    assert_same(viewer.canvas(), third)
    assert_same(viewer.saved(), third)
    assert viewer.saved_name == "flight-3.png"


def test_playing_follows_the_durations_and_the_loop_count(viewer_with):
    first, second = noise("L", 8, 8), noise("L", 8, 8, seed=2)
    viewer = viewer_with()
    viewer.pick(
        encoded(first, save_all=True, append_images=[second], duration=[1000, 3000], loop=2)
    )
    viewer.page.clock.install(time=0)
    viewer.page.clock.pause_at(3600)
    viewer.press("Space")
    for milliseconds, frame in [(900, 1), (200, 2), (2800, 2), (200, 1), (1000, 2)]:
        viewer.page.clock.run_for(milliseconds)
        expect(viewer.page.locator("#frame")).to_have_text(f"{frame} / 2")
        expect(viewer.button("Pause")).to_be_visible()
    viewer.page.clock.run_for(3000)
    expect(viewer.button("Play")).to_be_visible()


def test_each_frame_shows_its_own_patches(viewer):
    path = CONFORMANCE / "valid" / "layer-frames.vvc"
    tree = vvformat.read(path)
    viewer.pick(path)
    for frame in range(tree.n_frames):
        image = Image.fromarray(tree.render(frame=frame))
        viewer.press("1")
        assert_same(viewer.canvas(), image)
        viewer.press("-")
        assert_same(viewer.canvas(), image.reduce(2), within=1)
        viewer.press(".")


def test_each_part_shows_its_own_header(viewer):
    viewer.pick(CONFORMANCE / "valid" / "parts-plain.vvc")
    expect(viewer.detail("Mode")).to_have_text("L")
    viewer.press(".")
    expect(viewer.detail("Mode")).to_have_text("RGBA")
    assert viewer.saved().size == (21, 6)
