"""The command `vvconvert`."""

import shutil
import sys
import tempfile
from collections.abc import Callable, Generator, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import click
from PIL import Image

from vvformat import codings
from vvformat.album.locking import locked
from vvformat.atomic import write_all
from vvformat.cli import terminal
from vvformat.cli.report import Report
from vvformat.convert import workers
from vvformat.convert.batch import Workers, run
from vvformat.convert.contents import AlbumContents
from vvformat.convert.finding import expand, format_of
from vvformat.convert.jobs import Job, Result, Settings, reason_for
from vvformat.convert.packing import Packing
from vvformat.convert.planning import plan
from vvformat.encoder.options import METHODS, Options
from vvformat.escaping import printable
from vvformat.foreign import extensions
from vvformat.threads import core_count

PIPE = "-"
NOT_WITH_ALBUM = ("output", "out_dir", "only", "to", "crop", "skip_if_larger")
ONLY_WITH_ALBUM = ("keep", "remove", "rename")

EXAMPLES = """\b
Examples:
  vvconvert *.png                        write a .vvc beside each image
  vvconvert *.vvc                        and back to PNG
  vvconvert -r shots --out-dir small     mirror a whole folder tree
  vvconvert -r small --to webp           every .vvc in a tree to WebP
  vvconvert -r shots --album shots.vvc   pack a folder into one file, or mirror it again
  vvconvert shots.vvc --out-dir shots    and unpack it
  vvconvert -r new --album shots.vvc --keep
  vvconvert --album shots.vvc --remove 'old/*'
  vvconvert photo.jpg --max-bytes 50000  the best that fits
  vvconvert map.vvc --reduce 16 -o overview.png
  vvconvert - < in.png > out.vvc

The exit status is 0 when no file failed, 1 when one did, 2 for bad usage and 130 after Ctrl-C.
"""


def _numbers(context: click.Context, parameter: click.Parameter, text: str | None) -> Any:
    """Parse an option as one whole number, or as a tuple of several separated by commas."""
    try:
        numbers = None if text is None else tuple(map(int, text.split(",")))
    except ValueError:
        raise click.BadParameter(f"{text!r} is not whole numbers between commas") from None
    return numbers[0] if numbers and len(numbers) == 1 else numbers


def _flag(*names: str, help: str) -> Callable[[Any], Any]:
    return click.option(*names, is_flag=True, help=help)


