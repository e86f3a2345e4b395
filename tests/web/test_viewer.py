"""The page in samples/web, opened from disk in headless Chromium."""

import io

import numpy as np
import pytest
from PIL import Image, ImageCms, ImageOps, PngImagePlugin
from playwright.sync_api import expect

import vvformat
from tests.support import CONFORMANCE, SAMPLES, loaded, photo, sample, saved
from tests.web.pages import STAGE_HEIGHT, STAGE_WIDTH
from tests.web.support import FLIGHT, all_holes, assert_same, encoded, exif_with, noise

WORLD = SAMPLES / "world.vvc"

MAKE_TRANSFER = """([name, bytes]) => {
    const transfer = new DataTransfer();
    transfer.items.add(new File([Uint8Array.from(bytes)], name));
    return transfer;
}"""


@pytest.fixture(scope="module")
def world():
    return vvformat.read(WORLD)


def enlarged(image, factor):
    return image.resize((image.width * factor, image.height * factor), Image.Resampling.NEAREST)


def region(tree, left, top, width=STAGE_WIDTH, height=STAGE_HEIGHT):
    return Image.fromarray(tree.render(box=(left, top, left + width, top + height)))


def test_a_picked_file_is_enlarged_to_fit_with_sharp_pixels(viewer, tmp_path):
    image = noise("RGB", 37, 50)
    (tmp_path / "noise.vvc").write_bytes(encoded(image))
    with viewer.page.expect_file_chooser() as chooser:
        viewer.button("Choose a file").click()
    chooser.value.set_files(tmp_path / "noise.vvc")
    expect(viewer.page.locator("#zoom")).to_have_text("500%")
    assert_same(viewer.canvas(), enlarged(image, 5))


def test_a_dropped_file_is_shown(viewer):
    image = noise("RGB", 16, 16)
    transfer = viewer.page.evaluate_handle(MAKE_TRANSFER, ["dropped.vvc", list(encoded(image))])
    viewer.page.dispatch_event("#notice", "drop", {"dataTransfer": transfer})
    expect(viewer.page.locator("#name")).to_have_text("dropped.vvc")
    assert_same(viewer.canvas(), enlarged(image, 16))


@pytest.mark.parametrize(
    ("mode", "within"), [("1", 0), ("L", 0), ("LA", 0), ("RGBA", 0), ("CMYK", 1), ("YCbCr", 2)]
)
def test_the_saved_png_has_the_colours_that_pillow_gives_a_mode(viewer, mode, within):
    image = noise(mode, 37, 21)
    viewer.pick(encoded(image))
    assert_same(viewer.saved(), image, within)
    assert viewer.saved_name == "picture.png"


def test_palettes_and_transparent_values_give_their_colours_and_alphas(viewer):
    indexed = noise("P", 20, 20)
    indexed.putpalette(noise("RGB", 256, 1, seed=2).tobytes())
    indexed.info["transparency"] = bytes(range(100))
    keyed = noise("RGB", 20, 20)
    keyed.info["transparency"] = keyed.getpixel((3, 4))
    for image in indexed, keyed:
        viewer.pick(encoded(image, transparency=image.info["transparency"]))
        assert_same(viewer.saved(), image)


