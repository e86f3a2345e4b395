"""A cache of an album's decoded bases and references, which all threads share."""

from collections.abc import Callable, Hashable
from copy import copy
from typing import Any, TypeVar, cast

from vvformat.codings import Base, Reference
from vvformat.errors import VVCError
from vvformat.file.album.storage import ProcessLock
from vvformat.limits import Limits

MOST_KEPT = 1 << 24
"""The size of the cache in the units of `Limits.base`, not counting the newest entry.

That is about a gigabyte, which is more than a freshly packed album needs. The cache is also held
to twice `Limits.base`.
"""
BASE_TABLES = 1 << 18
"""What the hash tables of a base take, beyond its cost."""

Decoded = TypeVar("Decoded", bound=Base | Reference)


class BaseCache:
    def __init__(self, limits: Limits) -> None:
        self._room, self._lock = min(MOST_KEPT, 2 * limits.base), ProcessLock()
        self._kept: dict[Hashable, tuple[Any, int]] = {}
        """What was decoded, or its error, with its size. The most recently used comes last."""
        self._size = 0

    def kept(self, key: Hashable) -> Any:
        """Return what is kept under a key, or None. Raise its error if it failed to decode."""
        with self._lock():
            return self._used(key)

    def get(self, key: Hashable, decode: Callable[[], Decoded], extra_size: int = 0) -> Decoded:
        """Return what is kept under a key, and decode it first if need be."""
        with self._lock():
            if key not in self._kept:
                while self._size > self._room:
                    self._size -= self._kept.pop(next(iter(self._kept)))[1]
                try:
                    decoded = decode()
                    self._kept[key] = decoded, decoded.cost + extra_size
                except VVCError as error:
                    self._kept[key] = error.with_traceback(None), 0
                self._size += self._kept[key][1]
            return cast(Decoded, self._used(key))

    def clear(self) -> None:
        with self._lock():
            self._kept.clear()
            self._size = 0

    def _used(self, key: Hashable) -> Any:
        if key not in self._kept:
            return None
        found, _ = self._kept[key] = self._kept.pop(key)
        if isinstance(found, VVCError):
            raise copy(found)  # It is copied because each caller adds a name to the message.
        return found
