"""The script that makes <img src="x.vvc"> show."""

import base64
import io
import zlib

import numpy as np
import pytest
from PIL import Image, ImageOps

from tests.forgeries import MANIFEST
from tests.support import CONFORMANCE, SAMPLES, loaded, photo, saved
from tests.web.support import assert_same, encoded, exif_with, noise

A, B = noise("RGB", 30, 20), noise("RGB", 12, 16, seed=2)

READ_STAND_IN = """async () => [...(await (await fetch(document.images[0].currentSrc)).bytes())]"""
READ_FRAMES = """async () => {
    const { body } = await fetch(document.images[0].currentSrc);
    const decoder = new ImageDecoder({ data: body, type: "image/png" });
    await Promise.all([decoder.completed, decoder.tracks.ready]);
    const { frameCount, repetitionCount } = decoder.tracks.selectedTrack, frames = [];
    while (frames.length < frameCount) {
        const { image } = await decoder.decode({ frameIndex: frames.length });
        const context = new OffscreenCanvas(1, 1).getContext("2d");
        context.drawImage(image, 0, 0);
        frames.push([context.getImageData(0, 0, 1, 1).data[0], image.duration]);
        image.close();
    }
    return [frames, String(repetitionCount + 1)];
}"""


@pytest.fixture(scope="module")
def files():
    return {"a.vvc": encoded(A), "b.vvc": encoded(B), "b.png": saved(B, "PNG"), "bad.vvc": b"VVC"}


def test_an_image_shows_with_one_load_and_keeps_its_attributes(site, files):
    page = site.open('<img src="a.vvc?v=1" alt="noise" onerror="heard.push(0)">', files)
    assert site.heard(1) == ["load"]
    assert_same(site.shot(), A)
    assert page.get_by_role("img", name="noise").get_attribute("src") == "a.vvc?v=1"


def test_a_data_url_shows(site, files):
    site.open(f'<img src="data:;base64,{base64.b64encode(files["a.vvc"]).decode()}">', {})
    assert site.heard(1) == ["load"]
    assert_same(site.shot(), A)


def test_a_width_scales_it_as_usual(site, files):
    site.open('<img src="a.vvc" width="60" style="image-rendering: pixelated">', files)
    site.heard(1)
    assert_same(site.shot(), A.resize((60, 40), Image.Resampling.NEAREST))


@pytest.mark.parametrize("name", ["bad.vvc", "missing.vvc", "missing.png", "huge.vvc"])
def test_a_bad_or_missing_file_fires_one_error(site, files, name):
    huge = (SAMPLES / "world.vvc").read_bytes() if name == "huge.vvc" else b""
    page = site.open(f'<img src="{name}" alt="words">', files | {"huge.vvc": huge})
    site.heard(1)
    assert page.evaluate("getComputedStyle(document.images[0]).opacity") == "1"
    page.evaluate("document.images[0].src = 'a.vvc'")
    assert site.heard(2) == ["error", "load"]


def test_an_image_that_is_added_later_follows_its_src(site, files):
    page = site.open("<p></p>", files)
    page.evaluate("document.querySelector('p').innerHTML = '<b><img src=a.vvc></b>'")
    site.heard(1)
    for count, (name, image) in enumerate([("b.vvc", B), ("a.vvc", A), ("b.png", B)], 2):
        page.evaluate("(name) => document.images[0].setAttribute('src', name)", name)
        assert site.heard(count) == ["load"] * count
        assert_same(site.shot(), image)
    assert page.locator("img").get_attribute("srcset") is None


def test_a_src_that_changes_during_decoding_wins(site, files):
    page = site.open("<img>", files)
    change_at_fetch = """() => {
        const [img] = document.images, original = fetch;
        window.fetch = (...given) => {
            window.fetch = original;
            img.src = "b.vvc";
            return fetch(...given);
        };
        img.src = "a.vvc";
    }"""
    page.evaluate(change_at_fetch)
    site.heard(1)
    assert_same(site.shot(), B)
    assert site.heard(1) == ["load"]


def test_an_image_outside_the_document_loads(site, files):
    load = """async (src) => {
        const img = new Image(), event = next(img);
        img.src = src;
        return [await event, img.naturalWidth];
    }"""
    page = site.open("", files)
    assert page.evaluate(load, "a.vvc") == ["load", 30]
    assert page.evaluate(load, "bad.vvc") == ["error", 0]


def test_an_image_in_a_shadow_root_loads_when_its_src_is_set(site, files):
    load = """() => {
        const img = document.body.attachShadow({ mode: "closed" }).appendChild(new Image());
        img.src = "a.vvc";
        return next(img);
    }"""
    assert site.open("<body>", files).evaluate(load) == "load"


def test_the_policy_that_the_manual_asks_for_is_enough(site, files):
    allowed = "worker-src blob:; img-src 'self' blob:; connect-src 'self'"
    policy = f'<meta http-equiv="Content-Security-Policy" content="{allowed}">'
    site.open(f'{policy}<img src="a.vvc">', files)
    assert site.heard(1) == ["load"]


