import os
import shutil
import stat
from pathlib import Path
from urllib.parse import unquote, urlparse

import pytest

import vvformat
from tests.albums import shot, shots
from tests.browser import browser  # noqa: F401
from tests.support import SAMPLES

HOSTILE = '"><img src=x onerror=document.title=1>.vvc'


@pytest.fixture
def opened_pages(monkeypatch, _in_an_empty_folder):
    os.environ["XDG_CACHE_HOME"] = str(Path("cache").absolute())
    pages = []
    monkeypatch.setattr(
        "webbrowser.open", lambda url: not pages.append(Path(unquote(urlparse(url).path)))
    )
    return pages


def test_a_folder_becomes_one_page_that_shows_each_picture_under_its_name(run, browser):  # noqa: F811
    Path("in/deep").mkdir(parents=True)
    shot(1).save(Path("in/deep", HOSTILE))
    shot(2).save("in/two.vvc")
    shot(3).save("in/other.png")
    run("vvview in -o page.html")
    shutil.rmtree("in")
    page, requests = browser.new_page(), []
    page.on("request", lambda request: requests.append(request.url.split(":")[0]))
    page.goto(Path("page.html").resolve().as_uri())
    page.get_by_text("two.vvc").first.click()
    page.get_by_text("240 × 160").first.wait_for()  # noqa: RUF001
    assert page.evaluate("[...document.querySelectorAll('[data-name]')].map(e => e.dataset.name)")[
        :2
    ] == [
        "two.vvc",
        f"deep/{HOSTILE}",
    ]
    assert (page.title() != "1", requests.count("file"), "http" in "".join(requests)) == (
        True,
        1,
        False,
    )
    page.close()


def test_without_an_output_a_private_page_is_opened_and_old_ones_go(run, opened_pages):
    vvformat.write_album(shots(2), "album.vvc")
    run("vvview album.vvc")
    os.utime(opened_pages[0], (0, 0))
    run("vvview album.vvc")
    run("vvview")
    assert [page.exists() for page in opened_pages] == [False, True, True]
    assert stat.S_IMODE(opened_pages[1].stat().st_mode) == 0o600
    assert 'data-name="album.vvc"' in opened_pages[1].read_text()


def test_bad_inputs_are_named_and_the_good_ones_still_shown(run, opened_pages):
    Path("empty").mkdir()
    outcome = run(
        "vvview missing.vvc empty", SAMPLES / "chart.png", SAMPLES / "flight.vvc", status=1
    )
    for said in (
        "missing.vvc: error: No such",
        "empty: error: it has no",
        "chart.png: error: this is not",
    ):
        assert said in outcome.err
    run("vvview missing.vvc", status=1)
    assert len(opened_pages) == 1


def test_it_says_so_if_there_is_no_browser_or_too_much_for_a_page(run, opened_pages, monkeypatch):
    monkeypatch.setattr("webbrowser.open", lambda url: False)
    assert "no browser was found to open" in run("vvview", SAMPLES / "flight.vvc", status=1).err
    monkeypatch.setattr("vvformat.cli.vvview.MOST_EMBEDDED", 99)
    assert "too many for one page" in run("vvview", SAMPLES / "flight.vvc", status=1).err


def test_a_page_replaces_only_a_page_of_ours(run):
    shutil.copy(SAMPLES / "flight.vvc", "a.vvc")
    assert "not a page of vvformat's" in run("vvview a.vvc -o a.vvc", status=2).err
    for _ in range(2):
        run("vvview a.vvc -o a.html")
    assert Path("a.html").read_text().count("data-name=") == 1