@click.command(epilog=EXAMPLES, context_settings=terminal.HELP_FLAGS)
@click.argument("inputs", nargs=-1)
@click.option(
    "-o", "--output", metavar="FILE", help="The output of a single input, or - for a pipe."
)
@click.option(
    "--out-dir",
    type=click.Path(file_okay=False, path_type=Path),
    help="Write here instead of beside the inputs.",
)
@click.option(
    "--album",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Pack the inputs into this one file, exactly unless a goal is given.",
)
@_flag("--keep", help="With --album: add and replace members, but remove none.")
@click.option("--remove", metavar="PATTERN", multiple=True, help="With --album: remove members.")
@click.option(
    "--rename", metavar="OLD NEW", nargs=2, multiple=True, help="With --album: rename one."
)
@_flag("--salvage", help="Read an album whose index is damaged, by the copy at its end.")
@click.option("--only", metavar="PATTERN", multiple=True, help="Unpack only these members.")
@click.option("--to", metavar="FORMAT", help="What .vvc inputs become.  [default: png]")
@_flag("-r", "--recursive", help="Convert the images in folders, and mirror the tree.")
@_flag("--lossless", help="Keep every pixel exactly, in photographs too.")
@click.option(
    "-q", "--quality", type=float, metavar="0..100", help="Lossy, on a scale where 100 is exact."
)
@click.option("--psnr", type=float, metavar="DB", help="Lossy, reaching at least this PSNR.")
@click.option("--max-bytes", type=int, metavar="N", help="The best file of at most this size.")
@click.option("--v", metavar="V[,V...]", callback=_numbers, help="At most V types on each level.")
@click.option("--coding", type=click.Choice(codings.choices()), help="How the pixels become bytes.")
@click.option("--method", type=click.Choice(METHODS), help="How --v clusters.  [default: ward]")
@click.option("--seed", type=int, default=0, help="Seeds the clustering.")
@click.option("--crop", metavar="L,T,R,B", callback=_numbers, help="Only this box of a .vvc input.")
@click.option(
    "--reduce", type=int, default=1, metavar="N", help="Shrink a .vvc input by this power of two."
)
@_flag("--labels", help="With --reduce: pick values instead of averaging them.")
@_flag("--strip", help="Leave out all metadata, after turning the pixels upright.")
@_flag("--strip-private", help="As --strip, but keep the colour space and the resolution.")
@_flag("--preserve", help="Give each output or member the time of its input.")
@_flag("--verify", help="Compare each output, new or old. With --lossless, any loss is a failure.")
@_flag("--skip-if-larger", help="Write nothing where the output would be larger.")
@_flag("-f", "--force", help="Replace outputs that exist, or pack an album afresh.")
@_flag("-n", "--dry-run", help="Only say what would be done.")
@click.option(
    "-j",
    "--jobs",
    type=click.IntRange(1),
    metavar="N",
    help="Worker processes.  [default: all cores]",
)
@click.option("--scheduler", metavar="ADDRESS", help="Run on a Dask cluster that shares the files.")
@terminal.limit_option()
@_flag("--json", "as_json", help="Print one line of JSON for each file.")
@_flag("--quiet", help="Print only errors and warnings.")
@terminal.version_option()
def vvconvert(inputs: tuple[str, ...], **flags: Any) -> None:
    """Convert images to .vvc, and .vvc files back.

    By default a picture stays exact unless all of it looks like a photograph, which gets quality
    80. Inputs are never changed, and an output that exists is skipped, so running again resumes.
    """
    settings = _settings(inputs, flags)
    to_stdout = flags["output"] == PIPE or (PIPE in inputs and flags["output"] is None)
    if to_stdout and sys.stdout.isatty():
        raise click.UsageError("an image is not written to a terminal; redirect it or give -o")
    if to_stdout and settings.skip_if_larger:
        raise click.UsageError("--skip-if-larger would leave the pipe empty")
    report = Report(
        as_json=flags["as_json"],
        quiet=flags["quiet"],
        stdout_is_taken=to_stdout,
        album=flags["album"],
    )
    if to_stdout or PIPE in inputs:
        results = _through_pipes(inputs[0], settings, flags, report, to_stdout=to_stdout)
    elif flags["album"]:
        results = _packed(inputs, settings, flags, report)
    else:
        results = _converted(inputs, settings, flags, report)
    try:
        with closing(results):
            for result in results:
                report.add(result)
    finally:  # The total is printed even after Ctrl-C or the loss of a cluster.
        report.total()
    sys.exit(terminal.FAILED if report.statuses["failed"] or report.has_failed else 0)


def main() -> None:
    terminal.run_command(vvconvert)


def _settings(inputs: tuple[str, ...], flags: dict[str, Any]) -> Settings:
    """Convert the flags to `Settings`. Raise a usage error if they are invalid or conflict."""
    output, crop, reduce = flags["output"], flags["crop"], flags["reduce"]
    if not (inputs or flags["remove"] or flags["rename"] or (flags["album"] and flags["force"])):
        raise click.UsageError("Missing argument 'INPUTS...'.")
    if not flags["album"] and any(flags[each] for each in ONLY_WITH_ALBUM):
        raise click.UsageError("--keep, --remove and --rename go with --album")
    single = len(inputs) == 1 and len(expand(inputs[0])) == 1 and not flags["recursive"]
    if (output is not None or PIPE in inputs) and (flags["out_dir"] or not single):
        raise click.UsageError(
            "-o and - go with a single input, and not with --out-dir or -r; --album packs many"
        )
    if flags["album"]:
        _check_album(inputs, flags)
    if flags["scheduler"] and (flags["jobs"] or PIPE in (*inputs, output)):
        raise click.UsageError("--scheduler goes with neither -j nor -")
    if crop is not None and not (isinstance(crop, tuple) and len(crop) == 4):
        raise click.UsageError("--crop takes four numbers: left,top,right,bottom")
    if crop and not (0 <= crop[0] < crop[2] and 0 <= crop[1] < crop[3]):
        raise click.UsageError(f"--crop {crop} is empty or starts outside the image")
    if reduce < 1 or reduce & (reduce - 1):
        raise click.UsageError(f"--reduce must be a power of two, not {reduce}")
    try:
        options = Options(
            **{each.name: flags[each.name] for each in fields(Options) if each.name in flags}
        )
        extension = Path(output or "").suffix
        if flags["to"] or extension:
            wanted = format_of(flags["to"] or extension)
            if extensions().get(extension.lower(), wanted) != wanted:
                raise ValueError(f"--to {flags['to']} does not fit the name {output}")
    except (TypeError, ValueError) as error:
        raise click.UsageError(printable(str(error))) from None
    given = {each.name: flags[each.name] for each in fields(Settings) if each.name in flags}
    given |= {
        "to": flags["to"] and flags["to"].lower().removeprefix("."),
        "output": output and Path(output),
    }
    return Settings(options=options, **given)


