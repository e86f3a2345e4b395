"""Pillow's own limit on pixels is global, and must not refuse what a job's limit allows."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from PIL import Image


class _Allowance:
    """Raises the limit while any job on any thread needs that, and then puts it back."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._jobs = 0
        self._before: int | None = None

    @contextmanager
    def __call__(self, pixels: int) -> Iterator[None]:
        with self._lock:
            if not self._jobs:
                self._before = Image.MAX_IMAGE_PIXELS
            self._jobs += 1
            if Image.MAX_IMAGE_PIXELS is not None:  # it warns at this, and refuses at twice this
                Image.MAX_IMAGE_PIXELS = max(Image.MAX_IMAGE_PIXELS, -(-pixels // 2))
        try:
            yield
        finally:
            with self._lock:
                self._jobs -= 1
                if not self._jobs:
                    Image.MAX_IMAGE_PIXELS = self._before


pillow_allowing = _Allowance()
