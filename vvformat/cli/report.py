"""Tell the user what became of each file, how far the batch is, and the total."""

import json
import math
import os
import sys
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from typing import TYPE_CHECKING

import click

from vvformat.cli.terminal import printable
from vvformat.convert.jobs import Result, reason_for

if TYPE_CHECKING:
    from rich.progress import Progress

PROGRESS_LINE_SECONDS = 5.0
"""Without a terminal, a long encode prints how far it is this often."""


class Report:
    def __init__(self, *, as_json: bool, quiet: bool, stdout_is_taken: bool) -> None:
        self.statuses: Counter[str] = Counter()
        self.is_lost = False
        self._as_json, self._quiet, self._stdout_is_taken = as_json, quiet, stdout_is_taken
        self._bytes_in = self._bytes_out = 0
        self._bar: Progress | None = None
        self._last_line = time.monotonic()

    @contextmanager
    def progress_bar(self, files: int) -> Iterator[None]:
        """Show a bar meanwhile, if there is a terminal to show it on."""
        if self._quiet or not files or not sys.stderr.isatty():
            yield
            return
        from rich import console, progress

        with progress.Progress(
            progress.BarColumn(),
            progress.TaskProgressColumn(),
            progress.MofNCompleteColumn(),
            progress.TimeRemainingColumn(),
            console=console.Console(stderr=True),
            transient=True,
            redirect_stdout=False,
            redirect_stderr=False,
        ) as self._bar:
            self._bar.add_task("", total=files)
            yield
        self._bar = None

    def encoding(self, done: float) -> None:
        """The encoder's progress within the only file."""
        if self._bar:
            self._bar.update(self._bar.task_ids[0], completed=done)
        elif not self._quiet and time.monotonic() - self._last_line > PROGRESS_LINE_SECONDS:
            self._print(f"encoding: {done:.0%}", error=True)

    def add(self, result: Result) -> None:
        self.statuses[result.status] += 1
        if result.status == "converted":
            self._bytes_in += result.input_bytes or 0
            self._bytes_out += result.output_bytes or 0
        if self._as_json:
            fields = asdict(result)
            self._print(json.dumps(fields | {"psnr": None} if result.psnr == math.inf else fields))
        if result.status == "failed":
            self._print(f"{result.input}: error: {result.reason}", error=True)
        elif not (self._quiet or self._as_json):
            self._print(_line(result))
        for note in () if self._as_json else result.notes:
            self._print(f"{result.input}: warning: {note}", error=True)
        if self._bar:
            self._bar.advance(self._bar.task_ids[0])

    def total(self) -> None:
        if self._quiet:
            return
        statuses = ("converted", "planned", "skipped", "failed")
        line = ", ".join(
            f"{self.statuses[each]} {each}" for each in statuses if self.statuses[each]
        )
        if self._bytes_out:
            line += f"; total {_sizes(self._bytes_in, self._bytes_out)}"
        self._print(line, error=self._as_json)

    def _print(self, line: str, *, error: bool = False) -> None:
        self._last_line = time.monotonic()
        error = error or self._stdout_is_taken
        if self._bar and (error or sys.stdout.isatty()):  # above the bar, and never as markup
            self._bar.console.out(printable(line), highlight=False)
            return
        try:
            click.echo(printable(line), err=error)
        except OSError as failure:  # a closed pipe or a full log must not stop the batch
            os.dup2(
                os.open(os.devnull, os.O_WRONLY), (sys.stderr if error else sys.stdout).fileno()
            )
            if not isinstance(failure, BrokenPipeError):
                self.is_lost = True
                self._print(f"error: cannot write the report: {reason_for(failure)}", error=True)


def _line(result: Result) -> str:
    names = result.input if result.output is None else f"{result.input} -> {result.output}"
    if result.status == "skipped":
        return f"{names}: skipped: {result.reason}"
    if result.input_bytes is None or result.output_bytes is None:
        return f"{names}: {result.status}"
    fidelity = "exact" if result.exact else "not exact"
    if result.psnr is not None and result.psnr < math.inf:
        fidelity = f"PSNR {result.psnr:.2f} dB"
    grew = ", larger than the input" if result.output_bytes > result.input_bytes else ""
    return f"{names}: {_sizes(result.input_bytes, result.output_bytes)}, {fidelity}{grew}"


def _sizes(before: int, after: int) -> str:
    return f"{before:,} -> {after:,} bytes, ratio {before / after:.2f}"
