"""Measure the live service: how soon it answers, how well it learns, and whether it slows down.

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
from benchmarks.measure import PHRASEMILL, children_cpu, measure, resident_bytes, time_call
from benchmarks.serving import Pairs, Service, read_pairs, sample_queries, serve
from phrasemill import Client
from phrasemill.settings import MAX_LENGTH

TIMED_POSTS = 100
PIECES = 40
POSTS = 20_000
FIRST_POSTS = 2_000
CLIENTS = 8
BACKLOG_COPIES = 3


def measure_latency(corpus: Path, pair: str, folder: Path) -> bool:
    """Time posts and look-ups, idle and under a backlog. Return whether the targets are met."""
    pairs = read_pairs(corpus)
    generator = random.Random(0)
    queries = sample_queries(pairs)
    with serve(folder, pair) as service:
        service.ingest(corpus, "--wait")
        service.wait_until_idle()
        time_post = partial(_time_post, service.client, pairs, generator)
        delay = _p95([time_post() for _ in range(TIMED_POSTS)])
        lookup = _p95([time_call(partial(service.client.lookup, query)) for query in queries])
        print(f"idle: searchable in {delay:.3f} s (target 1), look-up {lookup:.4f} s (target 0.05)")
        service.ingest(*[corpus] * BACKLOG_COPIES, "--corpus", "backlog", "--append")
        post_times: list[float] = []
        lookup_times: list[float] = []
        while service.client.status().pending and len(post_times) < TIMED_POSTS:
            post_times.append(time_post())
            lookup_times += [
                time_call(partial(service.client.lookup, q)) for q in generator.sample(queries, 10)
            ]
        print(
            f"under a backlog: searchable in {_p95(post_times):.3f} s (target 2), over "
            f"{len(post_times)} posts, look-up {_p95(lookup_times):.4f} s"
        )
    return delay <= 1 and lookup <= 0.05 and _p95(post_times) <= 2


def measure_pieces(corpus: Path, pair: str, folder: Path, gold: Path) -> bool:
    """Compare a corpus that is sent in parts with one run. Return whether the targets are met."""
    links = folder / "out.links"
    lines = corpus.read_bytes().splitlines(keepends=True)
    run = [*PHRASEMILL, "run", corpus, "--pair", pair, "--tokenized", "-w", folder / "run"]
    run_cpu = measure(run).cpu
    measure([*PHRASEMILL, "export", "-w", folder / "run", "-o", links])
    run_error = error_rate(gold, links)
    before = children_cpu()
    with serve(folder, pair) as service:
        for number in range(PIECES):
            start, end = (len(lines) * n // PIECES for n in (number, number + 1))
            (folder / "piece").write_bytes(b"".join(lines[start:end]))
            service.ingest(folder / "piece", "--append", "--wait")
        service.wait_until_idle()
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


def measure_posts(corpus: Path, pair: str, folder: Path) -> bool:
    """Compare the service after few and many small posts. Return whether the targets are met."""
    pairs = read_pairs(corpus)[:POSTS]
    queries = sample_queries(pairs[:FIRST_POSTS])
    with serve(folder, pair) as service:
        early = _post_and_measure(service, pairs[:FIRST_POSTS], queries)
        late = _post_and_measure(service, pairs[FIRST_POSTS:], queries)
        service.client.export(folder / "out.links")
    is_exact = Counter(read_pairs(folder / "out.links")) == Counter(pairs)
    memory, lookup = np.divide(late, early)
    print(f"each counted once: {is_exact}; memory {memory:.2f} times, look-up {lookup:.2f} times")
    return bool(is_exact and max(memory, lookup) <= 1.5)


def _post_and_measure(service: Service, pairs: Pairs, queries: list[str]) -> tuple[float, float]:
    """Post the pairs one by one, and return the service's memory and median look-up time.

    The memory is that of all its processes. The clients do not retry, so any error is raised.
    """

    def post(share: Pairs) -> None:
        with Client(service.url, retries=0) as client:
            for pair in share:
                client.add("posted", [pair])

    with ThreadPoolExecutor(CLIENTS) as pool:
        seconds = time_call(
            lambda: list(pool.map(post, (pairs[k::CLIENTS] for k in range(CLIENTS))))
        )
    service.wait_until_idle()
    times = [time_call(partial(service.client.lookup, query)) for query in queries * 3]
    memory = resident_bytes(service.pid)
    median = float(np.median(times))
    print(
        f"{len(pairs):,} posts in {seconds:.0f} s: {memory / 1e6:.0f} MB, "
        f"look-up {median:.4f} s (95th percentile {_p95(times):.4f} s)"
    )
    return memory, median


def _time_post(client: Client, pairs: Pairs, generator: random.Random) -> float:
    """Return the time from posting a pair with a new word in it until a look-up finds that word."""
    source, target = generator.choice(pairs)
    word = "".join(generator.choices("bcdfghjklmnpqrstvwxz", k=9))
    started = time.monotonic()
    client.add("probes", [(f"{word} {source}", f"{word} {target}")], wait=True)
    # The word may share its translation with the next ones, and is then no entry by itself.
    tokens = [word, *source.split()]
    if not any(client.lookup(" ".join(tokens[:n]), all=True) for n in range(1, MAX_LENGTH + 1)):
        sys.exit(f"{word} was called searchable, and is not found")
    return time.monotonic() - started


def _p95(values: list[float]) -> float:
    return float(np.percentile(values, 95))


def main() -> None:
    parser = corpus_parser(__doc__)
    parser.add_argument("what", choices=["latency", "pieces", "posts"])
    parser.add_argument("--gold", type=Path)
    arguments = parser.parse_args()
    if arguments.what == "pieces" and not arguments.gold:
        parser.error("pieces needs --gold")
    benchmarks: dict[str, Callable[[Path, str, Path], bool]] = {
        "latency": measure_latency,
        "pieces": partial(measure_pieces, gold=arguments.gold),
        "posts": measure_posts,
    }
    with tempfile.TemporaryDirectory() as folder:
        sys.exit(not benchmarks[arguments.what](arguments.corpus, arguments.pair, Path(folder)))


if __name__ == "__main__":
    main()
