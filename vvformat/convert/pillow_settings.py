"""Override two of Pillow's global settings while jobs run.

`MAX_IMAGE_PIXELS` must not refuse what the job's own limit allows. And `LOAD_TRUNCATED_IMAGES`,
which many programs turn on, would make Pillow invent the rows that a damaged file lacks.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from PIL import Image, ImageFile


class _Allowance:
    """Changes the settings while any job on any thread needs that, and then puts them back."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._jobs = 0
        self._before: tuple[int | None, bool] = None, False

    @contextmanager
    def __call__(self, pixels: int) -> Iterator[None]:
        with self._lock:
            if not self._jobs:
                self._before = Image.MAX_IMAGE_PIXELS, ImageFile.LOAD_TRUNCATED_IMAGES
                ImageFile.LOAD_TRUNCATED_IMAGES = False
            self._jobs += 1
            # Pillow warns above this limit, and refuses only above twice the limit.
            if Image.MAX_IMAGE_PIXELS is not None:
                Image.MAX_IMAGE_PIXELS = max(Image.MAX_IMAGE_PIXELS, -(-pixels // 2))
        try:
            yield
        finally:
            with self._lock:
                self._jobs -= 1
                if not self._jobs:
                    Image.MAX_IMAGE_PIXELS, ImageFile.LOAD_TRUNCATED_IMAGES = self._before


pillow_allowing = _Allowance()
