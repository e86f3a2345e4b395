"""Collect and format what `vvinfo` prints about an album."""

import sys
from collections.abc import Iterator
from typing import Any

from vvformat.cli.lines import columns_of, folded, heading, shortened
from vvformat.convert.jobs import reason_for
from vvformat.errors import VVCError
from vvformat.escaping import printable
from vvformat.file.album.reading import AlbumReader
from vvformat.file.layout import CHECKSUM, VERSION

ROW = "  {:>9} {:<7} {:>6} {:>4} {:>9}  {}"


def album_facts(name: str, album: AlbumReader, *, verify: bool) -> dict[str, Any]:
    index = album.index
    bases = sorted({common for entry in index for common in index.chain_of(entry.base)})
    numbers = {common: number for number, common in enumerate(bases)}
    lengths = [album.length_of(common) + CHECKSUM.length for common in range(index.commons)]
    return {
        "file": name,
        "bytes": album.size,
        "version": VERSION,
        "verified": verify,
        "goal": album.goal.decode(errors="replace") or None,
        "index_bytes": album.index_bytes + album.copy_bytes,
        "is_copy_whole": album.has_whole_copy(),
        "base_bytes": [lengths[common] for common in bases],
        "shared_bytes": sum(lengths) - sum(lengths[common] for common in bases),
        "members": [_member_facts(album, n, numbers, verify=verify) for n in range(len(index))],
    }


def _member_facts(
    album: AlbumReader, number: int, bases: dict[int, int], *, verify: bool
) -> dict[str, Any]:
    entry = album.index.entry(number)
    base = None if entry.base is None else bases[entry.base]
    facts = {"name": entry.name, "bytes": entry.length + CHECKSUM.length, "base": base}
    try:
        header = entry.header
        facts |= {"width": header.size[0], "height": header.size[1], "mode": header.mode.name}
        facts |= {
            "frames": entry.frames,
            "coding": header.coding.name,
            "lossless": header.lossless,
            "from_lossy": entry.from_lossy,
        }
        if verify or album.is_cut(number):
            for part in album.parts(number):
                part.verify()
    except VVCError as error:
        facts["error"] = reason_for(error)
    return facts


def album_lines(facts: dict[str, Any]) -> Iterator[str]:
    members = facts["members"]
    sound = [member for member in members if "error" not in member]
    state = (
        f", {len(members) - len(sound):,} damaged"
        if sound != members
        else ", verified" * facts["verified"]
    )
    yield from heading(
        facts["file"],
        f"format version {facts['version']}, {facts['bytes']:,} bytes, "
        f"an album of {len(members):,} members{state}",
    )
    if facts["goal"]:
        yield from folded(f"  goal: {facts['goal']}")
    columns = columns_of(sys.stdout)
    yield ROW.format("size", "mode", "frames", "base", "bytes", "name")
    for each in sound:
        base = "-" if each["base"] is None else each["base"]
        name = printable(each["name"]) + ("" if each["lossless"] else "  (lossy)")
        size = f"{each['width']}x{each['height']}"
        row = ROW.format(size, each["mode"], each["frames"], base, f"{each['bytes']:,}", "")
        yield row + shortened(name, columns - len(row))
    for what, length in (
        ("index", facts["index_bytes"]),
        (f"{len(facts['base_bytes']):,} bases", sum(facts["base_bytes"])),
        ("shared metadata", facts["shared_bytes"]),
        ("members", sum(member["bytes"] for member in members)),
    ):
        yield f"  {what:<17}{length:>11,} bytes {length / facts['bytes']:>6.1%}"
