"""What a file manager runs for a thumbnail, once `vvsetup desktop` has told it to."""

import sys
from pathlib import Path

import click

from vvformat.cli import terminal
from vvformat.convert.jobs import reason_for
from vvformat.integration.thumbnail import thumbnail_of


@click.command()
@click.argument("file", type=click.Path(path_type=Path))
@click.argument("output", type=click.Path(path_type=Path))
@click.argument("side", type=click.IntRange(1))
def thumbnailer(file: Path, output: Path, side: int) -> None:
    """Write a PNG of FILE to OUTPUT, with no side longer than SIDE."""
    try:
        # A sandbox may allow only this very file to be written, so no temporary one is used.
        thumbnail_of(file, side).save(output, "PNG")
    except (OSError, ValueError) as error:
        terminal.complain(str(file), reason_for(error))
        sys.exit(terminal.FAILED)


if __name__ == "__main__":
    terminal.run_command(thumbnailer)
