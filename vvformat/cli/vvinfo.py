"""The command `vvinfo`."""

import json
import sys
from collections.abc import Iterator
from contextlib import nullcontext
from pathlib import Path
from typing import Any

import click

from vvformat.api import seekable
from vvformat.cli import terminal
from vvformat.cli.lines import folded, heading
from vvformat.cli.members import album_facts, album_lines
from vvformat.convert.finding import expanded
from vvformat.convert.jobs import reason_for
from vvformat.escaping import printable
from vvformat.file.album.reading import AlbumReader
from vvformat.file.chunks import ChunkHead
from vvformat.file.layout import BODY_TAG, HEADER_TAG, LAYER_TAG, PATCHES_TAG, VERSION
from vvformat.file.metadata import FIELDS
from vvformat.file.reading import Part, read_parts, starts_an_album
from vvformat.file.signature import SIGNATURE
from vvformat.limits import Limits
from vvformat.study.type_sheet import draw_types
from vvformat.tree.deep import in_high_bytes
from vvformat.tree.picture import Picture
from vvformat.tree.raster import Raster
from vvformat.tree.tree import MOST_COUNTED, Tree

EXAMPLES = """\b
Examples:
  vvinfo map.vvc
  vvinfo --verify --json *.vvc
  vvinfo map.vvc --types types.png
"""

SHOWN_PATCHES = 12
CHUNK_NAMES = {
    HEADER_TAG: "header",
    BODY_TAG: "body",
    PATCHES_TAG: "patches",
    LAYER_TAG: "layer",
} | {tag: f.name for tag, f in FIELDS.items()}


@click.command(epilog=EXAMPLES, context_settings=terminal.HELP_FLAGS)
@click.argument("files", nargs=-1, required=True)
@click.option("--json", "as_json", is_flag=True, help="Print one line of JSON for each file.")
@click.option("--verify", is_flag=True, help="Decode the types too, and an album's members.")
@click.option(
    "--types",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Draw the most used types of each level to this PNG.",
)
@terminal.limit_option()
@terminal.version_option()
def vvinfo(
    files: tuple[str, ...], as_json: bool, verify: bool, types: Path | None, limits: Limits
) -> None:
    """Show the header of .vvc files, the types on each level, and where the bytes go.

    For an album, list its members.
    """
    names = list(expanded(files))
    if types and len(names) > 1:
        raise click.UsageError("--types goes with a single file")
    if types:
        terminal.check_picture_path(types, names)
    failed = False
    for name in names:
        try:
            facts = _examine(name, limits, types, verify=verify)
        except OSError as error:
            failed = True
            terminal.complain(name, reason_for(error))
            if as_json:
                click.echo(json.dumps({"file": name, "error": reason_for(error)}))
            continue
        lines = album_lines if "members" in facts else _lines
        for line in [json.dumps(facts)] if as_json else lines(facts):
            click.echo(printable(line))
        if not facts.get("is_copy_whole", True):
            failed = True
            terminal.complain(name, "the copy of its index is damaged; any update writes it anew")
        for member in facts.get("members", ()):
            if "error" in member:
                failed = True
                terminal.complain(f"{name}: {member['name']}", member["error"])
    sys.exit(terminal.FAILED if failed else 0)


def main() -> None:
    terminal.run_command(vvinfo)


def _examine(name: str, limits: Limits, types: Path | None, *, verify: bool) -> dict[str, Any]:
    with click.open_file(name, "rb") as opened:
        stream = seekable(opened)
        if starts_an_album(stream):
            if types:
                raise click.UsageError("--types goes with a single image, and not with an album")
            return album_facts(name, AlbumReader(stream, limits), verify=verify)
        parts = read_parts(stream, limits, reopen=lambda: nullcontext(stream))
        facts = _facts(name, parts, verify=verify)
        if types:
            terminal.save_picture(draw_types(_first_tree(parts[0])), types)
    return facts


