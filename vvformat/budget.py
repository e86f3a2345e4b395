"""The running totals that are checked against the limits (SPEC.md, section 14)."""

from vvformat.binary import inflate
from vvformat.limits import LEAST_LENGTH, WORK, Limits

CHUNK_COST = 256
"""The bytes that each chunk counts on top of its payload, so that empty chunks are limited too."""


class Budget:
    """Adds up what a file asks for as it is read, and raises LimitError when that is too much."""

    def __init__(self, limits: Limits, length: int, earlier_work: int = 0) -> None:
        """Start the totals at zero for a file of `length` bytes.

        `earlier_work` is the work already spent on the rest of an album.
        """
        self.limits, self._length = limits, max(LEAST_LENGTH, length)
        self.spent, self._earlier_work = dict.fromkeys(WORK, 0), earlier_work

    @property
    def work(self) -> int:
        """The estimated cost of everything spent so far, in the units of `WORK`."""
        return sum(cost * self.spent[name] for name, cost in WORK.items())

    def spend(self, limit: str, amount: int) -> None:
        """Count `amount` against the limit with this name, and against the limit on work."""
        self.limits.check(limit, self.spent[limit] + amount)
        self.spend_work(limit, amount)

    def spend_work(self, kind: str, amount: int) -> None:
        """Count `amount` items of a kind in `WORK` against the limit on work only."""
        self.spent[kind] += amount
        if self.limits.work is not None:
            self.limits.check("work", -(-(self._earlier_work + self.work) // self._length))

    def take_over(self, spent: dict[str, int]) -> None:
        """Continue from the totals that an earlier reading of the same bytes reached."""
        self.spent = spent.copy()
        self.spend_work("metadata", 0)

    def inflate(self, limit: str, payload: bytes, what: str) -> bytes:
        """Inflate `payload`, and count the inflated bytes against the limit with this name."""
        inflated = inflate(payload, getattr(self.limits, limit) - self.spent[limit], what)
        self.spend(limit, len(inflated))
        return inflated
