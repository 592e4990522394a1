"""`align` beside fast_align in both directions, and one new sentence on a loaded model.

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

MOST_TIME = 0.25  # Of fast_align's.
MOST_MILLISECONDS = 5.0  # At the 95th percentile.
WARM_UP_PAIRS, EVERY = 100, 40

_ONE_WAY = '"$0" -i "$1" -d -o -v 2>/dev/null'
_BOTH_WAYS = {
    "in turn": f"{_ONE_WAY} && {_ONE_WAY} -r",
    "side by side": f"{_ONE_WAY} & {_ONE_WAY} -r && wait $!",
}


def whole_corpus(lines: list[str], fast_align: str, folder: Path) -> bool:
    for name, part in (("start", lines[:WARM_UP_PAIRS]), ("whole", lines)):
        (folder / name).write_text("".join(x.replace("\t", " ||| ") + "\n" for x in part), "utf-8")
    align = [*PHRASEMILL, "align", "-d", "-o", "-v", "-i"]
    measure([*align, folder / "start"])
    ours = measure([*align, folder / "whole"])
    print(f"phrasemill align         {ours}")
    walls = []
    for name, script in _BOTH_WAYS.items():
        theirs = measure(["sh", "-c", script, fast_align, folder / "whole"])
        print(f"fast_align, {name:12} {theirs}")
        walls.append(theirs.wall)
    print(f"time ratio {ours.wall / min(walls):.2f} (target {MOST_TIME})")
    return ours.wall <= MOST_TIME * min(walls)


def one_sentence(lines: list[str], books: dict[str, list[str]], folder: Path) -> bool:
    pairs = [(source, target) for source, target in (line.split("\t") for line in lines)]
    rest = (pair for k, pair in enumerate(pairs) if k % EVERY)
    dictionaries, thesauri = books.get("dictionary", []), books.get("thesaurus", [])
    trained = Aligner.train(rest, tokenized=True, dictionaries=dictionaries, thesauri=thesauri)
    trained.save(folder / "model")
    aligner, times = Aligner.load(folder / "model"), []
    aligner.align(*pairs[1])
    for pair in pairs[::EVERY]:
        started = time.perf_counter()
        aligner.align(*pair)
        times.append(1000 * (time.perf_counter() - started))
    median, slow = np.percentile(times, [50, 95])
    name = "one sentence" + ", with dictionaries" * bool(books)
    print(
        f"{name}: median {median:.2f} ms, 95th percentile {slow:.2f} (target {MOST_MILLISECONDS})"
    )
    return bool(slow < MOST_MILLISECONDS)


def main() -> None:
    parser = script_parser(__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--fast-align", default="fast_align")
    parser.add_argument("--dictionary", action="append", default=[])
    parser.add_argument("--thesaurus", action="append", default=[])
    given = parser.parse_args()
    lines = given.corpus.read_text("utf-8").rstrip("\n").split("\n")
    with tempfile.TemporaryDirectory() as name:
        met = [
            whole_corpus(lines, given.fast_align, Path(name)),
            one_sentence(lines, {}, Path(name)),
        ]
        if given.dictionary:
            books = {"dictionary": given.dictionary, "thesaurus": given.thesaurus}
            met.append(one_sentence(lines, books, Path(name)))
    sys.exit(not all(met))


if __name__ == "__main__":
    main()
