"""The command `vvcompare`."""

import importlib.util
import json
import math
import sys
from collections.abc import Iterator
from dataclasses import fields
from itertools import groupby
from pathlib import Path
from typing import Any

import click
from PIL import Image

from vvformat.cli import terminal
from vvformat.cli.lines import folded, heading
from vvformat.convert.finding import expanded
from vvformat.convert.jobs import reason_for
from vvformat.escaping import printable
from vvformat.foreign import frame_of
from vvformat.frames.adapting import adapted
from vvformat.frames.turning import upright
from vvformat.notes import collecting
from vvformat.study import experiments, sheets
from vvformat.study.comparison import Comparison
from vvformat.study.trials import Trial

EXAMPLES = """\b
Examples:
  vvcompare shot.png
  vvcompare *.png --json
  vvcompare shot.png --plot curves.png --sheet crops.png
  vvcompare --paper photo.png --sheet figures.png
"""

HEADINGS = {"matched": "at matched size", "curves": "by quality"}
LABEL_COLUMNS = 27
COLUMNS = "  {:<27}{:>11}{:>8}{:>7}{:>7}{:>9}{:>8}"

picture_path = click.Path(dir_okay=False, path_type=Path)


@click.command(epilog=EXAMPLES, context_settings=terminal.HELP_FLAGS)
@click.argument("images", nargs=-1, required=True)
@click.option(
    "-q",
    "--quality",
    type=click.FloatRange(0, 100),
    default=80,
    show_default=True,
    help="The .vvc whose size the others match.",
)
@click.option("--max-bytes", type=click.IntRange(1), metavar="N", help="Match this size instead.")
@click.option("--paper", is_flag=True, help="Repeat the paper's experiments, on 512x512 in grey.")
@click.option("--plot", type=picture_path, help="Draw rate-distortion curves to this PNG.")
@click.option("--sheet", type=picture_path, help="Draw enlarged crops side by side to this PNG.")
@click.option("--json", "as_json", is_flag=True, help="Print one line of JSON for each image.")
@terminal.version_option()
def vvcompare(images: tuple[str, ...], plot: Path | None, sheet: Path | None, **flags: Any) -> None:
    """Compare .vvc with PNG, JPEG, WebP and AVIF on your own images, exact and at matched size."""
    names = list(expanded(images))
    _check_pictures(names, plot, sheet)
    failed, panels, rows = False, [], []
    for name in names:
        try:
            comparison = _compare(name, flags, curves=plot is not None)
        except Exception as error:  # Pillow's readers raise almost anything on a bad file.
            failed = True
            terminal.complain(name, reason_for(error))
            continue
        facts = _facts(name, comparison)
        for line in [json.dumps(facts)] if flags["as_json"] else _lines(facts):
            click.echo(printable(line))
        title = printable(Path(name).name)
        if plot:
            panels.append((title, _plotted(comparison, paper=flags["paper"])))
        if sheet:
            rows += _sheet_rows(title, comparison, paper=flags["paper"])
    if plot and panels:
        from vvformat.study.plots import plot_curves

        terminal.save_picture(plot_curves(panels), plot)
    if sheet and rows:
        terminal.save_picture(sheets.draw_sheet(rows, sheets.CELL_SIDE), sheet)
    sys.exit(terminal.FAILED if failed else 0)


def main() -> None:
    terminal.run_command(vvcompare)


def _check_pictures(names: list[str], plot: Path | None, sheet: Path | None) -> None:
    if plot and importlib.util.find_spec("matplotlib") is None:
        raise click.UsageError("--plot needs matplotlib: install vvformat's extra 'plot'")
    if plot and plot == sheet:
        raise click.UsageError("--plot and --sheet need different files")
    for path in filter(None, (plot, sheet)):
        terminal.check_picture_path(path, names)


