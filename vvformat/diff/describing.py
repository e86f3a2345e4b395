"""Put a `Change`, and the sum of all of them, in words."""

from collections import Counter

from vvformat.diff.changes import Change, Kind

COUNTED: dict[Kind, str] = {
    "changed": "changed",
    "metadata": "changed only in metadata",
    "added": "added",
    "removed": "removed",
    "failed": "failed",
    "same": "the same",
}


def details_of(change: Change) -> str:
    """Return what is known of a change beyond its name and status, which may be nothing."""
    told = []
    if change.sizes:
        told.append("size {}x{} to {}x{}".format(*change.sizes[0], *change.sizes[1]))
    if change.frames and change.frames[0] != change.frames[1]:
        told.append("frames {:,} to {:,}".format(*change.frames))
    if change.box:
        left, top, right, bottom = change.box
        count = "1 pixel differs" if change.pixels == 1 else f"{change.pixels:,} pixels differ"
        amount = f" by up to {change.largest:g}" if change.largest else ""
        area = f" in {right - left}x{bottom - top}" * (change.pixels > 1)
        since = f" from frame {change.first_frame}" * (max(change.frames or (1,)) > 1)
        told.append(f"{count}{amount}{area} at {left},{top}{since}")
    if change.metadata:
        told.append("also " * bool(told) + ", ".join(change.metadata))
    return change.reason or "; ".join(told)


def line_of(change: Change) -> str:
    details = details_of(change)
    return f"{change.status:<9}{change.name}" + f": {details}" * bool(details)


def summary_of(counts: Counter[Kind]) -> str:
    listed = [f"{counts[kind]:,} {words}" for kind, words in COUNTED.items() if counts[kind]]
    return ", ".join(listed) or "no pictures"
