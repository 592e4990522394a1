"""Compare `match` with a search that looks at every sentence.

    python -m benchmarks.fuzzy_matches CORPUS --pair en-fr [--queries 2000]

The queries are drawn from the corpus, and left out of the workspace. The other search is
RapidFuzz's, over the sentences as strings of one character for each unit, which are made
beforehand. Both are asked for the best match of 70% or more, in one process.
"""

import random
import tempfile
import time
from pathlib import Path

from rapidfuzz import process
from rapidfuzz.distance import Levenshtein

from benchmarks.arguments import corpus_parser
from benchmarks.measure import PHRASEMILL
from benchmarks.serving import read_pairs, write_rows
from benchmarks.splits import run_quietly
from phrasemill.api.reporter import Reporter
from phrasemill.api.translations import MatchQuery
from phrasemill.matching.similarity import ALMOST_EXACT, units
from phrasemill.storage.connect import open_to_read
from phrasemill.storage.folder_and_lock import WorkspaceFolder
from phrasemill.storage.snapshot import Snapshot, SnapshotSpec
from phrasemill.text.folding import Folding
from phrasemill.text.tokenizer import tokenizer
from phrasemill_cli.locations import load_reducer
from phrasemill_coordinator.dispatch.reducers import Reducers
from phrasemill_coordinator.translation.matcher import Matcher

LEAST_SIMILARITY, MIN_RECALL, MIN_SPEED_UP = 0.7, 0.99, 20


def compare(workspace: Path, queries: list[str]) -> None:
    with open_to_read(WorkspaceFolder(workspace)) as database:
        with database.transaction() as catalog:
            snapshot = Snapshot(SnapshotSpec.of(catalog), database.store, workspace)
        folding, codes = Folding.by_side(snapshot.settings)[0], dict[str, str]()
        tokenize = tokenizer(snapshot.settings.pair.source)

        def as_string(sentence: str) -> str:
            return "".join(codes.setdefault(u, chr(len(codes))) for u in units(sentence, folding))

        def by_scan(text: str) -> float:
            scorer, cutoff = Levenshtein.normalized_similarity, LEAST_SIMILARITY - 1e-4
            own = as_string(tokenize(text))
            found = process.extractOne(own, stored, scorer=scorer, score_cutoff=cutoff)
            return min(found[1], ALMOST_EXACT) if found else 0

        def by_index(text: str) -> float:
            query = MatchQuery(text=text, top=1, min_similarity=LEAST_SIMILARITY, terms=False)
            return max((match.similarity for match in matcher.match(query).matches), default=0)

        stored = list(map(as_string, snapshot.side_sentences(0, snapshot.batches)))
        matcher, started = Matcher(Reducers(database, load_reducer), Reporter()), time.monotonic()
        by_index(queries[0])
        print(f"Indexing {len(stored):,} pairs took {time.monotonic() - started:.1f} s.")
        results, seconds = [], []
        for search in (by_scan, by_index):
            started = time.process_time()
            results.append(list(map(search, queries)))
            seconds.append((time.process_time() - started) / len(queries))
    found = [ours >= best - 1e-3 for best, ours in zip(*results, strict=True) if best]
    print(
        f"The best match was found for {sum(found):,} of the {len(found):,} queries that have one: "
        f"{sum(found) / len(found):.2%} (target {MIN_RECALL:.0%}).\n"
        f"A query takes {1000 * seconds[1]:.2f} ms of CPU, and {1000 * seconds[0]:.1f} ms by a "
        f"scan: {seconds[0] / seconds[1]:.1f} times as fast (target {MIN_SPEED_UP})."
    )


def main() -> None:
    parser = corpus_parser(__doc__)
    parser.add_argument("--queries", type=int, default=2000)
    arguments = parser.parse_args()
    pairs = read_pairs(arguments.corpus)
    chosen = set(random.Random(1).sample(range(len(pairs)), arguments.queries))
    with tempfile.TemporaryDirectory() as name:
        corpus = write_rows(
            Path(name, "corpus.tsv"), (p for k, p in enumerate(pairs) if k not in chosen)
        )
        run_quietly(
            *PHRASEMILL, "run", corpus, "--pair", arguments.pair, "-w", Path(name, "workspace")
        )
        compare(Path(name, "workspace"), [pairs[k][0] for k in sorted(chosen)])


if __name__ == "__main__":
    main()
