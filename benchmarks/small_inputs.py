"""Measure what many small inputs cost, beside one input with the same pairs.

    python -m benchmarks.small_inputs CORPUS --pair zh-en [--rounds 3]

CORPUS is tokenized and tab-separated. Files go to `run`. Corpora are posted one after another to
`serve`, and their cost is the CPU time of all its processes until it is idle. Exits with 1 if a
target is missed.
"""

import sys
import tempfile
from functools import partial
from pathlib import Path
from statistics import median

import psutil

from benchmarks.arguments import corpus_parser
from benchmarks.measure import PHRASEMILL, measure, process_cpu, time_call
from benchmarks.serving import Pairs, read_pairs, serve, write_rows

FILES, CORPORA, PAIRS_EACH = 500, 1000, 5
MAX_FILES_RATIO, MAX_CORPORA_RATIO, MAX_DELAY = 2, 5, 2


def divide(pairs: Pairs, parts: int) -> list[Pairs]:
    size = len(pairs) // parts
    return [pairs[k * size : (k + 1) * size] for k in range(parts)]


def run_files(parts: list[Pairs], pair: str) -> float:
    """Return the CPU seconds of a run with a file for each part."""
    with tempfile.TemporaryDirectory() as name:
        files = [write_rows(Path(name, f"part{k}.tsv"), part) for k, part in enumerate(parts)]
        flags = ["--pair", pair, "--tokenized", "-w", Path(name, "w"), "-o", Path(name, "table")]
        return measure([*PHRASEMILL, "run", *files, *flags], quiet=True).cpu


def post_corpora(parts: list[Pairs], other: Pairs, pair: str) -> tuple[float, float]:
    """Return a service's CPU seconds for a corpus from each part, and the next pair's delay.

    The first of the `other` pairs warms the service up, and the second is that next pair.
    """
    with tempfile.TemporaryDirectory() as name, serve(Path(name), pair) as service:
        service.client.add("first", other[:1], wait=True)
        coordinator = psutil.Process(service.pid)
        before = process_cpu(coordinator, *coordinator.children(recursive=True))
        for k, part in enumerate(parts):
            service.client.add(f"part{k}", part)
        delay = time_call(partial(service.client.add, "next", other[1:], wait=True))
        service.wait_until_idle()
        return process_cpu(coordinator, *coordinator.children(recursive=True)) - before, delay


def main() -> None:
    parser = corpus_parser(__doc__)
    parser.add_argument("--rounds", type=int, default=3)
    given = parser.parse_args()
    pairs = read_pairs(given.corpus)
    in_files, posted = pairs[: FILES * PAIRS_EACH], pairs[: CORPORA * PAIRS_EACH]
    rounds = []
    for _ in range(given.rounds):
        runs = [run_files(divide(in_files, count), given.pair) for count in (1, FILES)]
        (one, _), many = (
            post_corpora(divide(posted, n), pairs[-2:], given.pair) for n in (1, CORPORA)
        )
        rounds.append([*runs, one, *many])
    one_file, files, one_corpus, corpora, delay = map(median, zip(*rounds, strict=True))
    print(
        f"{FILES} files: {files:.1f} s CPU against {one_file:.1f}, which is {files / one_file:.2f} "
        f"times (target {MAX_FILES_RATIO}).\n"
        f"{CORPORA:,} corpora: {corpora:.1f} s CPU against {one_corpus:.1f}, which is "
        f"{corpora / one_corpus:.2f} times (target {MAX_CORPORA_RATIO}).\n"
        f"The next pair is searchable in {delay:.2f} s (target {MAX_DELAY})."
    )
    is_cheap = files <= MAX_FILES_RATIO * one_file and corpora <= MAX_CORPORA_RATIO * one_corpus
    sys.exit(not is_cheap or delay > MAX_DELAY)


if __name__ == "__main__":
    main()
