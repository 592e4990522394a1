"""Whether memory follows the backlog: with no extractor, a corpus is queued once, or ten times.

    python -m benchmarks.backlog CORPUS --pair zh-en

CORPUS is tokenized and tab-separated. Each copy is a corpus of its own, which is the harder case.
Peaks are the kernel's own records, so this needs Linux. Exits with 1 if the target is missed.
"""

import re
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.arguments import corpus_parser
from benchmarks.processes import Part, deployed
from benchmarks.serving import POLL_SECONDS
from phrasemill.messages.pipeline import Stage
from phrasemill.runtime.broker import Broker

COPIES, TARGET = 10, 1.2
# Long enough for the coordinator to send more, if it were going to.
WATCH_SECONDS = 15


def peaks(corpus: Path, pair: str, copies: int) -> list[int]:
    with (
        tempfile.TemporaryDirectory() as folder,
        deployed(Path(folder), pair, [Stage.ALIGNER, Stage.ALIGNER, Stage.FILTER]) as deployment,
    ):
        server, coordinator, _, served = deployment
        for number in range(copies):
            served.ingest(corpus, "--corpus", f"copy{number}", "--append")
        while served.client.status().queues[Stage.ALIGNER]:
            time.sleep(POLL_SECONDS)
        time.sleep(WATCH_SECONDS)
        status, info = served.client.status(), Broker(server.url).redis.info("memory")
        found = [info["used_memory_peak"], _peak(server), _peak(coordinator)]
    data, redis, own = (round(size / 1e6) for size in found)
    print(
        f"{status.pending:,} pairs pending, {status.queues[Stage.EXTRACTOR]} batches in Redis: "
        f"its data {data} MB, its process {redis} MB, the coordinator {own} MB"
    )
    return found


def _peak(part: Part) -> int:
    status = Path(f"/proc/{part.process.pid}/status").read_text()
    return 1024 * int(re.findall(r"VmHWM:\s*(\d+)", status)[0])


def main() -> None:
    given = corpus_parser(__doc__).parse_args()
    once, often = (peaks(given.corpus, given.pair, copies) for copies in (1, COPIES))
    ratios = np.divide(often, once)
    print(f"{', '.join(f'{ratio:.2f}' for ratio in ratios)} times (target {TARGET})")
    sys.exit(bool(ratios.max() > TARGET))


if __name__ == "__main__":
    main()
