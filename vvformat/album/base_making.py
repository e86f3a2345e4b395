"""Make bases, and code each draft from one wherever that is smaller."""

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace

from vvformat.album import base_choice
from vvformat.album.drafts import BasedDraft, Draft, Spool, parts_of
from vvformat.budget import Budget
from vvformat.codings import Base, MemberEncoder, for_bases
from vvformat.file.album.writing import Member
from vvformat.limits import NO_LIMITS
from vvformat.modes import MODES, Mode
from vvformat.tree.picture import Picture
from vvformat.tree.skeleton import Skeleton
from vvformat.widening import widened

LEAST_SAVING = 0.02
"""The share of a member's or a group's bytes that a base must save to be worth decoding."""
BASE_OVERHEAD = 12
"""The bytes that a base takes for its checksum and its entries in the index."""
DRAFTS_AT_ONCE = 64


class BaseMaker:
    def __init__(self, spool: Spool, pool: Executor, advance: Callable[[int], object]) -> None:
        """Start with no bases. `advance` is called with the number of drafts just tried."""
        self._spool, self._pool, self._advance = spool, pool, advance
        self.based: dict[str, BasedDraft] = {}
        """The smallest version so far of each draft that a base has improved, by name."""

    def try_old(self, drafts: Sequence[Draft], base: Base, number: int) -> None:
        """Code the drafts from an existing base, and keep the results that are smaller."""
        self.based |= self._tried(drafts, base, number, {})

    def try_new(self, group: list[Draft], add_common: Callable[[bytes], int]) -> None:
        """Make a base for a group and code its drafts from it. Add it if it saves enough."""
        sample = base_choice.sample_of(group)
        pictures = dict(zip(sample, self._pool.map(self._pictures, sample), strict=True))
        single = {
            draft: parts[0] for draft, parts in pictures.items() if len(parts) == 1 and parts[0]
        }
        mode = _mode_for([*single.values()]) if single else group[0].mode
        fitting = {d: wide for d, picture in single.items() if (wide := _in_mode(picture, mode))}
        skeletons, costs = list(fitting.values()), [self._cost(draft) for draft in fitting]
        if not fitting or not (chosen := base_choice.choose(skeletons, costs)):
            self._advance(len(group))
            return
        piece = for_bases().build([skeletons[place] for place in chosen], mode)
        base = for_bases().decode(piece, Budget(NO_LIMITS, len(piece)))
        based = self._tried(group, base, 0, pictures)
        before = sum(self._cost(draft) for draft in group if draft.name in based)
        after = len(piece) + BASE_OVERHEAD + sum(each.cost for each in based.values())
        if before - after >= LEAST_SAVING * sum(map(self._cost, group)):
            number = add_common(piece)
            self.based |= {name: replace(each, base=number) for name, each in based.items()}

    def _cost(self, draft: Draft) -> int:
        return self.based[draft.name].cost if draft.name in self.based else draft.cost

    def _pictures(self, draft: Draft) -> list[Picture | None]:
        """Decode each part of a draft. A part whose coding cannot use a base gives None."""
        parts = parts_of(self._spool.get(draft.place))
        return [part.decode() if part.front.header.coding.bases else None for part in parts]

    def _tried(
        self,
        drafts: Sequence[Draft],
        base: Base,
        number: int,
        decoded: Mapping[Draft, list[Picture | None]],
    ) -> dict[str, BasedDraft]:
        """Code the drafts from a base, and return by name those that became smaller."""
        encoder = for_bases().encoder(base)

        def attempt(draft: Draft) -> BasedDraft | None:
            pictures = decoded.get(draft) or self._pictures(draft)
            return self._encoded(draft, pictures, encoder, base.mode, number)

        found: dict[str, BasedDraft] = {}
        for start in range(0, len(drafts), DRAFTS_AT_ONCE):
            some = drafts[start : start + DRAFTS_AT_ONCE]
            for draft, based in zip(some, self._pool.map(attempt, some), strict=True):
                found |= {draft.name: based} if based else {}
                self._advance(1)
        return found

    def _encoded(
        self,
        draft: Draft,
        pictures: list[Picture | None],
        encoder: MemberEncoder,
        mode: Mode,
        number: int,
    ) -> BasedDraft | None:
        """Code one draft from a base. Return None if it does not fit `mode` or saves too little."""
        bodies, cost = Member.of_file(self._spool.get(draft.place)).bodies, 0
        most = int((1 - LEAST_SAVING) * self._cost(draft))
        for place, picture in enumerate(pictures):
            if picture is not None:
                skeleton = _in_mode(picture, mode)
                body = skeleton and encoder.encode(skeleton, most - cost)
                if not body or (cost := cost + len(body)) > most:
                    return None
                bodies[place] = body
        return BasedDraft(number, tuple(map(self._spool.put, bodies)), cost)


def _mode_for(pictures: list[Picture]) -> Mode:
    """Return the narrowest mode that can hold all the pictures."""
    first = pictures[0]
    palettes = {p.metadata.palette_colours().tobytes() for p in pictures if p.mode.is_indexed}
    if (
        {p.mode for p in pictures} == {first.mode}
        and len(palettes) <= 1
        and not (first.mode.is_rgb and first.mode.has_alpha)
    ):
        return first.mode
    opaque = (_in_mode(p, MODES["RGB"]) or not _in_mode(p, MODES["RGBA"]) for p in pictures)
    return MODES["RGB" if all(opaque) else "RGBA"]


def _in_mode(picture: Picture, mode: Mode) -> Skeleton | None:
    """Return the picture's skeleton with its values in `mode`, or None if they do not fit it."""
    values = widened(picture.skeleton.values, mode, picture.mode, picture.metadata)
    return None if values is None else replace(picture.skeleton, values=values)
