"""A pool of the memory of earlier canvases. Fresh pages cost about as much as decoding a mask."""

from vvformat.codings.quick.arithmetic import new_words

MOST_SPARE_WORDS, MOST_SPARE_CANVASES = 1 << 23, 2

_spare: list[memoryview] = []


def borrow_words(count: int) -> memoryview:
    """Return at least this many words, which may hold anything."""
    try:
        memory = _spare.pop()
    except IndexError:
        return new_words(count)
    return memory if len(memory) >= count else new_words(count)


def give_back_words(memory: memoryview) -> None:
    """Keep memory that nothing uses any more for the next borrower."""
    if len(memory) <= MOST_SPARE_WORDS and len(_spare) < MOST_SPARE_CANVASES:
        _spare.append(memory)
