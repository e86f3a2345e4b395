"""Code still pictures from one another: some become references, and the rest start from those."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field
from itertools import groupby

import numpy as np

from vvformat.album.commons import Commons
from vvformat.album.drafts import BasedDraft, Draft, Spool, parts_of
from vvformat.album.likeness import SharedFeatures, features_of, sampling_bits
from vvformat.budget import Budget
from vvformat.codings import Reference, for_references
from vvformat.limits import NO_LIMITS
from vvformat.modes import MODES, Mode
from vvformat.ndarrays import Numbers
from vvformat.widening import FULL_ALPHA, widened

MOST_AREA, MOST_DRAFT_BYTES = 1 << 22, 1 << 20
"""A larger picture gains little from a reference, and would be slow to decode as one."""
MOST_IN_A_GROUP, GROUP_AREA = 256, 1 << 26
"""The most pictures, and pixels, that are compared with each other."""
MOST_AREA_RATIO, LEAST_COUNTED_AREA = 6, 1 << 13
"""How much larger than another a picture of a group may be. Small ones count as that area."""
OWN_MODE = 8
"""From this many pictures on, those of one grey mode or palette are not coded as colour."""
MOST_REFERENCES, MOST_REFERENCE_AREA = 256, 1 << 26
"""All references of an album then fit in about 400 MB, so a reader need decode each only once."""
TRUNK, TRUNK_DIVISOR = 7, 4
"""Up to so many pictures at the top of a group form one chain, from which all others learn.

They are at most the group's size divided by the second number.
"""
MOST_CHAIN_COST = 1 << 21
"""The most that a chain counts against `Limits.base`, which `Limits.for_uploads()` allows."""
MOST_COPIED_FROM, LEAST_SOURCE_SHARE = 2, 0.04
"""A picture copies from at most so many, of which each must add this share of its detail."""
LEAST_SAVED, LEAST_GROUP_SAVED = 0.01, 0.08
"""The share of their bytes that one picture and all must save, to be worth decoding chains for."""
REFERENCE_OVERHEAD = 16
"""The bytes that a picture takes beyond its body, if it is a reference and not just a member."""


@dataclass(eq=False)
class _Node:
    """One picture of a group, and what has been made of it so far."""

    draft: Draft
    number: int
    """Its place in the group's `SharedFeatures`."""
    above: "_Node | None" = None
    """The picture above it in the hierarchy that was planned."""
    may_refer: bool = False
    """Whether it is to be tried as a reference."""
    parent: "_Node | None" = None
    """The nearest picture above it that did become a reference, if it is coded from that."""
    body: bytes | None = None
    piece: bytes = b""
    reference: Reference | None = None
    common: int | None = None

    @property
    def depth(self) -> int:
        return 1 + self.above.depth if self.above else 0

    def chain(self) -> list["_Node"]:
        return [self, *self.parent.chain()] if self.parent else [self]


@dataclass(frozen=True)
class Group:
    drafts: list[Draft]
    in_colour: bool
    """Whether grey and palette pictures are coded as the colours that they show."""
    references: int = MOST_REFERENCES


