"""What a second aligner gains, and how many workers one coordinator can keep busy.

    python -m benchmarks.workers CORPUS --pair zh-en [--raw]

CORPUS is tab-separated, and tokenized unless --raw. This process is the coordinator of `run`. It
can keep as many workers busy as their CPU time is times its own, if each has a core. Exits with 1
if a target is missed.
"""

import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import psutil

from benchmarks.arguments import corpus_parser
from benchmarks.processes import Server, working
from phrasemill.api.ingest.input_files import InputFiles
from phrasemill.api.reporter import Reporter
from phrasemill.languages import LanguagePair
from phrasemill.messages.pipeline import Stage
from phrasemill.settings import Settings
from phrasemill.word_model.passes import LEARNING_LABELS
from phrasemill_cli.stack.embedded_stack import EmbeddedStack
from phrasemill_coordinator.workspace import Location

LEAST_GAIN, LEAST_WORKERS = 1.7, 30
ROUNDS = 3


class Clocks(NamedTuple):
    wall: float
    coordinator: float  # CPU seconds, as are the rest.
    server: float
    aligner: float
    extractor: float
    filter: float

    def since(self, start: "Clocks") -> "Clocks":
        return Clocks(*(now - then for now, then in zip(self, start, strict=True)))

    @property
    def workers_fed(self) -> float:
        return (self.aligner + self.extractor + self.filter) / self.coordinator


class Run(NamedTuple):
    batches: int
    learning: Clocks
    whole: Clocks


def run(corpus: Path, settings: Settings, aligners: int) -> Run:
    stages = [*[Stage.ALIGNER] * aligners, Stage.EXTRACTOR, Stage.FILTER]
    with (
        tempfile.TemporaryDirectory() as name,
        Server() as server,
        working(Path(name), server, stages) as workers,
        Location(Path(name, "workspace"), reporter=(timer := _LearningTimer())).own(
            stack := EmbeddedStack(server.url, 0), settings
        ) as workspace,
    ):
        stack.capacity = len(stages) + aligners
        workspace.ingest(InputFiles([str(corpus)]).validate(settings, print), wait=False)

        def clocks() -> Clocks:
            spent = (sum(_cpu(w.process) for s, w in workers if s is stage) for stage in Stage)
            return Clocks(time.monotonic(), time.process_time(), _cpu(server.process), *spent)

        timer.clocks, start = clocks, clocks()
        workspace.process()
        whole = clocks().since(start)
        return Run(workspace.check().batches, timer.end.since(start), whole)


class _LearningTimer(Reporter):
    """Reads the clocks after each round of a learning pass, and so knows when those ended."""

    clocks: Callable[[], Clocks]
    end: Clocks

    def show(self, label: str, done: int, total: int, unit: str = "pair") -> None:
        if label in LEARNING_LABELS.values():
            self.end = self.clocks()


def _cpu(process: psutil.Process) -> float:
    return sum(process.cpu_times()[:2])


def main() -> None:
    parser = corpus_parser(__doc__)
    parser.add_argument("--raw", action="store_true")
    given = parser.parse_args()
    settings = Settings(LanguagePair.parse(given.pair), tokenized=not given.raw)
    rounds = [[run(given.corpus, settings, aligners) for aligners in (1, 2)] for _ in range(ROUNDS)]
    one, two = (min(runs, key=lambda r: r.learning.wall) for runs in zip(*rounds, strict=True))
    gain = one.learning.wall / two.learning.wall
    print(f"Learning takes one aligner {one.learning.wall:.1f} s, and two {two.learning.wall:.1f}")
    print(f"Two are {gain:.2f} times as fast (target {LEAST_GAIN})\n")
    print(
        f"{'CPU ms for a batch':20}", *(f"{name:>12}" for name in Clocks._fields[1:]), "  workers"
    )
    for name, spent in (
        ("Learning", one.learning),
        ("The last pass", one.whole.since(one.learning)),
        ("In all", one.whole),
    ):
        each = (f"{1000 * seconds / one.batches:12.0f}" for seconds in spent[1:])
        print(f"{name:20}", *each, f"{spent.workers_fed:9.1f}")
    print(f"The target is {LEAST_WORKERS} workers.")
    sys.exit(gain < LEAST_GAIN or one.whole.workers_fed < LEAST_WORKERS)


if __name__ == "__main__":
    main()
