"""The report, as Chromium shows it."""

import io
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import vvformat
from tests.browser import browser  # noqa: F401
from vvformat.diff.report import CHANGED_COLOUR

HOSTILE = '<img src=x onerror="document.title=1">\x1b.png'
OLD, NEW = (0, 0, 255), (0, 255, 0)


@pytest.fixture
def page(run, browser):  # noqa: F811
    old = Image.new("RGB", (200, 100), OLD)
    new = old.copy()
    new.paste(NEW, (0, 0, 200, 50))
    vvformat.write_album({HOSTILE: old, "gone": old, "same": old}, "a.vvc")
    vvformat.write_album({HOSTILE: new, "same": old}, "b.vvc")
    assert "\x1b" not in run("vvdiff a.vvc b.vvc --html report.html", status=1).out
    page, requests = browser.new_page(), []
    page.on("request", lambda request: requests.append(request.url.split(":")[0]))
    page.goto(Path("report.html").resolve().as_uri())
    yield page
    page.close()
    assert set(requests) <= {"file", "data"}
    assert requests.count("file") == 1


def colours_at(page, selector, *points):
    shown = Image.open(io.BytesIO(page.locator(selector).first.screenshot())).convert("RGB")
    return [tuple(np.asarray(shown)[y, x]) for x, y in points]


def test_it_shows_the_old_the_new_and_the_difference_under_a_name_that_stays_text(page):
    assert page.locator("h2").all_inner_texts() == [
        "changed " + HOSTILE.replace("\x1b", r"\x1b"),
        "removed gone",
    ]
    assert page.title() == "a.vvc and b.vvc"
    shown = [colours_at(page, f".{name} img", (99, 20))[0] for name in ("old", "new", "difference")]
    assert shown == [OLD, NEW, CHANGED_COLOUR]
    assert colours_at(page, ".difference img", (99, 80)) != [CHANGED_COLOUR]


def test_the_slider_moves_the_border_between_old_and_new(page):
    page.get_by_label("Slider").check()
    assert colours_at(page, ".old img", (70, 20), (130, 20)) == [OLD, NEW]
    page.locator("[type=range]").fill("20")
    assert colours_at(page, ".old img", (20, 20), (70, 20)) == [OLD, NEW]


def test_blinking_shows_each_in_turn(page):
    page.get_by_label("Blink").check()
    seen = []
    for time in (100, 700):
        page.evaluate(
            "t => document.getAnimations().map(a => { a.pause(); a.currentTime = t })", time
        )
        seen += colours_at(page, ".old img", (99, 20))
    assert seen == [NEW, OLD]
