"""The viewer on disk, and pages of the tests' own on a server of their own."""

import base64
import io
import json
import mimetypes
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from PIL import Image

from tests.web.support import WEB

PAGE = WEB / "index.html"

# With the details beside it, this window leaves a stage of 512 by 256 CSS pixels.
WINDOW = {"width": 812, "height": 354}
STAGE_WIDTH, STAGE_HEIGHT = 512, 256

SETTLE = """async () => {
    const busy = ":is(#canvas, [data-state=grid] *)[aria-busy=true], [data-state=opening]";
    do await new Promise(requestAnimationFrame);
    while (document.querySelector(busy));
}"""
READ_CANVAS = """() => document.getElementById("canvas").toDataURL().split(",")[1]"""

# `heard` has the events that reach the page, and `next(img)` promises the type of an image's next.
HEAD = """<!doctype html>
<script src="vvc-img.js"></script>
<script src="vvc.js"></script>
<script>
    const heard = [], TYPES = ["load", "error"];
    const hear = ({ type, target }) => target.localName === "img" && heard.push(type);
    for (const type of TYPES) document.addEventListener(type, hear, true);
    const next = (img) => new Promise((resolve) => {
        for (const type of TYPES) img.addEventListener(type, () => resolve(type));
    });
</script>
"""


class Viewer:
    """The page as its user meets it, with a record of its errors and of its requests."""

    def __init__(self, browser, **options):
        self.page = browser.new_page(**{"viewport": WINDOW, **options})
        self.folder, self.faults = WEB, []
        self.page.on("pageerror", self.faults.append)
        self.page.on("console", lambda message: self.faults.append(message.text))
        self.page.on("request", self.check_request)

    def check_request(self, request):
        if not request.url.startswith((self.folder.as_uri(), "blob:", "data:")):
            self.faults.append(request.url)

    def start(self, path=PAGE):
        self.faults.clear()
        self.folder = path.parent
        self.page.goto(path.as_uri())
        return self

    def pick(self, source, name="picture.vvc", wait=True):
        data = source.read_bytes() if isinstance(source, Path) else source
        self.page.set_input_files("#picker", {"name": name, "mimeType": "", "buffer": data})
        if wait:
            self.page.wait_for_selector("body:not([data-state=opening])")

    def settle(self):
        self.page.evaluate(SETTLE)

    def press(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def canvas(self):
        """What is drawn, without the empty stage around it."""
        self.settle()
        image = Image.open(io.BytesIO(base64.b64decode(self.page.evaluate(READ_CANVAS))))
        return image.crop(image.getbbox())

    def tile(self, name):
        return self.page.get_by_role("option", name=name, exact=True)

    def tile_names(self):
        self.page.wait_for_selector("[role=option]")
        return [tile.get_attribute("aria-label") for tile in self.page.get_by_role("option").all()]

    def thumbnail(self, name):
        url = self.tile(name).locator("canvas").evaluate("(canvas) => canvas.toDataURL()")
        return Image.open(io.BytesIO(base64.b64decode(url.partition(",")[2])))

    def on_stage(self, x, y):
        box = self.page.locator("#canvas").bounding_box()
        return box["x"] + x, box["y"] + y

    def saved(self, key="s"):
        with self.page.expect_download() as waiting:
            self.press(key)
        self.saved_name = waiting.value.suggested_filename
        return Image.open(io.BytesIO(waiting.value.path().read_bytes()))

    def detail(self, name):
        return self.page.locator(f"dt:text-is({json.dumps(name)}) + dd")


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        name = self.path[1:].partition("?")[0]
        self.server.asked.append(name)
        found = name in self.server.files
        self.send_response(200 if found else 404)
        self.send_header("Content-Type", mimetypes.guess_type(name)[0] or "")
        self.send_header("Cache-Control", "no-store")
        self.end_headers()
        self.wfile.write(self.server.files.get(name, b""))

    def log_message(self, *_):
        pass


class Site(ThreadingHTTPServer):
    def __init__(self, page):
        super().__init__(("127.0.0.1", 0), Handler)
        self.page, self.files, self.asked = page, {}, []

    def handle_error(self, *_):
        """A browser hangs up on what it no longer wants."""

    def open(self, body, files, head=HEAD):
        scripts = {name: (WEB / name).read_bytes() for name in ("vvc.js", "vvc-img.js")}
        self.files, self.asked = {"page.html": (head + body).encode(), **scripts, **files}, []
        self.page.goto(f"http://127.0.0.1:{self.server_port}/page.html")
        return self.page

    def heard(self, count):
        self.page.wait_for_function(f"heard.length >= {count}")
        return self.page.evaluate("heard")

    def shot(self, selector="img"):
        return Image.open(io.BytesIO(self.page.locator(selector).screenshot()))