def _check_album(inputs: tuple[str, ...], flags: dict[str, Any]) -> None:
    album = flags["album"]
    if flags["reduce"] > 1 or PIPE in inputs or any(flags[each] for each in NOT_WITH_ALBUM):
        named = ", ".join(f"--{each.replace('_', '-')}" for each in NOT_WITH_ALBUM)
        raise click.UsageError(f"--album goes with none of {named}, --reduce and -")
    if (
        str(album) == PIPE
        or Image.registered_extensions().get(album.suffix.lower(), "VVC") != "VVC"
    ):
        raise click.UsageError(printable(f"--album takes the name of a .vvc, not {album}"))


def _converted(
    inputs: tuple[str, ...], settings: Settings, flags: dict[str, Any], report: Report
) -> Generator[Result, None, None]:
    jobs, settled = plan(inputs, settings)
    yield from settled
    if flags["dry_run"]:
        yield from (job.result("planned") for job in jobs)
        return
    with _workers(jobs, flags) as chosen, report.progress_bar(len(jobs)):
        if chosen is None:
            options = replace(settings.options, progress=report.encoding)
            settings = replace(settings, options=options)
        yield from run(jobs, settings, chosen)


def _packed(
    inputs: tuple[str, ...], settings: Settings, flags: dict[str, Any], report: Report
) -> Generator[Result, None, None]:
    album, threads, dry_run = flags["album"], flags["jobs"] or core_count(), flags["dry_run"]
    with ExitStack() as stack:
        # The folders are searched under the lock too, or a member just added could seem to be gone.
        if not dry_run:
            stack.enter_context(_lock_of(album, report))
        contents = AlbumContents.of(inputs, album, settings)
        chosen = stack.enter_context(_workers(contents.jobs, flags))
        stack.enter_context(report.progress_bar(len(contents.jobs)))
        packing = Packing(album, contents, settings, chosen, threads, report.encoding, dry_run)
        yield from packing.results()


@contextmanager
def _lock_of(album: Path, report: Report) -> Iterator[None]:
    with ExitStack() as stack:
        try:
            album.parent.mkdir(parents=True, exist_ok=True)
            stack.enter_context(locked(album, report.waiting))
        except OSError as error:
            message = f"cannot write {album}: {reason_for(error)}"
            raise click.ClickException(printable(message)) from None
        yield


@contextmanager
def _workers(jobs: list[Job], flags: dict[str, Any]) -> Iterator[Workers | None]:
    """Yield the workers for these jobs, or None if they are to run in this process.

    A cluster that cannot be reached, or that is lost during the run, ends the command.
    """
    with ExitStack() as stack:
        try:
            if address := flags["scheduler"]:
                yield _cluster_at(address, stack)
            elif len(jobs) > 1:
                yield workers.local_workers(min(len(jobs), flags["jobs"] or core_count()))
            else:
                yield None
        except ConnectionError as error:
            raise click.ClickException(printable(str(error))) from None


def _cluster_at(address: str, stack: ExitStack) -> Workers:
    try:
        return stack.enter_context(workers.cluster_workers(address))
    except ImportError:
        raise click.UsageError("--scheduler needs vvformat's extra 'dask'") from None
    except (OSError, ValueError) as error:
        raise ConnectionError(f"cannot reach {address}: {reason_for(error)}") from None


def _through_pipes(
    source: str, settings: Settings, flags: dict[str, Any], report: Report, *, to_stdout: bool
) -> Generator[Result, None, None]:
    """Convert through temporary files, so that a pipe is treated exactly as a file is."""
    with tempfile.TemporaryDirectory(prefix="vvconvert-") as folder:
        piped_in, piped_out = Path(folder, "input"), Path(folder, "output")
        if source == PIPE:
            with piped_in.open("wb") as file:
                shutil.copyfileobj(sys.stdin.buffer, file)
        if to_stdout:
            settings = replace(settings, output=piped_out)
        inputs = (str(piped_in) if source == PIPE else source,)
        for result in _converted(inputs, settings, flags, report):
            if to_stdout and result.status == "converted":
                _write_to_stdout(piped_out.read_bytes())
            yield replace(result, input=source, output=PIPE if to_stdout else result.output)


def _write_to_stdout(data: bytes) -> None:
    try:
        write_all(sys.stdout.buffer, data)
        sys.stdout.buffer.flush()
    except OSError as error:
        raise click.ClickException(f"cannot write the output: {reason_for(error)}") from None
