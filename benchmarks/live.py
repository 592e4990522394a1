"""The live service: how soon it answers, how well it learns, and whether it wears.

    python -m benchmarks.live CORPUS latency|pieces|posts --pair zh-en [--gold GOLD]

CORPUS is tokenized and tab-separated. For `pieces` it must hold GOLD's sentences. Exits with 1 if a
target is missed.
"""

import random
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.arguments import corpus_parser
from benchmarks.gold import error_rate
from benchmarks.measure import PHRASEMILL, children_cpu, measure, resident, seconds_of
from benchmarks.serving import Pairs, Served, queries_from, read_pairs, serving
from phrasemill import Client

PROBES = 100
PIECES = 40
POSTS, FIRST_POSTS, CLIENTS = 20_000, 2_000, 8
BACKLOG_COPIES = 3


def latency(corpus: Path, pair: str, folder: Path) -> bool:
    pairs, generator = read_pairs(corpus), random.Random(0)
    queries = queries_from(pairs)
    with serving(folder, pair) as served:
        served.ingest(corpus, "--wait")
        served.settle()
        probe = partial(_probe, served.client, pairs, generator)
        fresh = _p95([probe() for _ in range(PROBES)])
        answer = _p95([seconds_of(partial(served.client.lookup, query)) for query in queries])
        print(f"idle: searchable in {fresh:.3f} s (target 1), look-up {answer:.4f} s (target 0.05)")
        served.ingest(*[corpus] * BACKLOG_COPIES, "--corpus", "backlog", "--append")
        probes: list[float] = []
        answers: list[float] = []
        while served.client.status().pending and len(probes) < PROBES:
            probes.append(probe())
            answers += [
                seconds_of(partial(served.client.lookup, q)) for q in generator.sample(queries, 10)
            ]
        print(
            f"under a backlog: searchable in {_p95(probes):.3f} s ({len(probes)} posts), "
            f"look-up {_p95(answers):.4f} s"
        )
    return fresh <= 1 and answer <= 0.05


def pieces(corpus: Path, pair: str, folder: Path, gold: Path) -> bool:
    links, lines = folder / "out.links", corpus.read_bytes().splitlines(keepends=True)
    run = [*PHRASEMILL, "run", corpus, "--pair", pair, "--tokenized", "-w", folder / "run"]
    run_cpu = measure(run).cpu
    measure([*PHRASEMILL, "export", "-w", folder / "run", "-o", links])
    run_error, before = error_rate(gold, links), children_cpu()
    with serving(folder, pair) as served:
        for number in range(PIECES):
            start, end = (len(lines) * n // PIECES for n in (number, number + 1))
            (folder / "piece").write_bytes(b"".join(lines[start:end]))
            served.ingest(folder / "piece", "--append", "--wait")
        served.settle()
        senders_cpu = children_cpu() - before
    cpu = children_cpu() - before
    measure([*PHRASEMILL, "export", "-w", folder / "served", "-o", links])
    error = error_rate(gold, links)
    print(f"run: error rate {run_error:.1f}, {run_cpu:.0f} s CPU")
    print(
        f"{PIECES} pieces: error rate {error:.1f}, {cpu:.0f} s CPU ({senders_cpu:.0f} in `ingest`)"
    )
    print(f"{error - run_error:+.1f} points (target 1.5), {cpu / run_cpu:.2f} times (target 3)")
    return error - run_error <= 1.5 and cpu <= 3 * run_cpu


def posts(corpus: Path, pair: str, folder: Path) -> bool:
    pairs = read_pairs(corpus)[:POSTS]
    queries = queries_from(pairs[:FIRST_POSTS])
    with serving(folder, pair) as served:
        early = _after_posting(served, pairs[:FIRST_POSTS], queries)
        late = _after_posting(served, pairs[FIRST_POSTS:], queries)
        served.client.export(folder / "out.links")
    is_exact = Counter(read_pairs(folder / "out.links")) == Counter(pairs)
    memory, answer = np.divide(late, early)
    print(f"each counted once: {is_exact}; memory {memory:.2f} times, look-up {answer:.2f} times")
    return bool(is_exact and max(memory, answer) <= 1.5)


def _after_posting(served: Served, pairs: Pairs, queries: list[str]) -> tuple[float, float]:
    """Memory of all the service's processes, and the median look-up. Any error is raised."""

    def post(share: Pairs) -> None:
        with Client(served.url, retries=0) as client:
            for one in share:
                client.add("posted", [one])

    with ThreadPoolExecutor(CLIENTS) as pool:
        seconds = seconds_of(
            lambda: list(pool.map(post, (pairs[k::CLIENTS] for k in range(CLIENTS))))
        )
    served.settle()
    times = [seconds_of(partial(served.client.lookup, query)) for query in queries * 3]
    memory, median = resident(served.pid), float(np.median(times))
    print(
        f"{len(pairs):,} posts in {seconds:.0f} s: {memory / 1e6:.0f} MB, "
        f"look-up {median:.4f} s (95th percentile {_p95(times):.4f} s)"
    )
    return memory, median


def _probe(client: Client, pairs: Pairs, generator: random.Random) -> float:
    """From posting a sentence pair with a new word in it until a look-up finds that word."""
    source, target = generator.choice(pairs)
    word = "".join(generator.choices("bcdfghjklmnpqrstvwxz", k=9))
    started = time.monotonic()
    client.add("probes", [(f"{word} {source}", f"{word} {target}")], wait=True)
    if not client.lookup(word, all=True):
        sys.exit(f"{word} was called searchable, and is not found")
    return time.monotonic() - started


def _p95(values: list[float]) -> float:
    return float(np.percentile(values, 95))


def main() -> None:
    parser = corpus_parser(__doc__)
    parser.add_argument("what", choices=["latency", "pieces", "posts"])
    parser.add_argument("--gold", type=Path)
    given = parser.parse_args()
    if given.what == "pieces" and not given.gold:
        parser.error("pieces needs --gold")
    benchmarks: dict[str, Callable[[Path, str, Path], bool]] = {
        "latency": latency,
        "pieces": partial(pieces, gold=given.gold),
        "posts": posts,
    }
    with tempfile.TemporaryDirectory() as folder:
        sys.exit(not benchmarks[given.what](given.corpus, given.pair, Path(folder)))


if __name__ == "__main__":
    main()
