"""The decoder as the global of a script tag, in Chromium."""

import base64

import pytest

from tests.forgeries import MANIFEST
from tests.support import CONFORMANCE
from tests.web.support import FLIGHT

DECODE = """async (encoded) => {
    const bytes = Uint8Array.from(atob(encoded), (character) => character.charCodeAt(0));
    try {
        const digest = await crypto.subtle.digest("SHA-256", VVC.allPixels(VVC.decode(bytes)));
        return Array.from(new Uint8Array(digest), (n) => n.toString(16).padStart(2, "0")).join("");
    } catch (error) {
        return error instanceof VVC.VVCError ? error.rule : error.stack;
    }
}"""


@pytest.fixture
def page(site):
    return site.open("", {})


def test_the_decoder_gives_every_conformance_file_its_pixels_or_its_rule(page):
    answers = {
        name: page.evaluate(DECODE, base64.b64encode((CONFORMANCE / name).read_bytes()).decode())
        for name in MANIFEST
    }
    assert answers == {name: case.get("rule") or case["sha256"] for name, case in MANIFEST.items()}


def test_each_limit_can_be_set_and_may_be_reached_but_not_passed(page):
    rule_under = """([bytes, limits]) => {
        try { VVC.allPixels(VVC.decode(Uint8Array.from(bytes), limits)); }
        catch (error) { return error.rule; }
    }"""
    data = list(FLIGHT.read_bytes())
    for name, needed, rule in [
        ("frames", 16, "limit-frames"),
        ("pixels", 256 * 192, "limit-pixels"),
        ("total_pixels", 16 * 256 * 192, "limit-pixels"),
    ]:
        assert page.evaluate(rule_under, [data, {name: needed}]) is None
        assert page.evaluate(rule_under, [data, {name: needed - 1}]) == rule
