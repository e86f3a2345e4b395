"""What the viewer says about a file."""

from PIL import Image, PngImagePlugin
from playwright.sync_api import expect

from tests.web.support import (
    WORLD,
    all_holes,
    encoded,
    noise,
)


def test_the_details_describe_the_layer(viewer):
    viewer.pick(all_holes((9, 9), "L", (0, 0, 5, 5, bytes(900)), (3, 3, 6, 6, bytes(900))))
    for name, text in ("Patches", "2"), ("Streams", "1,800 bytes"), ("Hole colour", "0"):
        expect(viewer.detail(name)).to_have_text(text)


def test_the_details_give_the_size_the_header_and_the_types(viewer):
    viewer.pick(encoded(Image.new("L", (4, 3)), coding="plain", dpi=(72, 144)))
    expect(viewer.detail("Pixels")).to_have_text("4 \N{MULTIPLICATION SIGN} 3")
    expect(viewer.detail("Coding")).to_have_text("plain")
    expect(viewer.detail("Resolution")).to_have_text("72 \N{MULTIPLICATION SIGN} 144 dpi")
    expect(viewer.page.locator("tbody td:nth-child(3)")).to_have_text(["1", "1", "1"])
    viewer.pick(WORLD)
    expect(viewer.detail("Size")).to_have_text(f"{WORLD.stat().st_size:,} bytes")
    viewer.press("i")
    expect(viewer.page.locator("#details")).to_be_hidden()


def test_markup_in_names_and_metadata_stays_text(viewer):
    markup = "<img src=x onerror=console.error(1)><b>bold"
    text = PngImagePlugin.PngInfo()
    text.add_text(markup, markup)
    data = encoded(noise("L", 4, 4), comment=markup.encode(), xmp=markup.encode(), pnginfo=text)
    viewer.pick(data, markup)
    for name in "Name", "Comment", "XMP", markup:
        expect(viewer.detail(name)).to_have_text(markup)
    expect(viewer.page.locator("#name")).to_have_text(markup)
    expect(viewer.page.locator("img, b")).to_have_count(0)
    viewer.pick(b"no image", markup)
    expect(viewer.page.get_by_role("alert")).to_contain_text(markup)
    expect(viewer.page.locator("img, b")).to_have_count(0)


def test_long_metadata_is_folded(viewer):
    comment = "start " + "word " * 300 + "end"
    viewer.pick(encoded(noise("L", 4, 4), comment=comment.encode()))
    detail = viewer.detail("Comment")
    expect(detail).not_to_contain_text("end", use_inner_text=True)
    detail.locator("summary").press("Space")
    expect(detail).to_contain_text(comment, use_inner_text=True)
