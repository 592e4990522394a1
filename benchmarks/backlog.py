"""Measure whether memory grows with the backlog, by queuing a corpus once and then ten times.

    python -m benchmarks.backlog CORPUS --pair zh-en

CORPUS is tokenized and tab-separated. No extractor runs, so the backlog stays. Each copy is a
corpus of its own, which is the harder case. Peaks are the kernel's own records, so this needs
Linux. Exits with 1 if the target is missed.
"""

import re
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.arguments import corpus_parser
from benchmarks.processes import ManagedProcess, deploy
from benchmarks.serving import POLL_SECONDS
from phrasemill.messages.pipeline import Stage
from phrasemill.runtime.broker import Broker

COPIES = 10
MAX_GROWTH = 1.2
# This is long enough for the coordinator to send more, if it were going to.
WATCH_SECONDS = 15


def peak_memory(corpus: Path, pair: str, copies: int) -> list[int]:
    """Return the peak bytes of Redis's data, of its process and of the coordinator."""
    with (
        tempfile.TemporaryDirectory() as folder,
        deploy(Path(folder), pair, [Stage.ALIGNER, Stage.ALIGNER, Stage.FILTER]) as deployment,
    ):
        server, coordinator, _, service = deployment
        for number in range(copies):
            service.ingest(corpus, "--corpus", f"copy{number}", "--append")
        while service.client.status().queues[Stage.ALIGNER]:
            time.sleep(POLL_SECONDS)
        time.sleep(WATCH_SECONDS)
        status = service.client.status()
        info = Broker(server.url).redis.info("memory")
        peaks = [info["used_memory_peak"], _peak_resident(server), _peak_resident(coordinator)]
    data_mb, redis_mb, coordinator_mb = (round(size / 1e6) for size in peaks)
    print(
        f"{status.pending:,} pairs pending, {status.queues[Stage.EXTRACTOR]} batches in Redis: "
        f"its data {data_mb} MB, its process {redis_mb} MB, the coordinator {coordinator_mb} MB"
    )
    return peaks


def _peak_resident(managed: ManagedProcess) -> int:
    status = Path(f"/proc/{managed.process.pid}/status").read_text()
    return 1024 * int(re.findall(r"VmHWM:\s*(\d+)", status)[0])


def main() -> None:
    arguments = corpus_parser(__doc__).parse_args()
    small, large = (peak_memory(arguments.corpus, arguments.pair, copies) for copies in (1, COPIES))
    ratios = np.divide(large, small)
    print(f"{', '.join(f'{ratio:.2f}' for ratio in ratios)} times (target {MAX_GROWTH})")
    sys.exit(bool(ratios.max() > MAX_GROWTH))


if __name__ == "__main__":
    main()
