"""Inject random faults while pairs keep coming, time each recovery, and check each pair's count.

    python -m benchmarks.soak CORPUS --pair zh-en [--faults 100] [--seed 0] [--s3]

CORPUS is tokenized and tab-separated. The store is a folder, or with --s3 a bucket of SeaweedFS.
The seed fixes the faults and their order; what each one
interrupts is up to timing. Exits with 1 if a target is missed.
"""

import random
import subprocess
import sys
import tempfile
import threading
import time
from collections import Counter, defaultdict
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, closing
from functools import partial
from itertools import count
from pathlib import Path
from statistics import median

from benchmarks.arguments import corpus_parser
from benchmarks.measure import PHRASEMILL
from benchmarks.processes import Deployment, ManagedProcess, deploy
from benchmarks.serving import Pairs, read_pairs
from benchmarks.store_faults import FolderFaults, S3Faults, StoreFaults, orphans
from phrasemill.api.connection import Connection
from phrasemill.api.remote_workspace import RemoteWorkspace
from phrasemill.messages.pipeline import Stage
from phrasemill.runtime.broker import LEASE_SECONDS, Broker, key
from phrasemill.runtime.worker_kinds import REDUCER

WORKERS = [Stage.ALIGNER, Stage.ALIGNER, Stage.EXTRACTOR, Stage.FILTER, REDUCER, REDUCER]
PAUSE_SECONDS = LEASE_SECONDS + 4
STORE_FAULT_SECONDS = 4
POST_SECONDS = 0.25
MAX_POST_PAIRS = 40
# A fault waits this long at most for a moment when it has a job to interrupt.
JOB_WAIT_SECONDS = 10
SMALL_JOB_SECONDS = 0.2  # A job that outlasts this is taken to be a frozen worker's.
# This only ends the soak if the service never recovers.
TIMEOUT_SECONDS = 180


class Feeder:
    """Posts pairs, each made unique by a number, and remembers those that were acknowledged."""

    def __init__(self, deployment: Deployment, pairs: Pairs, seed: int) -> None:
        self.acknowledged: Counter[tuple[str, str]] = Counter()
        self.last_batch = 0
        self.refused = 0  # The pairs that were rejected as they were posted, for being too long.
        self.stopping = threading.Event()
        self._client = deployment.service.client
        self._pairs = pairs
        self._generator = random.Random(seed)
        self._numbers = count()
        self._lock = threading.Lock()

    def post(self) -> None:
        with self._lock:
            chosen = self._generator.sample(self._pairs, self._generator.randint(1, MAX_POST_PAIRS))
            pairs = [(f"{source} {next(self._numbers)}", target) for source, target in chosen]
            receipt = self._client.add("soak", pairs)
            rejected = {rejection.index for rejection in receipt.rejected}
            self.acknowledged.update(p for k, p in enumerate(pairs) if k not in rejected)
            self.refused += len(rejected)
            self.last_batch = max(self.last_batch, *(receipt.batches or [0]))

    def run(self) -> None:
        while not self.stopping.wait(POST_SECONDS):
            self.post()


class Faults:
    """The faults that can be injected. Each returns the time from which recovery is counted."""

    def __init__(self, deployment: Deployment, store: StoreFaults) -> None:
        self._broker = Broker(deployment.server.url)
        coordinator, server = deployment.coordinator, deployment.server
        workers = dict(deployment.workers)
        self.by_name: dict[str, Callable[[], float]] = {
            **{f"{s} killed": partial(self._kill, managed, s) for s, managed in workers.items()},
            "coordinator killed": partial(self._kill, coordinator),
            "Redis killed": partial(self._kill, server),
            "Redis flushed": self._flush,
            "Redis paused": partial(self._pause, server),
            "coordinator paused": partial(self._pause, coordinator),
            "aligner paused": partial(self._pause, workers[Stage.ALIGNER], Stage.ALIGNER),
            "store away": partial(self._disturb, store.away),
            "store failing": partial(self._disturb, store.failing),
        }

    def _disturb(self, fault: Callable[[], AbstractContextManager[None]]) -> float:
        self._wait_for_jobs("*", time.monotonic() + JOB_WAIT_SECONDS)
        with fault():
            time.sleep(STORE_FAULT_SECONDS)
        return time.monotonic()

    def _kill(self, managed: ManagedProcess, kind: str | None = None) -> float:
        self._freeze(managed, kind)
        killed = time.monotonic()
        managed.stop()
        managed.start()
        return killed

    def _flush(self) -> float:
        self._wait_for_jobs("*", time.monotonic() + JOB_WAIT_SECONDS)
        self._broker.redis.flushall()
        return time.monotonic()

    def _pause(self, managed: ManagedProcess, kind: str | None = None) -> float:
        self._freeze(managed, kind)
        time.sleep(PAUSE_SECONDS)
        managed.process.resume()
        return time.monotonic()

    def _freeze(self, managed: ManagedProcess, kind: str | None) -> None:
        """Suspend a process during some job, or, given a worker's `kind`, during its own."""
        deadline = time.monotonic() + JOB_WAIT_SECONDS
        while True:
            jobs = self._wait_for_jobs(kind or "*", deadline)
            managed.process.suspend()
            if kind is None or not jobs:
                return
            time.sleep(SMALL_JOB_SECONDS)
            if self._broker.redis.exists(*jobs):
                return
            managed.process.resume()

    def _wait_for_jobs(self, kind: str, deadline: float) -> list[bytes]:
        """Wait for a kind's running jobs and return their keys, or none at the deadline."""
        while time.monotonic() < deadline:
            if jobs := list(self._broker.redis.scan_iter(key("begun", f"*-{kind}"), 1000)):
                return jobs
            time.sleep(0.001)
        return []


