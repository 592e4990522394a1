"""Simulate many workers, to see how many one coordinator, Redis and the store can keep busy.

    python -m benchmarks.simulation CORPUS --pair zh-en [--copies 52] [--workers 1 32]
        [--recording FOLDER]

CORPUS is tokenized and tab-separated. It is first run to a table by a real worker for each core,
which records its jobs. Then it is run again for each number of `recorded_workers`, which sleep in
place of working. This process is the coordinator. A recording that is named is kept, and is used
again if it is there. Exits with 1 if the target is missed.
"""

import shutil
import sys
import tempfile
import time
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.arguments import corpus_parser
from benchmarks.copies import add_copy_arguments, write_copies
from benchmarks.measure import time_call
from benchmarks.processes import ManagedProcess, RedisServer
from benchmarks.recorded_workers import read_recording
from benchmarks.serving import POLL_SECONDS
from benchmarks.workers import run_to_table
from phrasemill.api.configuration import ConfigSpec
from phrasemill.languages import LanguagePair
from phrasemill.runtime import worker_registry
from phrasemill.runtime.broker import Broker
from phrasemill.system.cores import cores
from phrasemill_cli import startup

MIN_EFFICIENCY = 26 / 32


def time_run(mode: str, workers: int, corpus: Path, spec: ConfigSpec, recording: Path) -> float:
    """Return the seconds from the file to the written table, once the workers have started."""
    folder = Path(tempfile.mkdtemp(dir=recording.parent))
    with RedisServer() as server, ExitStack() as stack:
        stack.callback(shutil.rmtree, folder)
        command = [sys.executable, "-m", "benchmarks.recorded_workers", mode, server.url, recording]
        for number in range(workers):
            stack.enter_context(ManagedProcess(command, folder / f"worker{number}.log"))
        broker, member = Broker(server.url), worker_registry.Member("benchmark", "")
        while (
            min(worker_registry.count_workers(worker_registry.register(broker, member)).values())
            < workers
        ):
            time.sleep(POLL_SECONDS)
        return time_call(
            partial(run_to_table, corpus, spec, server.url, folder / "w", folder / "table")
        )


def main() -> None:
    parser = corpus_parser(__doc__)
    parser.add_argument("--workers", type=int, nargs="*", default=[1, 32])
    parser.add_argument("--recording", type=Path)
    add_copy_arguments(parser, 52)
    given = parser.parse_args()
    startup.tune()
    np.seterr(all="ignore")  # The run's summary looks entries up in an index of borrowed files.
    spec = ConfigSpec({"pair": LanguagePair.parse(given.pair), "tokenized": True})
    with tempfile.TemporaryDirectory() as name:
        recording = (given.recording or Path(name, "recording")).absolute()
        corpus = recording / "corpus.tsv"  # Its path is in the recorded requests.
        if not recording.exists():
            recording.mkdir()
            write_copies(given.corpus, corpus, given.copies, distinct=given.distinct)
            print(f"Recorded in {time_run('record', cores(), corpus, spec, recording):.0f} s.")
        records = read_recording(recording)
        batches, work = sum(r.job == "FilterJob" for r in records), sum(r.seconds for r in records)
        print(
            f"{batches:,} batches, and {len(records):,} jobs of {work:,.0f} s in all.", flush=True
        )
        seconds = {}
        for workers in given.workers:
            seconds[workers] = time_run("replay", workers, corpus, spec, recording)
            print(f"Workers: {workers}. Seconds: {seconds[workers]:,.1f}.", flush=True)
    if 1 in seconds:
        ratio = seconds[1] / seconds[most := max(seconds)]
        print(f"{most} are {ratio:.1f} times as fast as one (target {MIN_EFFICIENCY * most:.0f}).")
        sys.exit(ratio < MIN_EFFICIENCY * most)


if __name__ == "__main__":
    main()