def test_a_copy_of_an_image_outlives_the_original(site, files):
    page = site.open('<img src="a.vvc">', files)
    site.heard(1)
    markup = page.evaluate("document.images[0].outerHTML")
    site.open(markup, files)
    assert site.heard(1) == ["load"]
    assert_same(site.shot(), A)


def test_a_lazy_image_is_not_fetched_until_it_is_near(site, files):
    lazy = '<img id="lazy" src="b.vvc" loading="lazy" width="12" height="16">'
    page = site.open(f'<img src="a.vvc"><p style="height: 20000px"></p>{lazy}', files)
    site.heard(1)
    assert "b.vvc" not in site.asked
    page.evaluate("lazy.scrollIntoView()")
    assert site.heard(2) == ["load", "load"]
    assert_same(site.shot("#lazy"), B)


@pytest.mark.parametrize(
    ("markup", "width"),
    [
        ('<img srcset="a.vvc 100w,b.vvc 900w" sizes="50px">', 15),
        ('<img src="a.vvc" srcset="b.vvc 2x">', 30),
        ('<picture><source srcset="a.vvc 2x"><img src="b.png"></picture>', 15),
    ],
)
def test_the_browser_chooses_among_sources(site, files, markup, width):
    page = site.open(markup, files)
    assert site.heard(1) == ["load"]
    assert page.evaluate("document.images[0].naturalWidth") == width


def test_a_script_that_comes_late_shows_what_has_failed_before(site, files):
    page = site.open('<img src="a.vvc">', files, head="<!doctype html>")
    page.add_script_tag(url="vvc-img.js")
    page.wait_for_function("document.images[0].naturalWidth === 30")


@pytest.mark.parametrize(
    "policy",
    [
        "worker-src blob:; require-trusted-types-for 'script'; trusted-types vvformat",
        "img-src blob:",
    ],
)
def test_it_decodes_in_a_worker_where_the_policy_allows_one(site, files, policy):
    page = site.open(f'<meta http-equiv="Content-Security-Policy" content="{policy}">', files)
    page.evaluate("window.MessageChannel = null")
    assert page.evaluate("next(Object.assign(new Image(), { src: 'a.vvc' }))") == "load"


@pytest.mark.parametrize("mode", ["L", "LA", "RGB", "RGBA"])
def test_the_png_that_stands_in_is_exact_and_has_right_checksums(site, mode):
    # The widths of the stripes give runs of every length that deflate treats in its own way.
    rng, widths = np.random.default_rng(1), [*range(1, 12), 64, 65, 86, 87, 129, 130, 259, 260, 700]
    colours = rng.integers(256, size=(40, len(widths), len(mode)), dtype="u1")
    colours[1::2, ::2] = colours[::2, ::2]
    image = Image.frombytes(mode, (sum(widths), 40), colours.repeat(widths, axis=1).tobytes())
    page = site.open('<img src="a.vvc">', {"a.vvc": encoded(image)})
    site.heard(1)
    png = bytes(page.evaluate(READ_STAND_IN))
    zlib.decompress(png[png.index(b"IDAT") + 4 : -16])
    Image.open(io.BytesIO(png)).verify()
    assert_same(loaded(png), image)


def test_the_exif_orientation_is_applied(site):
    data = encoded(A, exif=exif_with(6))
    site.open('<img src="a.vvc">', {"a.vvc": data})
    site.heard(1)
    assert_same(site.shot(), ImageOps.exif_transpose(Image.open(io.BytesIO(data))))


@pytest.mark.compiled
def test_a_photograph_shows(site):
    data = saved(photo(), quality=70)
    site.open('<img src="a.vvc">', {"a.vvc": data})
    site.heard(1)
    assert_same(site.shot(), loaded(data))


@pytest.mark.parametrize(("loop", "plays"), [(0, "Infinity"), (1, "1"), (3, "3")])
def test_an_animation_has_its_frames_durations_and_plays(site, loop, plays):
    first, *rest = (Image.new("L", (8, 8), grey) for grey in (10, 20, 30))
    data = encoded(first, save_all=True, append_images=rest, duration=[40, 250, 70_000], loop=loop)
    page = site.open('<img src="a.vvc">', {"a.vvc": data})
    site.heard(1)
    assert page.evaluate(READ_FRAMES) == [[[10, 40_000], [20, 250_000], [30, 70_000_000]], plays]


def test_of_pages_without_durations_only_the_first_shows(site):
    data = encoded(A, save_all=True, append_images=[A.rotate(180)])
    page = site.open('<img src="a.vvc">', {"a.vvc": data})
    site.heard(1)
    assert len(page.evaluate(READ_FRAMES)[0]) == 1


def test_every_valid_conformance_file_loads(site):
    valid = {name: (CONFORMANCE / name).read_bytes() for name in MANIFEST if name[:6] == "valid/"}
    site.open("".join(f'<img src="{name}">' for name in valid), valid)
    assert site.heard(len(valid)) == ["load"] * len(valid)