def groups_of(drafts: Sequence[Draft]) -> list[Group]:
    """Split the drafts into groups that can share references, and keep their order within each."""
    drafts = [d for d in drafts if 0 < d.area <= MOST_AREA and d.cost <= MOST_DRAFT_BYTES]
    total = sum(draft.area for draft in drafts)
    most = min(MOST_REFERENCES, MOST_REFERENCE_AREA * len(drafts) // max(1, total))
    return [
        Group(run, in_colour, max(1, most * len(run) // len(drafts)))
        for family, in_colour in _families(drafts)
        for alike in _by_size(family)
        for run in _runs(alike, -(-len(drafts) // max(1, most)))
        if len(run) > 1
    ]


def _families(drafts: list[Draft]) -> Iterator[tuple[list[Draft], bool]]:
    """Yield the drafts whose values can be compared, and whether they are coded as colours."""
    looks = Counter((draft.mode, draft.palette) for draft in drafts)
    apart, rest = defaultdict[object, list[Draft]](list), list[Draft]()
    for draft in drafts:
        look = draft.mode, draft.palette
        is_many = draft.mode.channels == 1 and looks[look] >= OWN_MODE
        (apart[look] if is_many or not draft.mode.fits_rgba else rest).append(draft)
    yield from ((family, False) for family in apart.values())
    # Pictures with their own palettes are tried twice. Those of one scene in several themes do best
    # as recoloured indices, and those that have the same colours in another order as colours.
    if len(indexed := [draft for draft in rest if draft.mode.is_indexed]) >= OWN_MODE:
        rest = [draft for draft in rest if not draft.mode.is_indexed]
        yield from ((indexed, in_colour) for in_colour in (False, True))
    yield rest, True


def _by_size(family: list[Draft]) -> list[list[Draft]]:
    """Split a family so that no small picture has to wait for a far larger one to be decoded."""
    classes, least = defaultdict[int, list[Draft]](list), 0
    class_of: dict[int, int] = {}
    for area in sorted({draft.area for draft in family}):
        if max(area, LEAST_COUNTED_AREA) > MOST_AREA_RATIO * least:
            least = max(area, LEAST_COUNTED_AREA)
        class_of[area] = least
    for draft in family:
        classes[class_of[draft.area]].append(draft)
    return list(classes.values())


def _runs(family: list[Draft], least: int) -> Iterator[list[Draft]]:
    """Cut a family into runs of equal length, of at least about `least` pictures."""
    area = sum(draft.area for draft in family)
    count = max(-(-len(family) // MOST_IN_A_GROUP), -(-area // GROUP_AREA))
    count = max(1, min(count, len(family) // least))
    for number in range(count):
        yield family[number * len(family) // count : (number + 1) * len(family) // count]


@dataclass
class ReferenceMaker:
    spool: Spool
    commons: Commons
    pool: Executor
    advance: Callable[[int], object]
    """It is called with the number of drafts that have just been tried."""
    based: dict[str, BasedDraft] = field(default_factory=dict)
    """The smallest version so far of each draft that a reference has improved, by name."""

    def try_old(self, draft: Draft, number: int, reference: Reference) -> None:
        """Code a draft from an existing reference, which is common `number`, if that is smaller."""
        found = self._values(draft, in_colour=reference.mode.is_rgb)
        if found and draft.area <= MOST_AREA:
            chain, size = reference.chain, found[0].shape[::-1]
            nearest = sorted(range(len(chain)), key=lambda distance: chain[distance].size != size)
            body = for_references().encode(*found, reference, nearest[:MOST_COPIED_FROM])
            if body and len(body) <= (1 - LEAST_SAVED) * self._cost(draft):
                self.based[draft.name] = BasedDraft(number, (self.spool.put(body),), len(body))

    def try_new(self, group: Group) -> None:
        """Make references of some of a group's drafts, and keep them if that is smaller."""
        bits = sampling_bits([draft.area for draft in group.drafts])

        def features(draft: Draft) -> Numbers:
            found = self._values(draft, in_colour=group.in_colour)
            return features_of(found[0], bits) if found else np.zeros(0, np.uint32)

        likeness = SharedFeatures(list(self.pool.map(features, group.drafts)))
        nodes = _arranged(group, likeness)
        for _, level in groupby(nodes, lambda node: node.depth):
            for _ in self.pool.map(lambda node: self._code(node, group, likeness), level):
                self.advance(1)
        self._keep_if_smaller(nodes)

    def _code(self, node: _Node, group: Group, likeness: SharedFeatures) -> None:
        """Code a picture from the nearest reference above it, and make it one if it is to be."""
        if not (found := self._values(node.draft, in_colour=group.in_colour)):
            return
        support, parent = for_references(), node.above
        while parent and not parent.reference:
            parent = parent.above
        if parent:
            chain = [each.number for each in parent.chain()]
            sources = likeness.sources_for(node.number, chain, LEAST_SOURCE_SHARE)[
                :MOST_COPIED_FROM
            ]
            body = support.encode(*found, parent.reference, sources)
            # A reference hands its ancestors on, so it needs them even if it gains nothing itself.
            if body and (node.may_refer or len(body) <= (1 - LEAST_SAVED) * node.draft.cost):
                node.parent, node.body = parent, body
        if node.may_refer and node.body != support.alias:
            body = node.body or support.encode(*found, None, ())
            if body:
                piece = support.build(found[0].shape[::-1], body)
                before = node.parent and node.parent.reference
                reference = support.decode(piece, before, Budget(NO_LIMITS, len(piece)))
                if sum(each.cost for each in reference.chain) <= MOST_CHAIN_COST:
                    node.piece, node.reference = piece, reference

    def _keep_if_smaller(self, nodes: list[_Node]) -> None:
        parents, costs = set[_Node | None](), dict[_Node, int]()
        for node in reversed(nodes):
            if node in parents:
                costs[node] = len(node.piece) + REFERENCE_OVERHEAD
            elif node.body and len(node.body) <= (1 - LEAST_SAVED) * node.draft.cost:
                costs[node] = len(node.body)
            if node in costs:
                parents.add(node.parent)
        before = sum(self._cost(node.draft) for node in costs)
        if sum(costs.values()) >= (1 - LEAST_GROUP_SAVED) * before:
            return
        for node, cost in reversed(costs.items()):
            base, body = node.parent.common if node.parent else None, node.body
            if node in parents:
                base = node.common = self.commons.add(node.piece, base)
                body = for_references().alias
            assert base is not None
            assert body is not None
            self.based[node.draft.name] = BasedDraft(base, (self.spool.put(body),), cost)

    def _cost(self, draft: Draft) -> int:
        return self.based[draft.name].cost if draft.name in self.based else draft.cost

    def _values(self, draft: Draft, *, in_colour: bool) -> tuple[Numbers, Mode] | None:
        """Return a draft's values and their mode, or None if they cannot be coded as colours."""
        (part,) = parts_of(self.spool.get(draft.place))
        mode, pixels = draft.mode, part.body.decoder().pixels(0)
        values = mode.pack(pixels)
        if not in_colour or (mode.is_rgb and not mode.has_alpha):
            return values, mode
        colours = widened(values, MODES["RGBA"], mode, part.front.metadata)
        if colours is None:
            return None
        return colours, MODES["RGB" if colours.min() >= FULL_ALPHA else "RGBA"]


def _arranged(group: Group, likeness: SharedFeatures) -> list[_Node]:
    """Return the group's pictures in a hierarchy whose top is a chain, from the top down."""
    nodes: dict[int, _Node] = {}
    for number, above in likeness.hierarchy():
        nodes[number] = _Node(group.drafts[number], number, None if above is None else nodes[above])
    listed = list(nodes.values())
    trunk = listed[: min(TRUNK, group.references, max(1, len(listed) // TRUNK_DIVISOR))]
    for node in listed:
        if node.above in trunk:
            node.above = trunk[trunk.index(node) - 1] if node in trunk else trunk[-1]
    above_others = {node.above for node in listed}
    for node in [node for node in listed if node in above_others][: group.references]:
        node.may_refer = True
    return sorted(listed, key=lambda node: node.depth)
