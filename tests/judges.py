"""Programs that are not Pillow, and that say what a file holds."""

import json
import subprocess
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest

from tests.programs import program

DECODE = """async ([bytes, type]) => {
  const options = { data: new Uint8Array(bytes), type, colorSpaceConversion: "none" };
  const decoder = new ImageDecoder(options);
  await decoder.tracks.ready;
  await decoder.completed;
  const { frameCount, repetitionCount } = decoder.tracks.selectedTrack, frames = [];
  for (let frameIndex = 0; frameIndex < frameCount; frameIndex++) {
    const { image } = await decoder.decode({ frameIndex });
    const [width, height] = [image.displayWidth, image.displayHeight];
    const context = new OffscreenCanvas(width, height).getContext("2d");
    context.drawImage(image, 0, 0);
    const { data } = context.getImageData(0, 0, width, height);
    frames.push([width, height, [...data], image.duration]);
  }
  return [frames, repetitionCount === Infinity ? 0 : repetitionCount + 1];
}"""


@dataclass
class Shown:
    frames: list
    """RGBA."""
    durations: list
    plays: int

    def looks_like(self, other, within=2):
        """A canvas premultiplies, so that is all that can be compared."""

        def seen(frames):
            return [np.dstack([f[..., :3] * (f[..., 3:] / 255), f[..., 3]]) for f in frames]

        pairs = zip(seen(self.frames), seen(other.frames), strict=True)
        return all(a.shape == b.shape and abs(a - b).max() <= within for a, b in pairs)


@pytest.fixture(scope="module")
def chromium(browser, tmp_path_factory):
    """What Chromium's ImageDecoder makes of a file."""
    blank = tmp_path_factory.mktemp("page") / "blank.html"
    blank.write_text("<!doctype html>")
    page = browser.new_page()
    page.goto(blank.as_uri())  # ImageDecoder needs a secure context

    def shown(path):
        kind = f"image/{Path(path).suffix[1:]}"
        frames, plays = page.evaluate(DECODE, [list(Path(path).read_bytes()), kind])
        pixels = [np.array(data, np.uint8).reshape(h, w, 4) for w, h, data, _ in frames]
        return Shown(pixels, [(frame[3] or 0) / 1000 for frame in frames], plays)

    return shown


@pytest.fixture(scope="session")
def exiftool():
    """Runs exiftool, which is started once. Without other arguments, the tags of a file."""
    command = [program("exiftool"), "-stay_open", "True", "-@", "-"]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as process:

        def run(path, *arguments):
            given = ("-overwrite_original", *arguments) if arguments else ("-json", "-G0", "-a")
            print(
                "-n",
                *given,
                Path(path).resolve(),
                "-execute",
                sep="\n",
                file=process.stdin,
                flush=True,
            )
            said = "".join(iter(process.stdout.readline, "{ready}\n"))
            assert not arguments or "1 image files updated" in said, said
            return None if arguments else json.loads(said)[0]

        yield run
        process.communicate("-stay_open\nFalse\n")
