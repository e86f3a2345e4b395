"""From the caller's goal to the pictures that meet it."""

from collections.abc import Sequence
from dataclasses import replace

from vvformat.encoder.options import Options
from vvformat.encoder.space import Space
from vvformat.tree.picture import Picture


def meet_goal(exact: Sequence[Picture], options: Options) -> Sequence[Picture]:
    if options.v is None:
        return exact
    return [_with_at_most(picture, options) for picture in exact]


def _with_at_most(exact: Picture, options: Options) -> Picture:
    counts = exact.skeleton.counts
    v = options.v_by_level(len(counts))
    if all(count <= most for count, most in zip(counts, v, strict=True)):
        return exact
    from vvformat.encoder.top_down import with_at_most  # SciPy takes half a second to import

    progress = options.progress or (lambda done: None)
    skeleton = with_at_most(exact.skeleton, Space(exact), v, options.method, options.seed, progress)
    return replace(exact, skeleton=skeleton, lossless=False)
