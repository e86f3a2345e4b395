"""The command `vvsetup`."""

import sys

import click

from vvformat.cli import terminal
from vvformat.convert.jobs import reason_for
from vvformat.escaping import printable
from vvformat.integration import desktop, git, python
from vvformat.integration.files import SetupError

TARGETS = {"git": git, "python": python, "desktop": desktop}


@click.command(context_settings=terminal.HELP_FLAGS)
@click.argument("target", type=click.Choice(list(TARGETS)))
@click.option("--undo", is_flag=True, help="Remove what was set up.")
@terminal.version_option()
def vvsetup(target: str, undo: bool) -> None:
    """Teach other programs about .vvc files. It lists all that it writes.

    \b
    git      In this repository, git diff and git merge look into albums.
    python   Every program of this environment opens .vvc with Pillow.
    desktop  File managers know the type, show thumbnails and open vvview.
    """
    try:
        lines = TARGETS[target].undo() if undo else TARGETS[target].install()
        count = 0
        for count, line in enumerate(lines, 1):  # noqa: B007
            click.echo(printable(line))
    except (OSError, SetupError) as error:
        reason = reason_for(error) if isinstance(error, OSError) else str(error)
        terminal.complain(str(getattr(error, "filename", None) or target), reason)
        sys.exit(terminal.FAILED)
    if not count:
        click.echo("there is nothing to undo")


def main() -> None:
    terminal.run_command(vvsetup)
