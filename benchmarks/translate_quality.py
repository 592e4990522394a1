"""Measure the translator's BLEU, before and after `train translator`.

    python -m benchmarks.translate_quality DATA [--only NAME] [--parsers SOURCE TARGET]

DATA has files named NAME.PAIR.{train,dev,test}.tsv. With parsers, the method is `trees`. Tuning has
nothing random in it, so each of the tunings gets the development set in another order.
"""

import json
import random
import statistics
import tempfile
from collections import Counter
from pathlib import Path

from benchmarks.arguments import script_parser
from benchmarks.measure import PHRASEMILL
from benchmarks.moses_decoder import bleu
from benchmarks.serving import Pairs, write_rows
from benchmarks.splits import Split, read_splits, run_quietly


def evaluate(split: Split, pairs: Pairs, flags: list[object]) -> tuple[float, Counter[str]]:
    """Return the BLEU of some pairs' translations, and how many each method made."""
    sources = write_rows(split.folder / "sources", ([source] for source, _ in pairs))
    output = run_quietly(*PHRASEMILL, "translate", sources, "--json", *flags)
    translations = list(map(json.loads, output.splitlines()))
    score = bleu([one["target"] for one in translations], pairs)
    return score, Counter(one["method"] for one in translations)


def measure_split(split: Split, workspace: Path, method: str, tunings: int) -> None:
    flags: list[object] = ["-w", workspace, "--method", method]
    train = *PHRASEMILL, "train", "translator", *flags
    run_quietly(*train, "--reset")
    for name, pairs in split.tests.items():
        score, methods = evaluate(split, pairs, flags)
        print(f"{split.name}, {name}: untuned {score:.2f}, by {dict(methods)}", flush=True)
    tuned = []
    for seed in range(tunings):
        shuffled = random.Random(seed).sample(split.dev, len(split.dev))
        run_quietly(*train, write_rows(split.folder / "dev.tsv", shuffled))
        tuned.append(evaluate(split, split.largest_test, flags)[0])
        run_quietly(*train, "--reset")
    if tuned:
        each = ", ".join(f"{score:.2f}" for score in tuned)
        print(f"{split.name}: tuned {statistics.mean(tuned):.2f} ({each})", flush=True)


def main() -> None:
    parser = script_parser(__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--only", nargs="+", metavar="NAME", help="Of the splits.")
    parser.add_argument("--parsers", nargs=2, metavar=("SOURCE", "TARGET"))
    parser.add_argument("--workspace", type=Path, help="Of the one split, if it has been made.")
    parser.add_argument("--tunings", type=int, default=3)
    arguments = parser.parse_args()
    method, flags = "phrases", []
    if parsers := arguments.parsers:
        method, flags = "trees", ["--source-parser", parsers[0], "--target-parser", parsers[1]]
    with tempfile.TemporaryDirectory() as name:
        for split in read_splits(arguments.data, Path(name), [], arguments.only):
            workspace = arguments.workspace or split.workspace(*flags)
            measure_split(split, workspace, method, arguments.tunings)


if __name__ == "__main__":
    main()
