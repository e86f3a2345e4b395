"""What the commands share: safe text, common flags and the exit statuses."""

import io
import signal
import sys
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import fields, replace
from pathlib import Path
from typing import Any, NoReturn

import click
from PIL import Image, PngImagePlugin

import vvformat
from vvformat.atomic import replacing
from vvformat.compilation import COMPILED
from vvformat.convert.jobs import reason_for
from vvformat.escaping import printable
from vvformat.limits import Limits

UPLOADS = "uploads"

FAILED = 1
SIGNALLED = 128
"""After a signal, the exit status is this plus the signal's number."""

SOFTWARE = "vvformat"
"""The "Software" text in the PNGs that the commands draw. Only such PNGs are overwritten."""

GENERATOR, PAGE_HEAD_BYTES = f'<meta name="generator" content="{SOFTWARE}"'.encode(), 1024
"""The same mark in the pages that they write, and how far into a page it is looked for."""

HELP_FLAGS = {"help_option_names": ["-h", "--help"]}


def complain(name: str, reason: str) -> None:
    click.echo(printable(f"{name}: error: {reason}"), err=True)


def check_picture_path(path: Path, inputs: list[str]) -> None:
    """Raise a usage error unless a command may write a PNG that it draws to this path."""
    if path.suffix.lower() != ".png":
        raise click.UsageError(printable(f"{path} should be the name of a .png"))
    if path.exists() and any(Path(name).exists() and path.samefile(name) for name in inputs):
        raise click.UsageError(printable(f"{path} is an input, and inputs are never changed"))
    if path.is_file() and path.stat().st_size and not _is_our_picture(path):
        raise click.UsageError(printable(f"{path} exists, and is not a picture of vvformat's"))


def _is_our_picture(path: Path) -> bool:
    with suppress(OSError), Image.open(path) as image:
        return bool(image.info.get("Software") == SOFTWARE)
    return False


def save_picture(picture: Image.Image, path: Path) -> None:
    text = PngImagePlugin.PngInfo()
    text.add_text("Software", SOFTWARE)
    try:
        with replacing(path) as temporary:
            picture.save(temporary, "PNG", pnginfo=text)
    except OSError as error:
        raise click.ClickException(printable(f"cannot write {path}: {reason_for(error)}")) from None


def check_page_path(path: Path) -> None:
    """Raise a usage error unless a command may write a page to this path."""
    with suppress(OSError):
        if path.is_file() and path.stat().st_size:
            with path.open("rb") as file:
                if GENERATOR not in file.read(PAGE_HEAD_BYTES):
                    raise click.UsageError(
                        printable(f"{path} exists, and is not a page of vvformat's")
                    )


def save_page(pieces: Iterable[str], path: Path) -> bool:
    """Write a page whole or not at all. Complain and return False if that fails."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as temporary, temporary.open("w", encoding="utf-8") as file:
            file.writelines(pieces)
    except OSError as error:
        complain(str(path), f"it cannot be written: {reason_for(error)}")
        return False
    return True


def version_option() -> Callable[[Any], Any]:
    speed = "compiled" if COMPILED else "interpreted, which is slow: reinstall with a C compiler"
    message = f"%(prog)s %(version)s (quick and context coding: {speed})"
    return click.version_option(vvformat.__version__, "-V", "--version", message=message)


def limit_option() -> Callable[[Any], Any]:
    names = [field.name for field in fields(Limits)]

    def parse(context: click.Context, parameter: click.Parameter, given: tuple[str, ...]) -> Limits:
        limits = Limits.for_uploads() if UPLOADS in given else Limits()
        for name, _, number in (each.partition("=") for each in given if each != UPLOADS):
            if name not in names or not number.isdecimal():
                raise click.BadParameter(
                    f"give one of {', '.join(names)}, then = and a number; or {UPLOADS}"
                )
            limits = replace(limits, **{name: int(number)})
        return limits

    return click.option(
        "--limit",
        "limits",
        metavar="NAME=N",
        multiple=True,
        callback=parse,
        help=f"Change a limit on what a file may ask for: {', '.join(names)}. "
        f"The word {UPLOADS} sets all of them for files from strangers.",
    )


def run_command(command: click.Command) -> NoReturn:
    """Run a command so that any name can be printed and a signal ends it tidily."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, _stop)
    command.main(windows_expand_args=False)


def _stop(number: int, frame: object) -> NoReturn:
    """Exit by an exception, so that temporary files are removed, and ignore further signals."""
    for ignored in (signal.SIGINT, signal.SIGTERM):
        signal.signal(ignored, signal.SIG_IGN)
    raise SystemExit(SIGNALLED + number)
