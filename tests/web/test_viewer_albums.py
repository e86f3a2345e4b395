"""The members of an album in the viewer."""

import pytest
from playwright.sync_api import expect
from recipes.forge_albums import Album

from tests.albums import packed
from tests.web.support import assert_same, cut_in_last_member, encoded, noise

MARKUP = "<img src=x onerror=console.error(1)><b>bold"
IMAGES = {
    name: noise("RGB", 9 + n, 8, seed=n) for n, name in enumerate(["a/1.png", MARKUP, "b/sos.png"])
}


@pytest.fixture(scope="module")
def album():
    return packed(IMAGES)


def assert_shows(viewer, name):
    expect(viewer.detail("Member")).to_have_text(name)
    viewer.button("100%").click()
    assert_same(viewer.canvas(), IMAGES[name])


def test_the_members_are_in_a_grid_and_the_chosen_one_is_shown(viewer, album):
    viewer.pick(album)
    assert viewer.tile_names() == list(IMAGES)
    for name, image in IMAGES.items():
        assert_same(viewer.thumbnail(name), image)
    viewer.press("ArrowRight", "Enter")
    assert_shows(viewer, MARKUP)
    expect(viewer.page.locator("img, b")).to_have_count(0)
    viewer.pick(encoded(IMAGES[MARKUP]))
    expect(viewer.button("Grid")).to_be_hidden()


def test_members_are_found_by_typing_and_saved_under_their_names(viewer, album):
    viewer.pick(album)
    viewer.page.get_by_role("searchbox").press_sequentially("SOS")
    expect(viewer.page.locator("#count")).to_have_text("1 of 3 members")
    viewer.page.get_by_role("option").click()
    assert_shows(viewer, "b/sos.png")
    assert_same(viewer.saved(), IMAGES["b/sos.png"])
    assert viewer.saved_name == "sos.png"


def test_a_damaged_member_leaves_the_others_to_choose(viewer, album):
    viewer.pick(cut_in_last_member(album))
    expect(viewer.tile("b/sos.png")).to_contain_text("Cannot open")
    viewer.tile("b/sos.png").click()
    expect(viewer.page.get_by_role("alert")).to_contain_text("Cannot open b/sos.png")
    viewer.press("PageUp")
    assert_shows(viewer, MARKUP)


def test_an_empty_album_says_so(viewer):
    viewer.pick(Album([], []).file())
    expect(viewer.page.get_by_role("alert")).to_contain_text("is an empty album")


def test_the_grid_and_a_member_fit_on_a_narrow_screen(viewer_with, album):
    viewer = viewer_with(viewport={"width": 320, "height": 560})
    viewer.pick(album)
    for control in viewer.page.locator("button:visible, #filter, [role=option]").all():
        expect(control).to_be_in_viewport(ratio=1)
    viewer.press("Enter")
    viewer.settle()
    for control in viewer.page.locator("button:visible, #canvas").all():
        expect(control).to_be_in_viewport(ratio=1)
