"""Several files and folders in the viewer, and the page that `vvview` writes files into."""

import base64
import html
from dataclasses import replace

import pytest
from PIL import Image
from playwright.sync_api import expect
from recipes.forge_albums import album_of

from tests.albums import packed
from tests.support import SAMPLES
from tests.web.support import WEB, assert_same, encoded, exif_with, noise, slow_file
from tests.web.twins import staged

ONE_PAGE = SAMPLES.parent / "vvformat" / "viewer" / "page.html"
MARK = "<!--files-->"
A, B = noise("RGB", 30, 20), noise("L", 12, 16)
IN_FOLDER = ["shots/2.vvc", "shots/10.VVC", "shots/deep/album.vvc"]

COUNT_DECODED = """window.decoded = 0;
const { fromBase64 } = Uint8Array;
Uint8Array.fromBase64 = (text) => (decoded++, fromBase64(text));"""


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "shots" / "deep").mkdir(parents=True)
    contents = encoded(A), encoded(B), packed({"b": B, "a": A})
    for name, data in zip(IN_FOLDER, contents, strict=True):
        (tmp_path / name).write_bytes(data)
    (tmp_path / "shots" / "notes.txt").write_text("no picture")
    return tmp_path / "shots"


def drop(page, *paths):
    session = page.context.new_cdp_session(page)
    data = {"items": [], "files": list(map(str, paths)), "dragOperationsMask": 1}
    for step in "dragEnter", "dragOver", "drop":
        session.send("Input.dispatchDragEvent", {"type": step, "x": 99, "y": 150, "data": data})


def page_with(files):
    """Write the files into the page as `vvview` does."""
    elements = (
        f'<script type="application/x-vvc" data-name="{html.escape(name)}">'
        f"{base64.b64encode(data).decode()}</script>"
        for name, data in files.items()
    )
    return ONE_PAGE.read_text("utf-8").replace(MARK, "".join(elements))


def open_page_with(viewer, path, files):
    path.write_text(page_with(files), "utf-8")
    viewer.start(path)


def assert_shows(viewer, name, image):
    expect(viewer.page.locator("#name")).to_have_text(name)
    viewer.button("100%").click()
    assert_same(viewer.canvas(), image)


def test_a_chosen_folder_shows_its_vvc_files_in_the_order_of_their_numbers(viewer, folder):
    with viewer.page.expect_file_chooser() as chooser:
        viewer.button("Folder").click()
    chooser.value.set_files(folder)
    assert viewer.tile_names() == IN_FOLDER
    assert_same(viewer.thumbnail(IN_FOLDER[0]), A)
    assert_same(viewer.thumbnail(IN_FOLDER[2]), B)
    expect(viewer.tile(IN_FOLDER[2])).to_contain_text("Album of 2")


def test_a_folder_and_a_file_can_be_dropped_on_the_page_from_disk(viewer, folder):
    drop(viewer.page, folder, folder / "2.vvc")
    assert viewer.tile_names() == ["2.vvc", *IN_FOLDER]
    assert_same(viewer.thumbnail(IN_FOLDER[1]), B)


def test_a_folder_can_be_dropped_on_the_page_from_a_server(site, folder):
    page = site.open(ONE_PAGE.read_text("utf-8"), {}, head="")
    drop(page, folder)
    expect(page.locator(".note")).to_have_text(["30 \xd7 20", "12 \xd7 16", "Album of 2"])


def test_a_folder_without_pictures_says_so(viewer, tmp_path):
    (tmp_path / "notes.txt").write_text("no picture")
    viewer.page.set_input_files("#folder-picker", tmp_path)
    expect(viewer.page.get_by_role("alert")).to_contain_text("There is no .vvc file")


