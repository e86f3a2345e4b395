"""The encoder's choice of whether to code wide samples as their ranks. See `levels.py`."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vvformat.codings.quick.layout import MOST_LEVELS
from vvformat.codings.quick.levels import build_levels
from vvformat.modes import Mode
from vvformat.ndarrays import Array

LEAST_BITS_SAVED = 0.05
"""Ranks bend the straight lines that the predictor follows. So they must save this many bits for
each sample, beyond twice what their table costs."""
TOP_BIT = np.uint32(1 << 31)


@dataclass(frozen=True)
class Ranking:
    mode: Mode
    keys: Array
    """The `_keys_of` the levels, ascending."""

    @cached_property
    def table(self) -> bytes:
        return build_levels(_bits_of(self.keys, self.mode))

    def ranks_of(self, pixels: Array) -> Array:
        keys = _keys_of(pixels, self.mode)
        ranks: Array = self.keys.searchsorted(keys) if self.mode.bits > 16 else self._by_key[keys]
        return ranks.astype(np.uint8 if len(self.keys) <= 256 else np.uint16)

    @cached_property
    def _by_key(self) -> Array:
        ranks = np.zeros(MOST_LEVELS, np.uint16)
        ranks[self.keys] = np.arange(len(self.keys))
        return ranks


def ranking_for(strips: Iterable[Array], mode: Mode) -> Ranking | None:
    """Return the ranking of the samples in these strips, or None if it would not pay."""
    if mode.bits > 16:
        keys = np.zeros(0, np.uint32)
        for strip in strips:
            if len(keys := np.union1d(keys, _keys_of(strip, mode))) > MOST_LEVELS:
                return None
        return Ranking(mode, keys)
    counts = sum(np.bincount(strip.reshape(-1), minlength=MOST_LEVELS) for strip in strips)
    ranking = Ranking(mode, np.flatnonzero(counts).astype(np.uint16))
    if len(ranking.keys) <= 256:
        return ranking
    # A sample saves the logarithm of the gaps between the levels around it.
    weights, gaps = np.take(counts, ranking.keys), np.gradient(ranking.keys.astype(float))
    gain = weights @ np.log2(gaps) - 16 * len(ranking.table)
    return ranking if gain > LEAST_BITS_SAVED * weights.sum() else None


def _keys_of(pixels: Array, mode: Mode) -> Array:
    """Return an unsigned number for each sample's bits, in the order of their values."""
    if mode.bits == 16:
        return pixels
    bits = np.ascontiguousarray(pixels, mode.dtype).view("<u4")
    keys: Array = bits ^ TOP_BIT
    return np.where(keys < TOP_BIT, ~bits, keys) if mode.is_float else keys


def _bits_of(keys: Array, mode: Mode) -> Array:
    if mode.bits == 16:
        return keys
    bits: Array = keys ^ TOP_BIT
    return np.where(keys < TOP_BIT, ~keys, bits) if mode.is_float else bits
