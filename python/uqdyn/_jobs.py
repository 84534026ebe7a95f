"""Waits for the compiled part, with a progress bar and an ear for Ctrl-C."""

import sys
import time
from typing import Any

from . import _core
from ._errors import warn

POLL_MILLISECONDS = 100

QUIET_SECONDS = 0.5
"""Shorter work shows no bar."""

BAR_WIDTH = 30


class Bar:
    """One line on standard error, in a terminal or a notebook."""

    def __init__(self, is_wanted: bool, unit: str = "samples") -> None:
        stream = sys.stderr
        in_notebook = type(stream).__module__.startswith("ipykernel")
        self._is_shown = is_wanted and stream is not None and (in_notebook or stream.isatty())
        self._unit = unit
        self._start = self._drawn_at = time.monotonic()
        self._first: tuple[float, int, int] | None = None
        self._width = 0

    def show(self, done: int, total: int) -> None:
        now = time.monotonic()
        if not self._is_shown or now - self._start < QUIET_SECONDS or now - self._drawn_at < 0.09:
            return
        self._drawn_at = now
        if total == 0:
            self._draw(f"Reading and solving, {now - self._start:.0f} s")
            return
        if self._first is None or done < self._first[1] or total != self._first[2]:
            self._first = (now, done, total)
        since, done_then, _ = self._first
        left = f", {(total - done) * (now - since) / (done - done_then):.0f} s left" if done > done_then else ""
        filled = BAR_WIDTH * min(done, total) // total
        self._draw(f"[{'#' * filled:{BAR_WIDTH}}] {done}/{total} {self._unit}{left}")

    def clear(self) -> None:
        if self._width:
            self._draw("", end="\r")

    def _draw(self, line: str, end: str = "") -> None:
        self._width = max(self._width, len(line))
        print(f"\r{line:{self._width}}", end=end, file=sys.stderr, flush=True)


def wait(job: _core.Job, progress: bool = False) -> Any:
    """The job's answer. Its warnings become Python's."""
    bar = Bar(progress)
    try:
        while (answer := job.wait(POLL_MILLISECONDS)) is None:
            bar.show(*job.progress())
    finally:
        job.cancel()
        bar.clear()
    warn(job.warnings())
    return answer
