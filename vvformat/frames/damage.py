"""Keep the frames that come before the damage in a file of another format."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from vvformat.frames.frame import Frame
from vvformat.notes import note_loss


class DamageError(ValueError):
    """A file is cut short or corrupt, as opposed to being of a kind that we cannot read."""


def up_to_damage(frames: Iterable[Frame]) -> Iterator[Frame]:
    """Yield the frames before the first damaged one, and mark the last of them as not exact.

    Raise the DamageError only if the very first frame is damaged.
    """
    # Each frame is held back until the next is read, so that the last one can be marked.
    count, held = 0, None
    try:
        for frame in frames:
            if held is not None:
                yield held
            count, held = count + 1, frame
    except DamageError as error:
        if held is None:
            raise
        kept = "the first frame is" if count == 1 else f"the first {count:,} frames are"
        note_loss(f"only {kept} kept, since what follows is {str(error).partition(';')[0]}")
        held = replace(held, exact=False)
    if held is not None:
        yield held
