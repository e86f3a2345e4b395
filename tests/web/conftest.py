import threading

import pytest

from tests.web.pages import Site, Viewer


@pytest.fixture(scope="module")
def shared_viewer(browser):
    return Viewer(browser)


@pytest.fixture
def viewer(shared_viewer):
    yield shared_viewer.start()
    assert shared_viewer.faults == []


@pytest.fixture
def viewer_with(browser):
    made = []

    def make(**options):
        made.append(Viewer(browser, **options))
        return made[-1].start()

    yield make
    for viewer in made:
        viewer.page.close()
        assert viewer.faults == []


@pytest.fixture(scope="module")
def shared_site(browser):
    with Site(browser.new_page(viewport={"width": 400, "height": 300})) as site:
        site.faults = []
        site.page.on("pageerror", lambda error: site.faults.append(error))
        threading.Thread(target=site.serve_forever, args=[0.01]).start()
        yield site
        site.shutdown()


@pytest.fixture
def site(shared_site):
    shared_site.faults.clear()
    yield shared_site
    assert shared_site.faults == []
