"""Show what a command is doing, how far it is, and the time since it began."""

import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any

from network.errors import InputError
from network.progress import listening

DELAY_VARIABLE = "SKYTOLL_PROGRESS_DELAY"
DELAY_SECONDS, SECONDS_BETWEEN_LINES = 2.0, 10.0


class Stopwatch:
    """The time that one command has taken, and when its next plain line is due."""

    def __init__(self, delay: float, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock, self._start = clock, clock()
        self._due = delay

    def elapsed(self) -> str:
        """The time so far, such as "1:07"."""
        minutes, seconds = divmod(int(self._clock() - self._start), 60)
        return f"{minutes}:{seconds:02}"

    def take_turn(self) -> bool:
        """Whether a line is due. If it is, the next one is put off."""
        now = self._clock() - self._start
        if now < self._due:
            return False
        self._due = now + SECONDS_BETWEEN_LINES
        return True


@dataclass
class Stage:
    """One stage of a command, such as loading or solving.

    `count` has the stage's own parts done and their total, and `step` the latest report from within
    a part. Each is replaced whole, since another thread reads them.
    """

    description: str
    stopwatch: Stopwatch
    count: tuple[int, int] = (0, 0)
    step: tuple[str, int, int] = ("", 0, 0)

    def advance(self, done: int, total: int) -> None:
        """Finish a part, and with it the step that was reported from within it."""
        self.count, self.step = (done, total), ("", 0, 0)

    def hear(self, step: str, done: int, total: int) -> None:
        """Take a report from `network.progress`."""
        self.step = step, done, total

    def text(self) -> str:
        """Such as "Playing rounds, 3 of 200: checking each provider, 12 of 39"."""
        parts = (self.description, *self.count), self.step
        return ": ".join(
            f"{name}, {done:,} of {total:,}" if total else name
            for name, done, total in parts
            if name
        )

    def print_if_due(self) -> None:
        """Write a plain line on standard error, unless it is too soon."""
        if self.stopwatch.take_turn():
            with suppress(OSError):  # A closed pipe is no reason to stop the work.
                sys.stderr.write(f"[{self.stopwatch.elapsed()}] {self.text()}\n")
                sys.stderr.flush()


_stopwatch: ContextVar[Stopwatch | None] = ContextVar("stopwatch", default=None)


@contextmanager
def timing_a_command() -> Iterator[None]:
    """Let all stages within the block share one stopwatch, so that several short ones add up."""
    token = _stopwatch.set(Stopwatch(_delay()))
    try:
        yield
    finally:
        _stopwatch.reset(token)


@contextmanager
def progress(description: str) -> Iterator[Callable[[int, int], None]]:
    """Show a stage on standard error while the block runs, with the reports from within it.

    A terminal gets a bar that then vanishes, and a file or a pipe gets an occasional line. The
    function that is yielded takes the number of the stage's own parts done, and their total.
    """
    stage = Stage(description, _stopwatch.get() or Stopwatch(_delay()))
    can_redraw = sys.stderr.isatty() and os.environ.get("TERM") not in ("dumb", "unknown")
    with listening(stage.hear), _as_a_bar(stage) if can_redraw else _as_lines(stage):
        yield stage.advance


def _delay() -> float:
    text = os.environ.get(DELAY_VARIABLE) or DELAY_SECONDS
    with suppress(ValueError):
        if float(text) >= 0:
            return float(text)
    raise InputError(f"{DELAY_VARIABLE} is {text!r}, and must be a number of seconds, or inf.")


@contextmanager
def _as_lines(stage: Stage) -> Iterator[None]:
    finished = threading.Event()

    def watch() -> None:
        while not finished.wait(0.1):
            stage.print_if_due()

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        finished.set()
        watcher.join()


@contextmanager
def _as_a_bar(stage: Stage) -> Iterator[None]:
    from rich.console import Console
    from rich.live import Live
    from rich.progress_bar import ProgressBar
    from rich.table import Table
    from rich.text import Text

    def drawn() -> Any:
        done, total = stage.count if stage.count[1] else stage.step[1:]
        row = Table.grid(padding=(0, 1), expand=True)
        row.add_column(no_wrap=True)
        row.add_column(no_wrap=True)
        row.add_column(ratio=1)  # A long text wraps, so that its counts are never cut off.
        bar = ProgressBar(total or None, done, width=12)
        row.add_row(stage.stopwatch.elapsed(), bar, Text(stage.text()))
        return row

    console = Console(stderr=True)
    with Live(console=console, get_renderable=drawn, transient=True, redirect_stdout=False):
        yield