def _compare(name: str, flags: dict[str, Any], *, curves: bool) -> Comparison:
    """Run the trials on one image. All formats get the same 8-bit pixels, and no metadata."""
    with collecting() as notes, Image.open(name) as opened:
        if getattr(opened, "is_animated", False):
            notes.append("only the first frame is compared")
        frame = adapted(upright(frame_of(opened, {})), ("L", "RGB", "RGBA"), ())
    opaque = frame.mode.has_alpha and frame.pixels[..., 3].min() == 255
    image = Image.fromarray(frame.pixels[..., :3] if opaque else frame.pixels)
    if flags["paper"]:
        grey = experiments.as_in_the_paper(image)
        if (image.mode, image.size) != (grey.mode, grey.size):
            part = "enlarged" if min(image.size) < min(grey.size) else "cut"
            notes.append(f"the experiments use the middle of the image, in grey, {part} to 512x512")
        return Comparison(grey, experiments.repeat_experiments(grey), notes)
    comparison = Comparison(image, notes=notes)
    comparison.add_exact()
    comparison.add_matched(flags["quality"], flags["max_bytes"])
    if curves:
        comparison.add_curves()
    return comparison


def _facts(name: str, comparison: Comparison) -> dict[str, Any]:
    image, trials = comparison.image, []
    for group, members in comparison.groups.items():
        for trial in members:
            row = {each.name: getattr(trial, each.name) for each in fields(Trial) if each.repr}
            exact = trial.psnr == math.inf
            row |= {"group": group, "exact": exact, "psnr": None if exact else trial.psnr}
            if group == experiments.TEXT:
                row["halo"] = experiments.halo(image, trial)
            trials.append(row)
    size = {"width": image.width, "height": image.height, "mode": image.mode}
    return {"file": name, **size, "trials": trials, "notes": comparison.notes}


def _lines(facts: dict[str, Any]) -> Iterator[str]:
    yield from heading(facts["file"], "{width}x{height}, mode {mode}".format(**facts))
    yield COLUMNS.format("", "bytes", "bits/px", "PSNR", "SSIM", "write ms", "read ms")
    for group, trials in groupby(facts["trials"], lambda trial: trial["group"]):
        yield f"{HEADINGS.get(group, group)}:"
        for trial in trials:
            label = f"{trial['codec']:<4} {trial['setting']}"
            if len(label) > LABEL_COLUMNS:
                yield f"  {label}"
            yield COLUMNS.format(
                label if len(label) <= LABEL_COLUMNS else "",
                f"{trial['bytes']:,}",
                f"{trial['bits_per_pixel']:.3f}",
                "exact" if trial["exact"] else f"{trial['psnr']:.2f}",
                "-" if trial["ssim"] is None else f"{trial['ssim']:.4f}",
                f"{1000 * trial['write_seconds']:.0f}",
                f"{1000 * trial['read_seconds']:.1f}",
            )
            if trial.get("halo") is not None:
                yield f"    halo {trial['halo']:.2f}"
    for note in facts["notes"]:
        yield from folded(f"note: {note}")


def _plotted(comparison: Comparison, *, paper: bool) -> list[Trial]:
    groups = experiments.METHODS if paper else ("curves", "exact")
    return [trial for group in groups for trial in comparison.groups.get(group, ())]


def _sheet_rows(title: str, comparison: Comparison, *, paper: bool) -> list[sheets.Row]:
    image, box = comparison.image, sheets.busiest_box(comparison.image)
    detail = f"{title}: {box[2] - box[0]} x {box[3] - box[1]} pixels at {box[:2]}, enlarged"
    wholes = (*experiments.METHODS, experiments.PROPOSALS) if paper else ()
    rows = [
        sheets.trial_row(f"{title}: {group}", image, comparison.groups[group], None)
        for group in wholes
    ]
    crops = comparison.groups[experiments.TEXT if paper else "matched"]
    return [*rows, sheets.trial_row(detail, image, crops, box)]
