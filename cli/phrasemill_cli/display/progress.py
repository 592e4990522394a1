"""Progress by stage: bars on a terminal, and a plain line for each step anywhere else."""

import sys
import time
from collections.abc import Callable
from typing import TYPE_CHECKING, Self

from phrasemill.runtime.worker_kinds import Stage
from phrasemill.word_model.passes import WAVES, Pass
from phrasemill_cli.display.terminal import counted, notify, printable

if TYPE_CHECKING:
    from rich import progress as bars

    from phrasemill_coordinator.scheduling.batch_policy import Progress

# A log gets a line at least this often, so that a long step is seen to be moving.
LOG_SECONDS = 30

_FINAL_LABELS = {"aligner": "Aligning", "extractor": "Extracting", "filter": "Filtering"}


class Display:
    def __init__(self) -> None:
        self._bars = _make_bars() if sys.stderr.isatty() else None
        self._tasks: dict[str, bars.TaskID] = {}
        self._done: dict[str, int] = {}
        self._last_line = time.monotonic()

    def __enter__(self) -> Self:
        if self._bars:
            self._bars.start()
        return self

    def __exit__(self, *_: object) -> None:
        if self._bars:
            self._bars.stop()

    def wait(self, label: str) -> None:
        """A step whose length is not known."""
        if self._bars:
            self._bars.add_task(printable(label), total=None, detail="")
        else:
            notify(f"{label}...")

    def counter(self, label: str, total: int) -> Callable[[int], None]:
        """A function that takes the number of pairs done since it was last called."""
        return lambda pairs: self.show(label, self._done.get(label, 0) + pairs, total)

    def wave(self, progress: "Progress") -> None:
        for stage, pairs in progress.passed.items():
            if progress.step is Pass.SCORE:
                self.show("Scoring again", progress.passed[Stage.FILTER], progress.total)
            elif progress.step.makes_links:
                self.show(_FINAL_LABELS[stage], pairs, progress.total)
            elif stage == "aligner":
                self.show(learning_label(progress.step), pairs, progress.total)

    def show(self, label: str, done: int, total: int, unit: str = "pair") -> None:
        if self._done.get(label) == done:
            return
        self._done[label] = done
        detail = f"{done:,} of {counted(total, unit)}"
        if self._bars:
            if label not in self._tasks:
                self._tasks[label] = self._bars.add_task(label, detail=detail)
            self._bars.update(self._tasks[label], completed=done, total=total, detail=detail)
        elif done == total or time.monotonic() - self._last_line > LOG_SECONDS:
            notify(f"{label}: {detail}")
            self._last_line = time.monotonic()


def learning_label(step: Pass) -> str:
    return f"Learning, pass {WAVES.index(step) + 1} of {len(WAVES) - 1}"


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
