"""Measure how time and memory grow from the first tenth of a corpus to all of it.

    python -m benchmarks.growth CORPUS --pair en-fr

CORPUS is tokenized and tab-separated. Each size is run to a table, and then served. A commit is
that of a full batch in the service, and its memory is measured after those. A start lasts until the
first look-up is answered. `status` and `forget` are whole commands, with no service.
 Exits with 1 if a target is missed.
"""

import json
import sys
import tempfile
import time
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np

from benchmarks.arguments import corpus_parser
from benchmarks.measure import PHRASEMILL, measure, resident_bytes, time_call
from benchmarks.serving import Pairs, read_pairs, sample_queries, serve, write_rows

BATCH_PAIRS = 2000
COMMITS = 8
REPEATS = 5
TOP = 10
WARM_UP_PAIRS = 100
MAX_GROWTH = {
    "Microseconds for a pair": 1.3,
    "Peak memory, MB": 1.5,
    "Commit, ms": 2.0,
    "Median look-up, ms": 2.0,
    "95th percentile, ms": 1.5,
    "A service's start, s": 1.5,
    "The service's memory, MB": 1.5,
    "Status, s": 1.5,
    "Forgetting one pair, s": 1.5,
}


def time_commands(pair: str, workspace: Path, added: tuple[str, str]) -> list[float]:
    """Return the seconds of a service's start, of `status`, and of forgetting a pair it added."""
    started = time.monotonic()
    with serve(workspace.parent, pair, workspace) as service:
        service.client.lookup(added[0].split()[0], top=1)
        start = time.monotonic() - started
        service.client.add("one", [added], wait=True)
    commands = [[*PHRASEMILL, *words, "-w", workspace] for words in (["status"], ["forget", "one"])]
    return [start, *(measure(command, quiet=True).wall for command in commands)]


def measure_size(pairs: Pairs, tenth: Pairs, pair: str, folder: Path) -> dict[str, float]:
    """Run and then serve the pairs, and return the figures. `tenth` gives queries and posts."""
    folder.mkdir()
    workspace = folder / "workspace"
    corpus = write_rows(folder / "corpus.tsv", pairs)
    flags = ["--pair", pair, "--tokenized", "-w", workspace, "-o", folder / "table.gz"]
    cost = measure([*PHRASEMILL, "run", corpus, *flags], quiet=True)
    disk = sum(file.stat().st_size for file in workspace.rglob("*") if file.is_file())
    rounds = [time_commands(pair, workspace, tenth[k]) for k in range(REPEATS)]
    start, status, forgetting = map(median, zip(*rounds, strict=True))
    with serve(folder, pair, workspace) as service:
        look_up, queries = service.client.lookup, sample_queries(tenth)
        lookups = [time_call(partial(look_up, query)) for query in queries]
        best_only = [time_call(partial(look_up, query, top=TOP)) for query in queries]
        replies = [len(look_up(query)) for query in queries]
        for k in range(COMMITS):
            service.client.add("added", tenth[k::COMMITS][:BATCH_PAIRS], wait=True)
        memory = resident_bytes(service.pid)
    events = map(json.loads, service.log.read_text().splitlines())
    commits = [event["commit_seconds"] for event in events if "commit_seconds" in event]
    return {
        "Pairs": len(pairs),
        "Microseconds for a pair": 1e6 * cost.wall / len(pairs),
        "Peak memory, MB": cost.memory / 1e6,
        "Commit, ms": 1e3 * median(commits),
        "Median look-up, ms": 1e3 * median(lookups),
        "95th percentile, ms": 1e3 * float(np.percentile(lookups, 95)),
        "The same, of the best 10": 1e3 * float(np.percentile(best_only, 95)),
        "Entries in a reply, the same": float(np.percentile(replies, 95)),
        "A service's start, s": start,
        "The service's memory, MB": memory / 1e6,
        "Status, s": status,
        "Forgetting one pair, s": forgetting,
        "Workspace, MB": disk / 1e6,
    }


def main() -> None:
    arguments = corpus_parser(__doc__).parse_args()
    pairs = read_pairs(arguments.corpus)
    tenth = pairs[: len(pairs) // 10]
    with tempfile.TemporaryDirectory() as name:
        start = write_rows(Path(name, "start.tsv"), pairs[:WARM_UP_PAIRS])
        warm_up = ["run", start, "--pair", arguments.pair, "-w", Path(name, "warm"), "-o", "-"]
        measure([*PHRASEMILL, *warm_up], quiet=True)
        small = measure_size(tenth, tenth, arguments.pair, Path(name, "tenth"))
        large = measure_size(pairs, tenth, arguments.pair, Path(name, "all"))
    print(f"{'':30}{'A tenth':>12}{'All':>12}{'Ratio':>8}{'Target':>8}")
    for figure, base in small.items():
        sizes = f"{base:12,.2f}{large[figure]:12,.2f}{large[figure] / base:8.2f}"
        print(f"{figure:30}{sizes}{MAX_GROWTH.get(figure, ''):>8}")
    sys.exit(any(large[figure] > limit * small[figure] for figure, limit in MAX_GROWTH.items()))


if __name__ == "__main__":
    main()
