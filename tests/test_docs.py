"""The manual's examples are run, and its links and flags are checked."""

import re

import pytest

from tests.commands import COMMANDS
from tests.examples import code_in, run_commands, run_doctests, run_javascript
from tests.support import ROOT, SAMPLES

PAGES = sorted(
    [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md"), *SAMPLES.glob("*.md"), *SAMPLES.glob("*/*.md")]
)

pytestmark = pytest.mark.usefixtures("beside_the_samples")


def pages_with(language):
    return [pytest.param(p, id=str(p.relative_to(ROOT))) for p in PAGES if code_in(p, language)]


@pytest.mark.parametrize("page", pages_with("pycon"))
def test_examples_print_what_they_show(page):
    run_doctests(page)


@pytest.mark.parametrize("page", pages_with("sh"))
def test_commands_succeed_and_then_the_programs_that_follow_them(page):
    run_commands(page)


@pytest.mark.parametrize("page", pages_with("js"))
def test_javascript_examples_print_what_they_say(page):
    run_javascript(page)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / name if name else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text().lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each).replace(" ", "-") for each in headings]


@pytest.mark.parametrize("command", COMMANDS.values(), ids=COMMANDS)
def test_every_flag_is_in_the_manual(command):
    documented = re.findall(r"`(--[\w-]+)", (ROOT / "docs" / "commands.md").read_text())
    flags = [flag for parameter in command.params for flag in parameter.opts if flag[:2] == "--"]
    assert [flag for flag in flags if flag not in documented] == []
