"""Turn exact pictures into those that meet the caller's goal, or that the default chooses.

The modules that need SciPy are imported where they are used. The import takes half a second, which
reading or writing an exact file should not have to pay.
"""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from vvformat.encoder.default import DEFAULT_QUALITY, Source, verdict_on
from vvformat.encoder.options import FileSizer, Options, Progress
from vvformat.encoder.space import ErrorSpace
from vvformat.tree.picture import Picture, Pictures


def meet_goal(exact: Pictures, options: Options, sizer: FileSizer, progress: Progress) -> Pictures:
    if options.v is not None:
        return [_with_at_most(picture, options, progress) for picture in exact]
    if options.asks_for_exact:
        return exact
    if options.max_bytes is not None and sizer.fits(exact, options.max_bytes):
        return exact
    from vvformat.encoder.rate import RateControl

    control = RateControl(exact, options, sizer, progress, layers=sizer.allows_layer)
    if options.psnr is not None:
        return control.for_psnr(options.psnr)
    if options.max_bytes is not None:
        return control.for_size(options.max_bytes)
    return control.for_quality(options.quality or 0)


def _with_at_most(exact: Picture, options: Options, progress: Progress) -> Picture:
    """Return the picture with no more types on each level than `options.v` allows."""
    counts = exact.skeleton.counts
    v = options.v_by_level(len(counts))
    if all(count <= most for count, most in zip(counts, v, strict=True)):
        return exact
    from vvformat.encoder.top_down import with_at_most

    skeleton = with_at_most(
        exact.skeleton, ErrorSpace(exact), v, options.method, options.seed, progress
    )
    return replace(exact, skeleton=skeleton, lossless=False)


def by_default(
    exact: Pictures, source: Source, options: Options, sizer: FileSizer, progress: Progress
) -> tuple[Pictures, str]:
    """Return the pictures that the default chooses, and the reason for the choice.

    A lossy result is never larger than the source file.
    """
    verdicts = [verdict_on(picture, source, sizer) for picture in exact]
    why = "; ".join(dict.fromkeys(verdict.reason for verdict in verdicts))
    photographs = [
        picture for picture, verdict in zip(exact, verdicts, strict=True) if verdict.lossy
    ]
    if not photographs:
        return exact, why

    def with_goal(**goal: Any) -> Pictures:
        lossy = iter(meet_goal(photographs, replace(options, **goal), sizer, progress))
        return [next(lossy) if picture in photographs else picture for picture in exact]

    pictures = with_goal(quality=DEFAULT_QUALITY)
    if pictures == list(exact):
        return exact, "exact is no larger than lossy"
    if source.size is None or sizer.size(pictures) <= source.size:
        return pictures, why
    others = [picture for picture in exact if picture not in photographs]
    # ValueError means that even the smallest lossy file is larger than the source.
    with suppress(ValueError):
        pictures = with_goal(max_bytes=source.size - (sizer.size(others) if others else 0))
        return pictures, f"{why}; it is held to the size of its source"
    return exact, "lossy would be larger than the source too"
