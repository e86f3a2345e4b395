"""The command `vvdiff`."""

import json
import math
import sys
import warnings
from collections import Counter
from dataclasses import fields
from pathlib import Path

import click

from vvformat.cli import terminal
from vvformat.convert.jobs import ConversionError, reason_for
from vvformat.convert.pillow_settings import pillow_allowing
from vvformat.diff import report
from vvformat.diff.changes import Change, Differ
from vvformat.diff.describing import line_of, summary_of
from vvformat.diff.sides import Side, side_at
from vvformat.escaping import printable
from vvformat.limits import Limits

EXAMPLES = """\b
Examples:
  vvdiff old.png new.vvc
  vvdiff refs.vvc screenshots --html report.html
  vvdiff before after --tolerance 2 --ignore-metadata --json
"""
SAME, DIFFERENT, TROUBLE = 0, 1, 2


@click.command(epilog=EXAMPLES, context_settings=terminal.HELP_FLAGS)
@click.argument("old", type=click.Path(path_type=Path))
@click.argument("new", type=click.Path(path_type=Path))
@click.option(
    "-t",
    "--tolerance",
    type=click.FloatRange(0),
    default=0,
    metavar="N",
    help="Let each sample differ by this much.",
)
@click.option("--ignore-metadata", is_flag=True, help="Compare only the pixels.")
@click.option(
    "--html",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Write a page with the old, the new and the difference.",
)
@click.option("--json", "as_json", is_flag=True, help="Print one line of JSON for each change.")
@terminal.limit_option()
@terminal.version_option()
def vvdiff(
    old: Path,
    new: Path,
    tolerance: float,
    ignore_metadata: bool,
    html: Path | None,
    as_json: bool,
    limits: Limits,
) -> None:
    """Compare two pictures, folders or albums, in any mix and any formats.

    The exit status is 0 if they are the same, 1 if they differ, and 2 if there was trouble.
    """
    if math.isnan(tolerance):
        raise click.BadParameter("nan is not a number", param_hint="--tolerance")
    if html:
        terminal.check_page_path(html)
    illustrate = report.illustrations if html else None
    differ = Differ(tolerance=tolerance, ignores_metadata=ignore_metadata, illustrate=illustrate)
    changes = []
    with pillow_allowing(limits.pixels), warnings.catch_warnings(action="ignore"):
        for change in differ.changes(_side_at(old, limits), _side_at(new, limits)):
            changes.append(change)
            _tell(change, as_json=as_json)
    counts = Counter(change.status for change in changes)
    click.echo(summary_of(counts), err=as_json)
    if html and not terminal.save_page(report.page_of(f"{old} and {new}", changes), html):
        sys.exit(TROUBLE)
    sys.exit(TROUBLE if counts["failed"] else SAME if counts["same"] == len(changes) else DIFFERENT)


def main() -> None:
    terminal.run_command(vvdiff)


def _side_at(path: Path, limits: Limits) -> Side:
    try:
        return side_at(path, limits)
    except (OSError, ConversionError) as error:
        terminal.complain(str(path), reason_for(error))
        sys.exit(TROUBLE)


def _tell(change: Change, *, as_json: bool) -> None:
    if change.status == "failed":
        click.echo(printable(f"error: {change.reason}"), err=True)
    if as_json and change.status != "same":
        row = {each.name: getattr(change, each.name) for each in fields(Change)}
        del row["illustrations"]
        click.echo(
            json.dumps(row | {"largest": None if math.isinf(change.largest) else change.largest})
        )
    elif change.status not in ("same", "failed"):
        click.echo(printable(line_of(change)))
