"""Decide which drafts are tried with which bases and references, old and new."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import suppress
from functools import partial

from vvformat.album import base_choice, reference_making
from vvformat.album.base_making import BaseMaker
from vvformat.album.commons import Commons
from vvformat.album.drafts import BasedDraft, Draft, Spool
from vvformat.album.reference_making import ReferenceMaker
from vvformat.codings import Coding
from vvformat.errors import VVCError
from vvformat.file.album.entries import IndexEntry
from vvformat.file.album.reading import AlbumReader

LEAST_FOR_A_LATER_BASE = 8
"""An update needs this many new pictures in a group to get a base or references of its own.

Otherwise every small update would leave some behind.
"""
MOST_BASED_BYTES = 1 << 22
"""The largest cost of a draft that is tried with a base. A larger one gains little and is slow."""


class Sharing:
    def __init__(
        self,
        spool: Spool,
        commons: Commons,
        old: AlbumReader | None,
        progress: Callable[[float], object],
    ) -> None:
        self._spool, self._commons, self._old, self._progress = spool, commons, old, progress
        self._done, self._total = 0, 1

    def based(
        self, names: Sequence[str], drafts: Mapping[str, Draft], threads: int
    ) -> dict[str, BasedDraft]:
        """Return, by name, each draft that is smaller from a base or a reference."""
        listed = [drafts[name] for name in names if name in drafts]
        stills = [draft for draft in listed if draft.area]
        trees = [d for d in listed if not d.area and 0 < d.cost <= MOST_BASED_BYTES]
        kept = self._old_entries([name for name in names if name not in drafts])
        self._total = max(1, len(listed))
        pool = ThreadPoolExecutor(threads)
        try:
            # If nothing is kept, nothing of the old pictures is to stay in the file.
            near = self._old_entries(names) if kept else {}
            return self._by_bases(names, trees, kept, pool) | self._by_references(
                names, stills, near, pool
            )
        finally:
            pool.shutdown(cancel_futures=True)

    def _old_entries(self, names: Sequence[str]) -> dict[str, IndexEntry]:
        if self._old is None:
            return {}
        index = self._old.index
        return {name: index.entry(index.numbers[name]) for name in names if name in index.numbers}

    def _advance(self, count: int) -> None:
        self._done += count
        self._progress(min(1, self._done / self._total))

    def _by_references(
        self, names: Sequence[str], drafts: list[Draft], old: dict[str, IndexEntry], pool: Executor
    ) -> dict[str, BasedDraft]:
        maker = ReferenceMaker(self._spool, self._commons, pool, self._advance)
        old = _with_base(old, lambda coding: coding.references)
        for number, some in _by_nearby_bases(names, old, drafts).items():
            assert self._old is not None
            with suppress(VVCError):
                reference, common = (
                    self._old.reference(number),
                    self._commons.take_from(self._old)[number],
                )
                list(pool.map(partial(maker.try_old, number=common, reference=reference), some))
        for group in reference_making.groups_of(drafts):
            if len(group.drafts) >= LEAST_FOR_A_LATER_BASE or not old:
                maker.try_new(group)
        return maker.based

    def _by_bases(
        self, names: Sequence[str], drafts: list[Draft], kept: dict[str, IndexEntry], pool: Executor
    ) -> dict[str, BasedDraft]:
        maker = BaseMaker(self._spool, pool, self._advance)
        kept = _with_base(kept, lambda coding: coding.bases)
        old_bases = {entry.base for entry in kept.values()}
        for number, some in _by_nearby_bases(names, kept, drafts).items():
            assert self._old is not None
            # A damaged base is not used for drafts, but is still copied for its old members.
            with suppress(VVCError):
                base = self._old.base(number)
                maker.try_old(some, base, self._commons.take_from(self._old)[number])
        groups = base_choice.groups_of(drafts, max(0, base_choice.MOST_BASES - len(old_bases)))
        groups = [each for each in groups if len(each) >= LEAST_FOR_A_LATER_BASE or not old_bases]
        for group in groups:
            maker.try_new(group, self._commons.add)
        left = [] if old_bases else [draft for draft in drafts if draft.name not in maker.based]
        for group in base_choice.by_mode_and_palette(left)[: base_choice.MOST_BASES - len(groups)]:
            maker.try_new(group, self._commons.add)
        return maker.based


def _with_base(
    entries: dict[str, IndexEntry], suits: Callable[[Coding], object]
) -> dict[str, IndexEntry]:
    """Return the entries that have a base, and whose coding is of the wanted kind."""
    found = {}
    for name, entry in entries.items():
        with suppress(VVCError):
            if entry.base is not None and suits(entry.header.coding):
                found[name] = entry
    return found


def _by_nearby_bases(
    names: Sequence[str], old: dict[str, IndexEntry], drafts: list[Draft]
) -> dict[int, list[Draft]]:
    """Return the drafts to try with each old base.

    A draft is tried with the base of the nearest old member on each side, and with that of the one
    that it replaces, if these are among `old`. Members in the draft's own mode are preferred.
    """
    found, by_name = defaultdict[int, dict[Draft, None]](dict), {d.name: d for d in drafts}
    for order in (names, reversed(names)):
        latest: dict[int | None, int] = {}
        """The base seen last for each mode number, and under the key None for any mode."""
        for name in order:
            if (draft := by_name.get(name)) and latest:
                found[latest.get(draft.mode.number, latest[None])][draft] = None
            if (entry := old.get(name)) and entry.base is not None:
                latest[None] = latest[entry.header.mode.number] = entry.base
                if draft:
                    found[entry.base][draft] = None
    return {number: list(some) for number, some in sorted(found.items())}
