"""Time `align` beside fast_align in both directions, and one new sentence on a loaded model.

    python -m benchmarks.align_speed CORPUS --fast-align PATH/TO/fast_align [--dictionary FILE ...]

CORPUS is tokenized and tab-separated. fast_align's two directions are timed one after the other and
then side by side, and the faster counts. Its symmetrization is not timed. The sentences are every
fortieth pair, which a second model was trained without. Exits with 1 if a target is missed.
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.arguments import script_parser
from benchmarks.measure import PHRASEMILL, measure
from phrasemill_aligner import Aligner

MAX_TIME_RATIO = 0.25  # As a share of fast_align's time.
MAX_MILLISECONDS = 5.0  # At the 95th percentile.
WARM_UP_PAIRS = 100
HELD_OUT_EVERY = 40

_ONE_WAY = '"$0" -i "$1" -d -o -v 2>/dev/null'
_BOTH_WAYS = {
    "in turn": f"{_ONE_WAY} && {_ONE_WAY} -r",
    "side by side": f"{_ONE_WAY} & {_ONE_WAY} -r && wait $!",
}


def time_corpus(lines: list[str], fast_align: str, folder: Path) -> bool:
    """Time both aligners on the whole corpus, and return whether the target is met."""
    for name, part in (("start", lines[:WARM_UP_PAIRS]), ("whole", lines)):
        (folder / name).write_text(
            "".join(line.replace("\t", " ||| ") + "\n" for line in part), "utf-8"
        )
    align = [*PHRASEMILL, "align", "-d", "-o", "-v", "-i"]
    measure([*align, folder / "start"])
    cost = measure([*align, folder / "whole"])
    print(f"phrasemill align         {cost}")
    peer_seconds = []
    for name, script in _BOTH_WAYS.items():
        peer_cost = measure(["sh", "-c", script, fast_align, folder / "whole"])
        print(f"fast_align, {name:12} {peer_cost}")
        peer_seconds.append(peer_cost.wall)
    print(f"time ratio {cost.wall / min(peer_seconds):.2f} (target {MAX_TIME_RATIO})")
    return cost.wall <= MAX_TIME_RATIO * min(peer_seconds)


def time_sentences(
    lines: list[str], folder: Path, dictionaries: list[str], thesauri: list[str]
) -> bool:
    """Time a loaded model on held-out pairs, and return whether the target is met."""
    pairs = [(source, target) for source, target in (line.split("\t") for line in lines)]
    training_pairs = (pair for k, pair in enumerate(pairs) if k % HELD_OUT_EVERY)
    trained = Aligner.train(
        training_pairs, tokenized=True, dictionaries=dictionaries, thesauri=thesauri
    )
    trained.save(folder / "model")
    aligner = Aligner.load(folder / "model")
    times = []
    aligner.align(*pairs[1])
    for pair in pairs[::HELD_OUT_EVERY]:
        started = time.perf_counter()
        aligner.align(*pair)
        times.append(1000 * (time.perf_counter() - started))
    median, p95 = np.percentile(times, [50, 95])
    name = "one sentence, with dictionaries" if dictionaries else "one sentence"
    print(f"{name}: median {median:.2f} ms, 95th percentile {p95:.2f} (target {MAX_MILLISECONDS})")
    return bool(p95 < MAX_MILLISECONDS)


def main() -> None:
    parser = script_parser(__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--fast-align", default="fast_align")
    parser.add_argument("--dictionary", action="append", default=[])
    parser.add_argument("--thesaurus", action="append", default=[])
    arguments = parser.parse_args()
    lines = arguments.corpus.read_text("utf-8").rstrip("\n").split("\n")
    with tempfile.TemporaryDirectory() as name:
        targets_met = [
            time_corpus(lines, arguments.fast_align, Path(name)),
            time_sentences(lines, Path(name), [], []),
        ]
        if arguments.dictionary:
            targets_met.append(
                time_sentences(lines, Path(name), arguments.dictionary, arguments.thesaurus)
            )
    sys.exit(not all(targets_met))


if __name__ == "__main__":
    main()
