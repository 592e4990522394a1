"""Measure what a second aligner gains, and how many workers one coordinator can keep busy.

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
from benchmarks.processes import RedisServer, run_workers
from phrasemill.api.ingest.input_files import InputFiles
from phrasemill.api.reporter import Reporter
from phrasemill.languages import LanguagePair
from phrasemill.messages.pipeline import Stage
from phrasemill.settings import Settings
from phrasemill.word_model.passes import PASS_TITLES
from phrasemill_cli.stack.embedded_stack import EmbeddedStack
from phrasemill_coordinator.workspace import Location

MIN_GAIN = 1.7
MIN_WORKERS = 30
ROUNDS = 3


class Clocks(NamedTuple):
    """The wall time, and the CPU time of each kind of process, in seconds."""

    wall: float
    coordinator: float
    server: float
    aligner: float
    extractor: float
    filter: float

    def since(self, start: "Clocks") -> "Clocks":
        return Clocks(*(now - then for now, then in zip(self, start, strict=True)))

    @property
    def workers_fed(self) -> float:
        """Return how many workers the coordinator could keep busy, if each had a core."""
        return (self.aligner + self.extractor + self.filter) / self.coordinator


class RunTimes(NamedTuple):
    """A run's number of batches, and its times for the learning passes and in all."""

    batches: int
    learning: Clocks
    whole: Clocks


def time_run(corpus: Path, settings: Settings, aligners: int) -> RunTimes:
    """Process the corpus with this many aligners, and return the times."""
    stages = [*[Stage.ALIGNER] * aligners, Stage.EXTRACTOR, Stage.FILTER]
    with (
        tempfile.TemporaryDirectory() as name,
        RedisServer() as server,
        run_workers(Path(name), server, stages) as workers,
        Location(Path(name, "workspace"), reporter=(timer := _LearningTimer())).own(
            stack := EmbeddedStack(server.url, 0), settings
        ) as workspace,
    ):
        stack.capacity = len(stages) + aligners
        workspace.ingest(InputFiles([str(corpus)]).validate(settings, print), wait=False)

        def stage_cpu(stage: Stage) -> float:
            return sum(_cpu(worker.process) for kind, worker in workers if kind is stage)

        def clocks() -> Clocks:
            return Clocks(
                wall=time.monotonic(),
                coordinator=time.process_time(),
                server=_cpu(server.process),
                aligner=stage_cpu(Stage.ALIGNER),
                extractor=stage_cpu(Stage.EXTRACTOR),
                filter=stage_cpu(Stage.FILTER),
            )

        timer.clocks = clocks
        start = clocks()
        workspace.process()
        whole = clocks().since(start)
        return RunTimes(workspace.check().batches, timer.end.since(start), whole)


class _LearningTimer(Reporter):
    """Reads the clocks after each round of a learning pass, and so knows when those ended."""

    clocks: Callable[[], Clocks]
    end: Clocks

    def show(self, label: str, done: int, total: int, unit: str = "pair") -> None:
        if label in PASS_TITLES.values():
            self.end = self.clocks()


def _cpu(process: psutil.Process) -> float:
    times = process.cpu_times()
    return times.user + times.system


def main() -> None:
    parser = corpus_parser(__doc__)
    parser.add_argument("--raw", action="store_true")
    arguments = parser.parse_args()
    settings = Settings(LanguagePair.parse(arguments.pair), tokenized=not arguments.raw)
    rounds = [
        [time_run(arguments.corpus, settings, aligners) for aligners in (1, 2)]
        for _ in range(ROUNDS)
    ]
    one_aligner, two_aligners = (
        min(runs, key=lambda r: r.learning.wall) for runs in zip(*rounds, strict=True)
    )
    gain = one_aligner.learning.wall / two_aligners.learning.wall
    print(
        f"Learning takes one aligner {one_aligner.learning.wall:.1f} s, "
        f"and two {two_aligners.learning.wall:.1f}"
    )
    print(f"Two are {gain:.2f} times as fast (target {MIN_GAIN})\n")
    print(
        f"{'CPU ms for a batch':20}", *(f"{name:>12}" for name in Clocks._fields[1:]), "  workers"
    )
    for name, spent in (
        ("Learning", one_aligner.learning),
        ("The last pass", one_aligner.whole.since(one_aligner.learning)),
        ("In all", one_aligner.whole),
    ):
        cells = (f"{1000 * seconds / one_aligner.batches:12.0f}" for seconds in spent[1:])
        print(f"{name:20}", *cells, f"{spent.workers_fed:9.1f}")
    print(f"The target is {MIN_WORKERS} workers.")
    sys.exit(gain < MIN_GAIN or one_aligner.whole.workers_fed < MIN_WORKERS)


if __name__ == "__main__":
    main()
