"""Runs one page twice in a real browser: with PNG files, and with their .vvc twins.

Playwright cannot drive a stock Firefox, so no driver is used. The browser opens a page that asks
the server for an address, shows that in a frame, and posts back what the frame reports.
"""

import json
import mimetypes
import os
import queue
import signal
import subprocess
import threading
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from tests.browser import ARGUMENTS
from tests.programs import program
from tests.web.support import WEB

PATIENCE = 120
HELPERS = Path(__file__).with_name("twins.js").read_text()
HEAD = """<!doctype html><meta charset="utf-8">
<script src="vvc-img.js"></script><script src="test.js"></script>"""
RUNNER = b"""<!doctype html><body><script type="module">
for (let report = "null"; ; ) {
    const src = await (await fetch("/next", { method: "POST", body: report })).text();
    const frame = Object.assign(document.createElement("iframe"), { src, width: 400, height: 300 });
    document.body.replaceChildren(frame);
    report = await new Promise((resolve) => (onmessage = ({ data }) => resolve(data)));
}
</script>"""

# These keep Firefox from calling its maker, and send whatever is left to the tests' own server.
FIREFOX_SETTINGS = {
    "app.normandy.enabled": False,
    "browser.shell.checkDefaultBrowser": False,
    "datareporting.policy.dataSubmissionEnabled": False,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
    "network.dns.disablePrefetch": True,
    "network.proxy.failover_direct": False,
    "network.proxy.allow_bypass": False,
    "network.proxy.type": 1,
    "network.proxy.http": "127.0.0.1",
    "network.proxy.ssl": "127.0.0.1",
    "network.trr.mode": 5,
}


@dataclass
class Served:
    """A file, and how a server answers for it."""

    body: bytes
    headers: dict = field(default_factory=lambda: {"Cache-Control": "no-store"})
    with_origin: dict = field(default_factory=dict)
    """These headers are added only for a request that has an `Origin`."""
    status: int = 200
    needs_cookie: bool = False
    held: threading.Event | None = None
    """The answer waits for this, which a request for `release` sets."""


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        report = self.rfile.read(int(self.headers["Content-Length"] or 0))
        if self.path != "/next":
            return self.send_error(404)
        self.server.reports.put(json.loads(report))
        return self.answer(Served(self.server.jobs.get().encode()))

    def do_GET(self):
        path, files = self.path.partition("?")[0], self.server.files
        if path.endswith("/release"):
            for held in filter(None, (each.held for each in files.values())):
                held.set()
        self.server.asked.append(path)
        served = files.get(path, Served(b"", status=404))
        if served.held:
            served.held.wait(PATIENCE)
        self.answer(served, mimetypes.guess_type(path)[0])

    def answer(self, served, kind=None):
        if served.needs_cookie and "Cookie" not in self.headers:
            served = replace(served, body=b"", status=403)
        self.send_response(served.status)
        headers = {"Content-Type": kind or "application/octet-stream", **served.headers}
        headers |= served.with_origin if "Origin" in self.headers else {}
        for name, value in {**headers, "Content-Length": len(served.body)}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(served.body)

    def log_message(self, *_):
        pass


class Stage(ThreadingHTTPServer):
    """A server that tells one browser what to show. It has a second port for a second origin."""

    request_queue_size = 64

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.jobs, self.reports = queue.Queue(), queue.Queue()
        self.files, self.asked, self.runs = {"/runner.html": Served(RUNNER)}, [], 0
        self.second = ThreadingHTTPServer(
            ("127.0.0.1", 0), lambda *given: Handler(*given[:2], self)
        )
        self.second.handle_error = self.handle_error
        self.origin, self.other_origin = (
            f"http://127.0.0.1:{server.server_port}" for server in (self, self.second)
        )

    def handle_error(self, *_):
        """A browser hangs up on what it no longer wants."""

    def run(self, extension, markup, script, files, policy=None, folder=None):
        """Return what the script returns. In all text, `.EXT` stands for the extension.

        Each run has a new folder, and so nothing in the cache, unless it names an earlier one.
        """
        self.runs += 1
        folder = folder or f"/{self.runs}/"
        texts = {"page.html": HEAD + markup, "test.js": f"{HELPERS}run(async () => {{{script}}});"}
        for name, text in texts.items():
            text = text.replace(".EXT", f".{extension}").replace(
                "OTHER/", self.other_origin + folder
            )
            files = {**files, name: Served(text.encode())}
        if policy:
            files["page.html"].headers["Content-Security-Policy"] = policy
        files["vvc-img.js"] = Served((WEB / "vvc-img.js").read_bytes() * (extension == "vvc"))
        self.files = {folder + name: served for name, served in files.items()}
        self.asked = []
        self.jobs.put(f"{folder}page.html")
        return self.reports.get(timeout=PATIENCE)

    def requests(self):
        """Return the names of the .vvc files that the last run asked for, in order of name."""
        return sorted(path.rpartition("/")[2] for path in self.asked if path.endswith(".vvc"))


def command_for(browser, profile, port):
    if browser == "chromium":
        as_root = ["--no-sandbox"] if os.geteuid() == 0 else []
        return [program(browser), "--headless", f"--user-data-dir={profile}", *ARGUMENTS, *as_root]
    settings = FIREFOX_SETTINGS | {f"network.proxy.{kind}_port": port for kind in ("http", "ssl")}
    lines = (f"user_pref({json.dumps(k)}, {json.dumps(v)});\n" for k, v in settings.items())
    (profile / "user.js").write_text("".join(lines))
    return [program(browser), "--headless", "--no-remote", "--profile", profile]


@contextmanager
def staged(browser, profile):
    with Stage() as stage, stage.second:
        command = [*command_for(browser, profile, stage.server_port), f"{stage.origin}/runner.html"]
        for server in stage, stage.second:
            threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        environment = os.environ | {"HOME": str(profile)}
        process = subprocess.Popen(command, env=environment, start_new_session=True, **quiet)
        try:
            stage.reports.get(timeout=PATIENCE)
            yield stage
        finally:
            os.killpg(process.pid, signal.SIGKILL)
            process.wait()
            stage.jobs.put("")
            stage.shutdown()
            stage.second.shutdown()
