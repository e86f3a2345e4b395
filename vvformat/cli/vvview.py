"""The command `vvview`."""

import sys
import webbrowser
from collections.abc import Iterator
from pathlib import Path

import click

from vvformat.cli import terminal
from vvformat.convert.finding import expanded, prefix_of_input, search
from vvformat.convert.jobs import ConversionError, reason_for
from vvformat.escaping import printable
from vvformat.file.signature import SIGNATURE
from vvformat.integration.page import MOST_EMBEDDED, new_cached_page, page_with

EXAMPLES = """\b
Examples:
  vvview shot.vvc
  vvview screenshots
  vvview refs.vvc -o refs.html
"""


@click.command(epilog=EXAMPLES, context_settings=terminal.HELP_FLAGS)
@click.argument("inputs", nargs=-1)
@click.option(
    "-o",
    "--output",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Write the page here, and open no browser.",
)
@terminal.version_option()
def vvview(inputs: tuple[str, ...], output: Path | None) -> None:
    """Show .vvc files, albums and folders of them in the browser, in one self-contained page.

    With no inputs, it shows an empty viewer, on which files and folders can be dropped.
    """
    if output:
        terminal.check_page_path(output)
    given, failures = list(expanded(inputs)), list[tuple[str, str]]()
    files = {
        name: path
        for each in given
        for name, path in _files_in(Path(each), failures, is_alone=len(given) == 1)
    }
    for name, reason in failures:
        terminal.complain(name, reason)
    if given and not files:
        sys.exit(terminal.FAILED)
    if (size := sum(path.stat().st_size for path in files.values())) > MOST_EMBEDDED:
        advice = "run vvview with no inputs, and drop them on its page"
        raise click.ClickException(f"{size:,} bytes are too many for one page: {advice}")
    page = output or _cached_page()
    if not terminal.save_page(page_with(files), page):
        sys.exit(terminal.FAILED)
    if not output and not webbrowser.open(page.as_uri()):
        raise click.ClickException(printable(f"no browser was found to open {page}"))
    click.echo(printable(str(page)))
    sys.exit(terminal.FAILED if failures else 0)


def main() -> None:
    terminal.run_command(vvview)


def _cached_page() -> Path:
    try:
        return new_cached_page()
    except OSError as error:
        reason = f"cannot write {error.filename}: {reason_for(error)}; -o names another place"
        raise click.ClickException(printable(reason)) from None


def _files_in(
    path: Path, failures: list[tuple[str, str]], *, is_alone: bool
) -> Iterator[tuple[str, Path]]:
    """Yield each .vvc file with the name to show, and add all that is wrong to `failures`."""
    files, root = [path], path.parent
    if path.is_dir():
        found = search(path, None)
        files, root = found.ours, path
        failures += [(r.input, r.reason or "") for r in found.unsearched if r.status == "failed"]
        failures += [(str(path), "it has no .vvc files")] * (not files)
    for file in files:
        try:
            if not prefix_of_input(file).startswith(SIGNATURE):
                raise ConversionError("this is not a vvformat image; vvconvert makes one of it")
        except (OSError, ConversionError) as error:
            failures.append((str(file), reason_for(error)))
        else:
            yield (file.relative_to(root) if is_alone else file).as_posix(), file


if __name__ == "__main__":
    main()