def _wait_for_recovery(deployment: Deployment, feeder: Feeder) -> None:
    """Wait until a new post is searchable, and so is all that was acknowledged before it."""
    feeder.post()
    deadline = time.monotonic() + TIMEOUT_SECONDS
    with closing(RemoteWorkspace(Connection(deployment.service.url))) as remote:
        for _ in remote.poll_pending("soak", (0, feeder.last_batch), lambda problem: None):
            if time.monotonic() > deadline:
                sys.exit(f"No recovery in {TIMEOUT_SECONDS} s: {remote.status().problems}")


def soak(corpus: Path, pair: str, folder: Path, faults: int, seed: int, store: StoreFaults) -> bool:
    """Inject the faults, print the figures, and return whether each pair counts exactly once."""
    generator = random.Random(seed)
    times = defaultdict(list)
    with (
        deploy(folder, pair, WORKERS, "--store", store.url) as deployment,
        ThreadPoolExecutor(1) as pool,
    ):
        feeder = Feeder(deployment, read_pairs(corpus), seed)
        injectors = Faults(deployment, store).by_name
        feeding = pool.submit(feeder.run)
        try:
            for number in range(1, faults + 1):
                time.sleep(generator.random())
                name = generator.choice(list(injectors))
                since = injectors[name]()
                _wait_for_recovery(deployment, feeder)
                times[name].append(time.monotonic() - since)
                print(f"{number}: {name}, {times[name][-1]:.1f} s", file=sys.stderr, flush=True)
        finally:
            feeder.stopping.set()
        feeding.result()
        deployment.service.wait_until_idle()
        deployment.service.client.export(folder / "out.links")
        check = subprocess.run([*PHRASEMILL, "check", "--url", deployment.service.url], check=False)
        resent = deployment.coordinator.log.read_text().count('"batch lost"')
        rejected = deployment.service.client.status().rejected - feeder.refused
        deployment.coordinator.process.terminate()  # It collects garbage as it stops.
        deployment.coordinator.process.wait()
        left = orphans(folder / "served")
    for name, seconds in sorted(times.items()):
        print(
            f"{name}: {len(seconds)} times, median {median(seconds):.1f}, most {max(seconds):.1f} s"
        )
    stored = Counter(read_pairs(folder / "out.links"))
    sent = feeder.acknowledged
    print(
        f"{sent.total():,} pairs acknowledged, {resent} jobs sent again: "
        f"{(sent - stored).total()} pairs lost, {(stored - sent).total()} counted twice, "
        f"{rejected} rejected later, and {len(left)} files left that nothing needs"
    )
    return stored == sent and not (check.returncode or rejected or left)


def main() -> None:
    parser = corpus_parser(__doc__)
    parser.add_argument("--faults", type=int, default=100)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--s3", action="store_true")
    given = parser.parse_args()
    with (
        tempfile.TemporaryDirectory() as name,
        closing(S3Faults() if given.s3 else FolderFaults(Path(name, "store"))) as store,
    ):
        sys.exit(not soak(given.corpus, given.pair, Path(name), given.faults, given.seed, store))


if __name__ == "__main__":
    main()
