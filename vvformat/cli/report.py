"""Tell the user what became of each file, how far the batch is, and the total."""

import json
import math
import os
import re
import sys
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, get_args

import click

from vvformat.cli.lines import columns_of, label_of, line_for, sizes
from vvformat.convert.finding import LEFT_OUT, NO_PICTURE, OTHER_WAY
from vvformat.convert.jobs import Result, Status, reason_for
from vvformat.encoder.default import PHOTOGRAPH
from vvformat.escaping import printable

if TYPE_CHECKING:
    from rich.progress import Progress

PROGRESS_LINE_SECONDS = 5.0
"""The seconds between progress lines of a long encode, when there is no terminal for a bar."""


class Report:
    def __init__(
        self, *, as_json: bool, quiet: bool, stdout_is_taken: bool, album: Path | None = None
    ) -> None:
        self._album, self._updates_an_album = album, bool(album and os.path.exists(album))
        self.statuses: Counter[str] = Counter()
        self.has_failed = False
        """Whether the report could not be written, for any reason other than a closed pipe."""
        self._as_json, self._quiet, self._stdout_is_taken = as_json, quiet, stdout_is_taken
        self._bytes_in = self._bytes_out = 0
        self._kinds = Counter({"exact": 0, "lossy": 0, "larger": 0})
        self._photographs = self._passed_over = 0
        self._warnings: Counter[str] = Counter()
        self._bar: Progress | None = None
        self._last_line = time.monotonic()

    @contextmanager
    def progress_bar(self, files: int) -> Iterator[None]:
        """Show a progress bar while the `with` block runs, if stderr is a terminal."""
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
        """Show the progress, from 0 to 1, of a run that has a single output."""
        if self._bar:
            self._bar.update(
                self._bar.task_ids[0], completed=done * (self._bar.tasks[0].total or 1)
            )
        elif not self._quiet and time.monotonic() - self._last_line > PROGRESS_LINE_SECONDS:
            self._print(f"encoding: {done:.0%}", error=True)

    def waiting(self) -> None:
        if not self._quiet:
            self._print(f"waiting for another program to finish writing {self._album}", error=True)

    def add(self, result: Result) -> None:
        is_only_counted = result.reason in (NO_PICTURE, OTHER_WAY)
        if is_only_counted:
            self._passed_over += 1
        else:
            self.statuses[result.status] += 1
        if result.status in ("converted", "added", "changed"):
            self._count(result)
        if self._as_json:
            fields = asdict(result)
            self._print(json.dumps(fields | {"psnr": None} if result.psnr == math.inf else fields))
        if result.status == "failed":
            self._print(f"{label_of(result)}: error: {result.reason}", error=True)
        elif (result.reason or "").startswith(LEFT_OUT) and not self._as_json:
            self._print(f"{result.input}: warning: {result.reason}", error=True)
        elif not (self._quiet or self._as_json or is_only_counted or result.status == "unchanged"):
            self._print(line_for(result, self._columns()))
        for note in () if self._as_json else result.notes:
            kind = re.sub(r"^[\d,]+ bytes", "bytes", note)
            self._warnings[kind] += 1
            if self._warnings[kind] == 1:
                self._print(f"{label_of(result)}: warning: {note}", error=True)
        if self._bar and not self._album:  # Packing reports its own progress.
            self._bar.advance(self._bar.task_ids[0])

    def total(self) -> None:
        for kind, files in self._warnings.items():
            if files > 1:
                self._print(f"warning for {files:,} files, which --json names: {kind}", error=True)
        if self._quiet or not self.statuses:
            return
        statuses = get_args(Status)
        parts = [
            ", ".join(f"{self.statuses[each]} {each}" for each in statuses if self.statuses[each])
        ]
        if self._bytes_out:
            parts.append(self._sizes())
            parts.append(", ".join(f"{count} {kind}" for kind, count in self._kinds.items()))
        whole = "; ".join(parts)
        would_wrap = sys.stdout.isatty() and len(whole) > self._columns()
        for line in parts if would_wrap else [whole]:
            self._print(line, error=self._as_json)
        if count := self._passed_over:
            others = "1 other file was" if count == 1 else f"{count:,} other files were"
            self._print(f"{others} passed over, which --json lists", error=self._as_json)
        if count := self._photographs:
            taken = f"{count:,} were taken for photographs"
            taken = "1 was taken for a photograph" if count == 1 else taken
            advice = "to keep every pixel, give --lossless --force"
            self._print(f"{taken}; {advice}", error=self._as_json)

    def _sizes(self) -> str:
        """Return the total sizes in words.

        For an album this uses the size of the file, since most of a member's data may be in a base.
        """
        album = self._album
        if album and self._updates_an_album:
            return f"the album has {album.stat().st_size:,} bytes"
        if not self._bytes_in:
            return f"total {self._bytes_out:,} bytes"
        return f"total {sizes(self._bytes_in, album.stat().st_size if album else self._bytes_out)}"

    def _count(self, result: Result) -> None:
        before, after = result.input_bytes or 0, result.output_bytes or 0
        self._bytes_in += before
        self._bytes_out += after
        self._kinds["exact" if result.exact else "lossy"] += 1
        self._kinds["larger"] += after > before > 0
        # Only pictures that the default made lossy as photographs are counted. With a goal `why` is
        # None, and keeping a lossy source exact would only make it larger.
        self._photographs += PHOTOGRAPH in (result.why or "") and result.psnr is not None

    def _columns(self) -> float:
        return columns_of(sys.stderr if self._stdout_is_taken else sys.stdout)

    def _print(self, line: str, *, error: bool = False) -> None:
        self._last_line = time.monotonic()
        error = error or self._stdout_is_taken
        # rich prints the line above the bar, and `out` does not interpret markup.
        if self._bar and (error or sys.stdout.isatty()):
            self._bar.console.out(printable(line), highlight=False)
            return
        try:
            click.echo(printable(line), err=error)
        except OSError as failure:  # A closed pipe or a full disk must not stop the batch.
            os.dup2(
                os.open(os.devnull, os.O_WRONLY), (sys.stderr if error else sys.stdout).fileno()
            )
            if not isinstance(failure, BrokenPipeError):
                self.has_failed = True
                self._print(f"error: cannot write the report: {reason_for(failure)}", error=True)
