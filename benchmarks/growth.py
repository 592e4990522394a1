"""How time and memory grow from the first tenth of a corpus to all of it.

    python -m benchmarks.growth CORPUS --pair en-fr

CORPUS is tokenized and tab-separated. Each size is run to a table, and then served. A commit is
that of a full batch in the service. Exits with 1 if a target is missed.
"""

import json
import sys
import tempfile
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np

from benchmarks.arguments import corpus_parser
from benchmarks.measure import PHRASEMILL, measure, resident, seconds_of
from benchmarks.serving import Pairs, queries_from, read_pairs, serving, write_rows

BATCH, COMMITS, WARM_UP_PAIRS = 2000, 8, 100
MOST_GROWTH = {
    "Microseconds for a pair": 1.3,
    "Peak memory, MB": 1.5,
    "Commit, ms": 2.0,
    "Median look-up, ms": 2.0,
}


def figures(pairs: Pairs, tenth: Pairs, pair: str, folder: Path) -> dict[str, float]:
    folder.mkdir()
    workspace, corpus = folder / "workspace", write_rows(folder / "corpus.tsv", pairs)
    flags = ["--pair", pair, "--tokenized", "-w", workspace, "-o", folder / "table.gz"]
    cost = measure([*PHRASEMILL, "run", corpus, *flags], quiet=True)
    disk = sum(file.stat().st_size for file in workspace.iterdir())
    with serving(folder, pair, workspace) as served:
        asked = [seconds_of(partial(served.client.lookup, q)) for q in queries_from(tenth)]
        for k in range(COMMITS):
            served.client.add("added", tenth[k::COMMITS][:BATCH], wait=True)
        memory = resident(served.pid)
    events = map(json.loads, served.log.read_text().splitlines())
    commits = [event["commit_seconds"] for event in events if "commit_seconds" in event]
    targeted = 1e6 * cost.wall / len(pairs), cost.memory / 1e6, 1e3 * median(commits)
    return {
        "Pairs": len(pairs),
        **dict(zip(MOST_GROWTH, (*targeted, 1e3 * median(asked)), strict=True)),
        "95th percentile, ms": 1e3 * float(np.percentile(asked, 95)),
        "The service's memory, MB": memory / 1e6,
        "Workspace, MB": disk / 1e6,
    }


def main() -> None:
    given = corpus_parser(__doc__).parse_args()
    pairs = read_pairs(given.corpus)
    tenth = pairs[: len(pairs) // 10]
    with tempfile.TemporaryDirectory() as name:
        start = write_rows(Path(name, "start.tsv"), pairs[:WARM_UP_PAIRS])
        warm_up = ["run", start, "--pair", given.pair, "-w", Path(name, "warm"), "-o", "-"]
        measure([*PHRASEMILL, *warm_up], quiet=True)
        small = figures(tenth, tenth, given.pair, Path(name, "tenth"))
        large = figures(pairs, tenth, given.pair, Path(name, "all"))
    print(f"{'':26}{'A tenth':>12}{'All':>12}{'Ratio':>8}{'Target':>8}")
    for what, few in small.items():
        sizes = f"{few:12,.1f}{large[what]:12,.1f}{large[what] / few:8.2f}"
        print(f"{what:26}{sizes}{MOST_GROWTH.get(what, ''):>8}")
    sys.exit(any(large[what] > most * small[what] for what, most in MOST_GROWTH.items()))


if __name__ == "__main__":
    main()