def test_lab_is_shown_as_a_colour_management_system_shows_it(viewer):
    srgb, lab = ImageCms.createProfile("sRGB"), ImageCms.createProfile("LAB")
    muted = noise("RGB", 20, 20).point(lambda sample: 64 + sample // 2)
    image = ImageCms.profileToProfile(muted, srgb, lab, outputMode="LAB")
    viewer.pick(encoded(image))
    exact = ImageCms.Flags.NOOPTIMIZE
    expected = ImageCms.profileToProfile(image, lab, srgb, outputMode="RGB", flags=exact)
    assert_same(viewer.saved(), expected, within=1)


@pytest.mark.parametrize(
    ("numbers", "greys"),
    [
        (np.uint16([0, 257, 51400]), [0, 1, 200]),
        (np.int32([-1000, -600, 1000]), [0, 51, 255]),
        (np.float32([-np.inf, 0.25, 0.5, 1.5, np.inf]), [0, 0, 51, 255, 255]),
        (np.uint16([100, 900, 4100]), [0, 51, 255]),
    ],
    ids=["I;16", "I", "F", "dark I;16"],
)
def test_wide_numbers_are_scaled_to_greys(viewer, numbers, greys):
    viewer.pick(encoded(Image.fromarray(numbers[None])))
    assert_same(viewer.saved(), Image.fromarray(np.uint8([greys])))


def test_the_labels_of_an_array_are_stretched(viewer):
    viewer.pick(vvformat.encode_array(np.int32([[0, 1, 5]])))
    assert_same(viewer.saved(), Image.fromarray(np.uint8([[0, 51, 255]])))


def test_a_chequerboard_lies_under_transparency(viewer):
    viewer.pick(encoded(Image.new("RGBA", (8, 8), (255, 0, 0, 0))))
    colours = {colour for _, colour in viewer.canvas().getcolors()}
    assert colours == {(255, 255, 255, 255), (204, 204, 204, 255)}


def test_every_exif_orientation_is_applied_on_screen_and_when_saving(viewer):
    for orientation in range(1, 9):
        data = encoded(noise("RGB", 13, 6), exif=exif_with(orientation))
        upright = ImageOps.exif_transpose(Image.open(io.BytesIO(data)))
        viewer.pick(data)
        viewer.press("1")
        assert_same(viewer.canvas(), upright)
        if orientation in (3, 6):
            assert_same(viewer.saved(), upright)


def test_a_turned_image_pans_the_way_it_is_shown(viewer):
    image = noise("L", 600, 1000)
    viewer.pick(encoded(image, exif=exif_with(6), coding="deflate"))
    viewer.press("1", "Shift+ArrowRight", "Shift+ArrowUp")
    upright = image.transpose(Image.Transpose.ROTATE_270)
    assert_same(viewer.canvas(), upright.crop((1000 - STAGE_WIDTH, 0, 1000, STAGE_HEIGHT)))


def test_a_turned_image_zooms_out_to_the_means_of_its_stored_blocks(viewer):
    image = noise("L", 399, 599)
    viewer.pick(encoded(image, exif=exif_with(7), coding="deflate"))
    viewer.press("1", "-", "-")
    assert_same(viewer.canvas(), image.reduce(4).transpose(Image.Transpose.TRANSVERSE), within=1)


def test_damaged_exif_leaves_the_image_as_it_is_stored(viewer):
    image = noise("RGB", 13, 6)
    viewer.pick(encoded(image, exif=exif_with(6)[:20]))
    viewer.press("1")
    assert_same(viewer.canvas(), image)


def test_zooming_out_weights_colours_by_alpha(viewer):
    pixels = np.zeros((512, 512, 4), np.uint8)
    pixels[:] = 0, 255, 0, 0
    pixels[::2] = 255, 0, 0, 255
    viewer.pick(encoded(Image.fromarray(pixels)))
    red, green, blue, _ = np.moveaxis(np.asarray(viewer.canvas(), int), 2, 0)
    assert (green == blue).all()
    assert np.abs(red - green - 128).max() <= 1


def test_zooming_out_ignores_what_lies_outside_the_image(viewer):
    # The blocks along two edges have 3 of their 4 columns or rows inside, and the last of these
    # is bright, so a fourth that counted would change the mean.
    pixels = np.zeros((1023, 1023), np.uint8)
    pixels[-1] = pixels[:, -1] = 240
    image = Image.fromarray(pixels)
    viewer.pick(encoded(image))
    viewer.press("1", "-", "-")
    assert_same(viewer.canvas(), image.reduce(4), within=1)


def test_a_very_thin_image_can_still_be_seen(viewer):
    viewer.pick(encoded(Image.new("RGB", (100_000, 1), "red")))
    assert_same(viewer.canvas(), Image.new("RGB", (STAGE_WIDTH, 1), "red"))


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


@pytest.mark.compiled
def test_a_page_with_a_photograph_is_shown_at_every_zoom_and_saved(viewer):
    page = sample("interface", "RGB", (0, 0, 511, 255))
    page.paste(photo(size=(230, 150)), (141, 105))
    data = saved(page, quality=70)
    image = loaded(data)
    viewer.pick(data)
    expect(viewer.page.get_by_role("heading", name="Wavelet layer")).to_be_visible()
    assert_same(viewer.canvas(), image)
    assert_same(viewer.saved(), image)
    for factor in 2, 4:
        viewer.press("-")
        assert_same(viewer.canvas(), image.reduce(factor), within=1)


@pytest.mark.parametrize("name", ["grey", "LA", "RGBA", "empty"])
def test_a_layer_is_saved_with_the_alpha_of_the_tree(viewer, name):
    path = CONFORMANCE / "valid" / f"layer-{name}.vvc"
    viewer.pick(path)
    assert_same(viewer.saved(), loaded(path))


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


def test_the_details_describe_the_layer(viewer):
    viewer.pick(all_holes((9, 9), "L", (0, 0, 5, 5, bytes(900)), (3, 3, 6, 6, bytes(900))))
    for name, text in ("Patches", "2"), ("Streams", "1,800 bytes"), ("Hole colour", "0"):
        expect(viewer.detail(name)).to_have_text(text)


def test_each_part_shows_its_own_header(viewer):
    viewer.pick(CONFORMANCE / "valid" / "parts-plain.vvc")
    expect(viewer.detail("Mode")).to_have_text("L")
    viewer.press(".")
    expect(viewer.detail("Mode")).to_have_text("RGBA")
    assert viewer.saved().size == (21, 6)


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


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("signature--h266", "raw H.266 video"),
        ("signature--wrong", "not a .vvc image"),
        ("checksum--body", "damaged"),
        ("truncated--empty", "ends too soon"),
    ],
)
def test_a_bad_file_replaces_the_picture_with_a_message(viewer, name, message):
    viewer.pick(FLIGHT)
    viewer.pick(CONFORMANCE / "invalid" / f"{name}.vvc")
    expect(viewer.page.get_by_role("alert")).to_contain_text(message)
    expect(viewer.page.locator("#canvas")).to_be_hidden()
    expect(viewer.button("Save PNG")).to_be_disabled()
    viewer.press("s", ".", "Space", "+", "ArrowLeft")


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


def test_every_control_fits_on_a_narrow_screen(viewer_with):
    viewer = viewer_with(viewport={"width": 320, "height": 560})
    viewer.pick(FLIGHT, "a long name " * 10)
    viewer.button("Details").click()
    for control in viewer.page.locator("button:visible, input:visible, #canvas").all():
        expect(control).to_be_in_viewport(ratio=1)
