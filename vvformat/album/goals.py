"""The goal that an album remembers, so that later pictures are coded as the first ones were."""

import json
from contextlib import suppress
from dataclasses import replace

import numpy as np

from vvformat import codings
from vvformat.encoder.options import GOALS, Options
from vvformat.file.album.reading import AlbumReader
from vvformat.file.writing import asks_for_release_1

REMEMBERED = (*GOALS[1:], "method", "seed")


def to_remember(
    old: AlbumReader | None, options: Options, coding: str | None, covers_all: bool
) -> bytes:
    """Return what an album stores of a goal, which for an exact one is nothing.

    A goal that is given for only some of the members does not replace the album's.
    """
    if old and not covers_all:
        return old.goal
    if not options.has_lossy_goal:
        return b""
    given = {name: np.asarray(getattr(options, name)).tolist() for name in REMEMBERED}
    stated = {
        name: value for name, value in (given | {"coding": coding}).items() if value is not None
    }
    return json.dumps(stated, separators=(",", ":")).encode()


def goal_for(
    old: AlbumReader | None, options: Options, coding: str | None
) -> tuple[Options, str | None]:
    """Return the options and the coding for an update: those given, or else those remembered."""
    if old and not options.goals:
        with suppress(ValueError, TypeError, AttributeError, RecursionError):
            stated = json.loads(old.goal)
            if (named := stated.get("coding")) is not None:
                codings.choose(named)
            options = replace(options, **{k: stated[k] for k in REMEMBERED if k in stated})
            coding = coding or named
    return options.or_lossless(), coding


def stays_release_2(old: AlbumReader | None, coding: str | None) -> bool:
    """Return whether an album is to be kept readable by release 2, as far as it can be."""
    if coding is not None:
        return asks_for_release_1(coding) and not (old and old.index.has_directory)
    return old is not None and len(old.index) > 0 and not old.index.has_directory