def _first_tree(part: Part) -> Picture:
    content = part.content()
    if isinstance(content, Raster) and content.mode.is_deep:
        return in_high_bytes(content).whole()
    return Tree(content, limits=part.limits)._picture


def _facts(name: str, parts: list[Part], *, verify: bool) -> dict[str, Any]:
    pixels = sum(part.front.header.area for part in parts)
    described = [_part_facts(part, pixels > MOST_COUNTED, verify=verify) for part in parts]
    size = len(SIGNATURE) + sum(head.size for part in parts for head in part.chunks)
    return {
        "file": name,
        "bytes": size,
        "bits_per_pixel": 8 * size / pixels,
        "version": VERSION,
        "verified": verify,
        **described[0],
        "more_parts": described[1:],
    }


def _part_facts(part: Part, is_large: bool, *, verify: bool) -> dict[str, Any]:
    header, layout = part.front.header, part.front.metadata.array
    counts = None if verify else part.body.counts
    if is_large and header.mode.is_wide and part.body.is_read_by_regions:
        counts = ()  # The tree of a long stack of measurements is huge, and says nothing.
        if verify:
            part.verify()
    elif counts is None:
        counts = Tree(part.content(), limits=part.limits).counts
    return {
        "width": header.size[0],
        "height": header.size[1],
        "mode": header.mode.name,
        "frames": header.frames,
        "coding": header.coding.name,
        "lossless": header.lossless,
        "levels": header.levels,
        "counts": list(counts),
        "array": layout and {"dtype": layout.dtype.str, "shape": layout.shape, "form": layout.form},
        "patches": [
            {
                "box": patch.box,
                "first_frame": patch.frames.start,
                "frames": len(patch.frames),
                "bytes": len(patch.data),
            }
            for patch in (part.layer.patches if part.layer else ())
        ],
        "chunks": [{"name": _chunk_name(head), "bytes": head.size} for head in part.chunks],
    }


def _chunk_name(head: ChunkHead) -> str:
    return CHUNK_NAMES.get(head.tag, f"unknown chunk {head.tag!a}")


def _lines(facts: dict[str, Any]) -> Iterator[str]:
    verified = ", verified" if facts["verified"] else ""
    yield from heading(
        facts["file"],
        f"format version {facts['version']}, {facts['bytes']:,} bytes, "
        f"{facts['bits_per_pixel']:.3g} bits a pixel{verified}",
    )
    for number, part in enumerate([facts, *facts["more_parts"]]):
        label = f"part {number}: " if facts["more_parts"] else ""
        frames = f"{part['frames']} frames, " if part["frames"] > 1 else ""
        yield from folded(
            f"  {label}{part['width']}x{part['height']}, mode {part['mode']}, {frames}"
            f"{part['coding']} coding, {'exact' if part['lossless'] else 'lossy'}"
        )
        if part["array"]:
            yield from folded(
                "  an array of dtype {dtype} and shape {shape}".format(**part["array"])
            )
        if part["counts"]:
            yield f"  {'level':>5} {'side':>10} {'types':>11}"
        for level, count in enumerate(part["counts"]):
            yield f"  {level:>5} {1 << part['levels'] - 1 - level:>10,} {count:>11,}"
        for patch in part["patches"][:SHOWN_PATCHES]:
            left, top, right, bottom = patch["box"]
            since = f" from frame {patch['first_frame']}" * (part["frames"] > 1)
            place = f"{right - left}x{bottom - top} at {left},{top}{since}"
            yield f"  wavelet patch of {place}: {patch['bytes']:,} bytes"
        if len(part["patches"]) > SHOWN_PATCHES:
            yield f"  and {len(part['patches']) - SHOWN_PATCHES:,} more patches"
        signature = [{"name": "signature", "bytes": len(SIGNATURE)}] * (number == 0)
        for chunk in [*signature, *part["chunks"]]:
            share = chunk["bytes"] / facts["bytes"]
            yield f"  {chunk['name']:<17}{chunk['bytes']:>11,} bytes {share:>6.1%}"
