"""Compare the BLEU of `--format moses-system` with that of another release's best table.

    python -m benchmarks.system_quality DATA --peers FOLDER ... --release PROGRAM [--tunings 3]

DATA has files named NAME.PAIR.{train,dev,test}.tsv. PROGRAM is the other release's `phrasemill`.
Its table is that of `--extract consistent --all`, with Moses's reordering table from its links,
lmplz's language model and Moses's default weights. Both systems have the same limits.
"""

import statistics
import tempfile
from pathlib import Path

from benchmarks.moses_decoder import Decoder, binarize
from benchmarks.serving import Pairs
from benchmarks.splits import Split, distortion_limit, read_splits, run_quietly, split_parser

MIN_UNTUNED_GAIN, MIN_TUNED_GAIN = 1.0, 0.5


def baselines(split: Split, release: str, limit: int, *sets: Pairs) -> list[Decoder]:
    """Build the other release's system, and return it cut down to each set of pairs."""
    workspace, table = split.folder / "release", split.folder / "release.table"
    whole = "--extract", "consistent", "--all", "-o", table
    run_quietly(release, "run", split.corpus, *split.reading, "-w", workspace, *whole)
    rows = run_quietly(release, "export", "-w", workspace, "--format", "links").split("\n")[:-1]
    links = split.peers.given_links(row.split("\t")[2] for row in rows)
    _, files = split.peers.moses_system(links)
    binarize(files.language_model, split.peers)
    return [split.peer_system(files._replace(phrase_table=table), limit, pairs) for pairs in sets]


def evaluate(
    name: str, split: Split, for_dev: Decoder, for_tests: Decoder, tunings: int
) -> list[float]:
    """Print a system's scores. Return the untuned on `test`, and the tuned on the largest set."""
    untuned = {test: for_tests.bleu(pairs) for test, pairs in split.tests.items()}
    tuned = [
        for_tests.bleu(split.largest_test, for_dev.tune(split.dev, seed))
        for seed in range(1, tunings + 1)
    ]
    cells = [f"{test} {score:.2f}" for test, score in untuned.items()]
    if tuned:
        cells.append(f"tuned {statistics.mean(tuned):.2f} ({', '.join(f'{x:.2f}' for x in tuned)})")
    print(f"  {name:14}{'   '.join(cells)}", flush=True)
    return [untuned["test"], statistics.mean(tuned or [0])]


def compare(split: Split, release: str, tunings: int) -> list[float]:
    """Return what `moses-system` gains on one split, untuned and tuned."""
    sets = split.dev, split.all_tests
    (for_dev, ini), (for_tests, _) = map(split.system, sets)
    print(
        f"{split.name}, with a distortion limit of {(limit := distortion_limit(ini))}", flush=True
    )
    ours = evaluate("moses-system", split, for_dev, for_tests, tunings)
    for_dev, for_tests = baselines(split, release, limit, *sets)
    theirs = evaluate("the release", split, for_dev, for_tests, tunings)
    return [a - b for a, b in zip(ours, theirs, strict=True)]


def main() -> None:
    parser = split_parser(__doc__)
    parser.add_argument("--release", required=True, metavar="PROGRAM")
    parser.add_argument("--tunings", type=int, default=3)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        splits = read_splits(arguments.data, Path(name), arguments.peers, arguments.only)
        splits[0].peers.require("Moses", "Moses's system")
        gains = [compare(split, arguments.release, arguments.tunings) for split in splits]
    untuned, tuned = map(statistics.mean, zip(*gains, strict=True))
    print(f"Mean gain, untuned: {untuned:.2f} (target {MIN_UNTUNED_GAIN})")
    if arguments.tunings:
        print(f"Mean gain, tuned: {tuned:.2f} (target {MIN_TUNED_GAIN})")


if __name__ == "__main__":
    main()
