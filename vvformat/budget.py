"""The totals that the limits apply to, as a file is read (SPEC.md, section 13)."""

from vvformat.binary import inflate
from vvformat.limits import LEAST_LENGTH, WORK, Limits

CHUNK_COST = 256
"""What a chunk counts against a limit beyond its payload, so that their number ends."""


class Budget:
    def __init__(self, limits: Limits, length: int, earlier_work: int = 0) -> None:
        """`length` is the file's. In an album, other members have done `earlier_work`."""
        self.limits, self._length = limits, max(LEAST_LENGTH, length)
        self.spent, self._earlier_work = dict.fromkeys(WORK, 0), earlier_work

    @property
    def work(self) -> int:
        return sum(cost * self.spent[name] for name, cost in WORK.items())

    def spend(self, limit: str, amount: int) -> None:
        self.limits.check(limit, self.spent[limit] + amount)
        self.spend_work(limit, amount)

    def spend_work(self, kind: str, amount: int) -> None:
        self.spent[kind] += amount
        if self.limits.work is not None:
            self.limits.check("work", -(-(self._earlier_work + self.work) // self._length))

    def take_over(self, spent: dict[str, int]) -> None:
        """Go on from where another reading of the same bytes was."""
        self.spent = spent.copy()
        self.spend_work("metadata", 0)

    def inflate(self, limit: str, payload: bytes, what: str) -> bytes:
        inflated = inflate(payload, getattr(self.limits, limit) - self.spent[limit], what)
        self.spend(limit, len(inflated))
        return inflated
