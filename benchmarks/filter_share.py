"""The filter workers' share of a run's CPU time.

    python -m benchmarks.filter_share CORPUS --pair zh-en

CORPUS is tokenized and tab-separated. Exits with 1 if the target is missed.
"""

import argparse
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

from benchmarks.measure import children_cpu, measure
from benchmarks.serving import COMMAND

MOST_SHARE = 0.25
SAMPLE_SECONDS = 0.05


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--pair", required=True)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        run = [*COMMAND, "run", arguments.corpus, "--pair", arguments.pair, "--tokenized"]
        run += ["--workers", "1", "-w"]
        measure([*run, Path(name, "warm")])
        before = children_cpu()
        *_, aligner, extractor, filter = descendants_cpu([*run, Path(name, "timed")])
        total = children_cpu() - before
    print(f"aligner {aligner:.1f} s, extractor {extractor:.1f} s, filter {filter:.1f} s")
    print(f"of {total:.1f} s in all, the filter has {filter / total:.2f} (target {MOST_SHARE})")
    sys.exit(filter > MOST_SHARE * total)


def descendants_cpu(command: list[object]) -> list[float]:
    """In the order of their starts. The workers start last, in the order of their stages."""
    seconds: dict[tuple[float, int], float] = {}
    with psutil.Popen(list(map(str, command))) as process:
        while process.poll() is None:
            with suppress(psutil.Error):
                for child in process.children(recursive=True):
                    seconds[child.create_time(), child.pid] = sum(child.cpu_times()[:2])
            time.sleep(SAMPLE_SECONDS)
    if process.returncode:
        sys.exit("The run failed.")
    return [seconds[start] for start in sorted(seconds)]


if __name__ == "__main__":
    main()
