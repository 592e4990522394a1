"""What a second aligner gains, and how many workers one coordinator can keep busy.

    python -m benchmarks.workers CORPUS --pair zh-en [--raw]

CORPUS is tab-separated, and tokenized unless --raw. This process is the coordinator of `run`. It
can keep as many workers busy as their CPU time is times its own, if each has a core. Exits with 1
if a target is missed.
"""

import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import psutil

from benchmarks.arguments import corpus_parser
from benchmarks.processes import Server, working
from benchmarks.serving import read_pairs
from phrasemill.formats.pairs import Pair
from phrasemill.languages import LanguagePair
from phrasemill.runtime.broker import Broker
from phrasemill.runtime.worker_kinds import Stage
from phrasemill.settings import MODEL_CAP, Settings
from phrasemill.word_model.passes import Pass
from phrasemill_coordinator.catalog import corpora, ledger
from phrasemill_coordinator.catalog.database_file import DatabaseFile
from phrasemill_coordinator.dispatch.dispatcher import Dispatcher
from phrasemill_coordinator.owner import own
from phrasemill_coordinator.scheduling import batch_policy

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


def run(pairs: list[Pair], settings: Settings, aligners: int) -> Run:
    stages = [*[Stage.ALIGNER] * aligners, Stage.EXTRACTOR, Stage.FILTER]
    with (
        tempfile.TemporaryDirectory() as name,
        Server() as server,
        working(Path(name), server, stages) as workers,
        own(DatabaseFile(Path(name, "workspace")), settings, print) as owner,
    ):
        with owner.database.transaction() as store:
            number = corpora.open_input(store, "corpus", "corpus", None)
            batches = corpora.add(store, number, pairs, settings)
            corpora.admit(store, number, "corpus")
            ledger.plan_passes(store)

        def clocks() -> Clocks:
            spent = (sum(_cpu(w.process) for s, w in workers if s is stage) for stage in Stage)
            return Clocks(time.monotonic(), time.process_time(), _cpu(server.process), *spent)

        def watch(progress: batch_policy.Progress) -> None:
            if progress.step is not Pass.FINAL:
                learnt[:] = [clocks()]

        learnt = [start := clocks()]
        courier = Dispatcher(owner.database, Broker(server.url), MODEL_CAP)
        batch_policy.drain(
            owner.database, courier, len(stages) + aligners, batch_policy.Audience(watch, print)
        )
        return Run(len(batches), learnt[0].since(start), clocks().since(start))


def _cpu(process: psutil.Process) -> float:
    return sum(process.cpu_times()[:2])


def main() -> None:
    parser = corpus_parser(__doc__)
    parser.add_argument("--raw", action="store_true")
    given = parser.parse_args()
    pairs = [Pair(line, *sides) for line, sides in enumerate(read_pairs(given.corpus), 1)]
    settings = Settings(LanguagePair.parse(given.pair), tokenized=not given.raw)
    rounds = [[run(pairs, settings, aligners) for aligners in (1, 2)] for _ in range(ROUNDS)]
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
