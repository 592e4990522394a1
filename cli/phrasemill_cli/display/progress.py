"""Shows progress: as bars on a terminal, and as a plain line for each step anywhere else."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from typing import TYPE_CHECKING

from phrasemill.api.reporter import Reporter
from phrasemill.plurals import counted
from phrasemill_cli.display.terminal import notify, printable

if TYPE_CHECKING:
    from rich import progress as bars

# A log gets a line at least this often, so that a long step is seen to be moving.
LOG_SECONDS = 30


class Display(Reporter):
    """A reporter that writes messages and progress to standard error."""

    def __init__(self) -> None:
        super().__init__(notify)
        self._bars: bars.Progress | None = None
        self._bar_ids: dict[str, bars.TaskID] = {}
        self._last_line = time.monotonic()

    @contextmanager
    def progress(self) -> Iterator[None]:
        self._bars = _make_bars() if sys.stderr.isatty() else None
        self._bar_ids = {}
        self._last_line = time.monotonic()
        with super().progress(), self._bars or nullcontext():
            yield

    def wait(self, title: str) -> None:
        if self._bars:
            self._bars.add_task(printable(title), total=None, detail="")
        else:
            notify(f"{title}...")

    def show(self, title: str, done: int, total: int, unit: str = "pair") -> None:
        if self._done.get(title) == done:
            return
        super().show(title, done, total)
        detail = f"{done:,} of {counted(total, unit)}"
        if self._bars:
            if title not in self._bar_ids:
                self._bar_ids[title] = self._bars.add_task(title, detail=detail)
            self._bars.update(self._bar_ids[title], completed=done, total=total, detail=detail)
        elif done == total or time.monotonic() - self._last_line > LOG_SECONDS:
            notify(f"{title}: {detail}")
            self._last_line = time.monotonic()


def _make_bars() -> "bars.Progress":
    from rich import progress as bars  # Only a terminal needs it.
    from rich.console import Console

    return bars.Progress(
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(),
        bars.TextColumn("{task.fields[detail]}"),
        bars.TimeElapsedColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
        refresh_per_second=4,
    )
