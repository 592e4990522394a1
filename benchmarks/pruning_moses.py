"""Measure what `filter --table decoder` takes from a table that fast_align and Moses made.

    python -m benchmarks.pruning_moses DATA --peers FOLDER ...

DATA has files named NAME.PAIR.{train,dev,test}.tsv. The whole table and the pruned one are decoded
on all the test sets, with Moses's reordering table, default weights and usual distortion limit.
"""

import tempfile
from pathlib import Path

from benchmarks.measure import PHRASEMILL
from benchmarks.moses_decoder import binarize
from benchmarks.splits import Split, read_splits, run_quietly, split_parser
from phrasemill.formats.writers.moses_ini import MIN_DISTORTION_LIMIT


def measure_split(split: Split) -> None:
    split.peers.require("fast_align", "Moses", "Moses's system")
    _, links = split.peers.fast_align()
    _, whole = split.peers.moses_system(links)
    binarize(whole.language_model, split.peers)
    table = split.folder / "pruned"
    run_quietly(*PHRASEMILL, "filter", whole.phrase_table, "--table", "decoder", "-o", table)
    pairs, sizes, scores = split.all_tests, [], []
    for files in (whole, whole._replace(phrase_table=table)):
        sizes.append(files.phrase_table.read_bytes().count(b"\n"))
        scores.append(split.peer_system(files, MIN_DISTORTION_LIMIT, pairs).bleu(pairs))
    print(
        f"{split.name}: {sizes[0]:,} entries to {sizes[1]:,}, which is "
        f"{1 - sizes[1] / sizes[0]:.1%} fewer. BLEU {scores[0]:.2f} to {scores[1]:.2f}.",
        flush=True,
    )


def main() -> None:
    arguments = split_parser(__doc__).parse_args()
    with tempfile.TemporaryDirectory() as name:
        for split in read_splits(arguments.data, Path(name), arguments.peers, arguments.only):
            measure_split(split)


if __name__ == "__main__":
    main()