def test_the_keys_lead_from_file_to_file_into_an_album_and_back(viewer, folder):
    viewer.page.set_input_files("#picker", [folder.parent / name for name in IN_FOLDER])
    viewer.tile("2.vvc").click()
    assert_shows(viewer, "2.vvc", A)
    viewer.press("PageDown")
    assert_shows(viewer, "10.VVC", B)
    viewer.press("PageDown")
    assert sorted(viewer.tile_names()) == ["a", "b"]
    viewer.tile("a").click()
    assert_shows(viewer, "a", A)
    viewer.press("Escape")
    expect(viewer.tile("a")).to_have_attribute("aria-selected", "true")
    viewer.press("Escape")
    expect(viewer.tile("album.vvc")).to_have_attribute("aria-selected", "true")


def test_a_thumbnail_is_reduced_and_upright(viewer, tmp_path):
    image = Image.new("RGB", (1120, 560), "red")
    image.paste("blue", (0, 0, 560, 560))
    files = {"turned.vvc": encoded(image, exif=exif_with(6)), "b.vvc": encoded(B)}
    open_page_with(viewer, tmp_path / "page.html", files)
    thumbnail = viewer.thumbnail("turned.vvc").convert("RGB")
    assert thumbnail.size == (56, 112)
    assert [thumbnail.getpixel((28, y)) for y in (9, 99)] == [(0, 0, 255), (255, 0, 0)]


def test_of_thousands_only_those_in_sight_get_a_tile(viewer):
    album = album_of(packed({"only": A}))
    members = [replace(album.members[0], name=b"%d" % n) for n in range(20_000)]
    viewer.pick(replace(album, members=members).file())
    viewer.press("End")
    assert_same(viewer.thumbnail("19999"), A)
    expect(viewer.tile("19999")).to_be_in_viewport()
    assert len(viewer.tile_names()) < 30


def test_a_slow_file_that_is_out_of_sight_holds_up_no_thumbnail(viewer, tmp_path):
    files = {f"slow {n}.vvc": slow_file() for n in range(4)}
    files |= {f"{n}.vvc": encoded(A) for n in range(60)}
    open_page_with(viewer, tmp_path / "page.html", files)
    viewer.press("End")
    assert_same(viewer.thumbnail("59.vvc"), A)


def test_the_one_page_has_its_mark_once_and_the_present_scripts():
    text = ONE_PAGE.read_text("utf-8")
    assert text.count(MARK) == 1
    for name in "vvc-viewer.js", "viewer.js", "viewer.css":
        assert (WEB / name).read_text("utf-8") in text


def test_one_file_in_the_page_is_shown_under_its_name(viewer, tmp_path):
    name = 'é/"><b>&amp;.vvc'
    open_page_with(viewer, tmp_path / "page.html", {name: encoded(A)})
    assert_shows(viewer, name, A)
    expect(viewer.page.locator("b")).to_have_count(0)


def test_files_in_the_page_are_decoded_only_when_they_are_needed(viewer_with, tmp_path):
    viewer, data = viewer_with(), encoded(A)
    viewer.page.add_init_script(COUNT_DECODED)
    open_page_with(viewer, tmp_path / "page.html", {f"{n}.vvc": data for n in range(2000)})
    viewer.settle()
    assert viewer.page.evaluate("decoded") == len(viewer.tile_names()) < 30
    viewer.tile("1.vvc").click()
    assert_shows(viewer, "1.vvc", A)


def test_the_one_page_shows_a_grid_and_a_picture_in_firefox(tmp_path):
    page = page_with({"a.vvc": encoded(A), "album.vvc": packed({"b": B})})
    script = """const sizes = () => [...document.querySelectorAll(".picture canvas")]
            .map(({ width, height }) => [width, height]);
        await until(() => sizes().length === 2);
        const seen = sizes();
        $("[role=option]").click();
        await until(() => document.body.dataset.state === "shown");
        return [seen, $("#name").textContent];"""
    with staged("firefox", tmp_path) as stage:
        report = stage.run("png", page, script, {})
    assert (report["result"], report["faults"]) == ([[[30, 20], [12, 16]], "a.vvc"], [])
