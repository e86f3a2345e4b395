"""Write changes as one self-contained page, with the old, the new and the difference."""

import base64
import io
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from PIL import Image

from vvformat.diff.changes import Change
from vvformat.diff.describing import details_of, summary_of
from vvformat.escaping import as_html
from vvformat.frames.adapting import adapted
from vvformat.frames.frame import Frame
from vvformat.ndarrays import Array

CHANGED_COLOUR, HALO_COLOUR = (220, 0, 60), (255, 225, 90)
HALO_SHARE = 150
"""A halo reaches this fraction of the longer side from a changed pixel, so that one is seen."""
FADED = 0.75
"""How far the rest of the picture of a difference is faded to white."""
VIEWS = {"apart": "Side by side", "slider": "Slider", "blink": "Blink", "difference": "Difference"}


def illustrations(old: Frame | None, new: Frame | None, mask: Array | None) -> dict[str, bytes]:
    """Return PNG files of "old", "new" and "difference", as far as there are such pictures."""
    frames = {"old": old, "new": new}
    shown = {name: _shown(frame) for name, frame in frames.items() if frame}
    if mask is not None:
        # All three get one size, so that they can be laid on each other.
        height, width = mask.shape
        shown = {name: each.crop((0, 0, width, height)) for name, each in shown.items()}
        shown["difference"] = _difference(shown["new"], mask)
    return {name: _as_png(image) for name, image in shown.items()}


def _shown(frame: Frame) -> Image.Image:
    return Image.fromarray(adapted(frame, ("RGBA",), ()).pixels)


def _difference(new: Image.Image, mask: Array) -> Image.Image:
    from scipy.ndimage import maximum_filter

    white = Image.new("RGBA", new.size, "white")
    faded = Image.blend(Image.alpha_composite(white, new), white, FADED).convert("L")
    pixels = np.array(faded.convert("RGB"))
    pixels[maximum_filter(mask, 2 * (max(mask.shape) // HALO_SHARE) + 3)] = HALO_COLOUR
    pixels[mask] = CHANGED_COLOUR
    return Image.fromarray(pixels)


def _as_png(image: Image.Image) -> bytes:
    image.save(file := io.BytesIO(), "PNG", compress_level=3)
    return file.getvalue()


def page_of(title: str, changes: Sequence[Change]) -> Iterator[str]:
    """Yield the text of the page, a piece at a time."""
    head, tail = Path(__file__).with_suffix(".html").read_text("utf-8").split("<!--changes-->")
    yield head.replace("{title}", as_html(title))
    yield f"<p>{summary_of(Counter(change.status for change in changes))}</p>\n"
    for number, change in enumerate(each for each in changes if each.status != "same"):
        yield from _section(number, change)
    yield tail


def _section(number: int, change: Change) -> Iterator[str]:
    yield f'<section><h2><span class="{change.status}">{change.status}</span> '
    yield f"{as_html(change.name)}</h2>\n<p>{as_html(details_of(change))}</p>\n"
    if "difference" in change.illustrations:
        for view, label in VIEWS.items():
            attributes = f'name="{number}" value="{view}"' + " checked" * (view == "apart")
            yield f'<label><input type="radio" {attributes}>{label}</label>\n'
        yield '<input type="range" step="any" aria-label="Old on the left, new on the right">\n'
    yield '<div class="pictures">'
    for name, png in change.illustrations.items():
        source = f"data:image/png;base64,{base64.b64encode(png).decode()}"
        yield f'<figure class="{name}"><figcaption>{name}</figcaption>'
        yield f'<img alt="{name}" loading="lazy" src="{source}"></figure>'
    yield "</div></section>\n"
