"""Put .vvc files into the web viewer's page, which then needs no server and no other file."""

import base64
import tempfile
import time
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path

from vvformat.escaping import as_html
from vvformat.integration.files import user_folder

VIEWER_PAGE = Path(__file__).parent.parent / "viewer" / "page.html"
"""`npm run build` in samples/web makes it."""
FILES_MARK = "<!--files-->"
MOST_EMBEDDED = 1 << 28
"""A browser takes too long over a page with more bytes of files than this."""
KEPT_SECONDS = 24 * 60 * 60


def page_with(files: Mapping[str, Path]) -> Iterator[str]:
    """Yield the text of a page that shows the files under these names, a piece at a time."""
    head, tail = VIEWER_PAGE.read_text("utf-8").split(FILES_MARK)
    yield head
    for name, path in files.items():
        data = base64.b64encode(path.read_bytes()).decode()
        yield f'<script type="application/x-vvc" data-name="{as_html(name)}">{data}</script>\n'
    yield tail


def new_cached_page() -> Path:
    """Return a new file that only this user can read, and remove those of earlier days.

    A page cannot be removed at once, since nothing says when the browser has read it.
    """
    folder = user_folder("XDG_CACHE_HOME", ".cache") / "vvformat"
    folder.mkdir(0o700, parents=True, exist_ok=True)
    for old in folder.glob("view-*.html"):
        with suppress(OSError):
            if old.stat().st_mtime < time.time() - KEPT_SECONDS:
                old.unlink()
    with tempfile.NamedTemporaryFile(
        prefix="view-", suffix=".html", dir=folder, delete=False
    ) as file:
        return Path(file.name)
