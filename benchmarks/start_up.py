"""How long short commands take, from start to end.

    python -m benchmarks.start_up CORPUS --pair zh-en

CORPUS is tokenized and tab-separated, and makes the workspace for `lookup`. Each figure is a
median, also given against starting Python with NumPy. Exits with 1 if a target is missed.
"""

import subprocess
import sys
import tempfile
from collections.abc import Sequence
from functools import partial
from itertools import count
from pathlib import Path
from statistics import median

from benchmarks.arguments import corpus_parser
from benchmarks.measure import PHRASEMILL, seconds_of
from benchmarks.serving import queries_from, read_pairs

EXAMPLE = Path(__file__).parent.parent / "examples" / "travel.zh-en.tsv"
MOST_SECONDS = {"--help": 0.3, "lookup": 1.0, "the example": 5.0}
REPEATS = 9


def _run(command: Sequence[object]) -> float:
    words = list(map(str, command))
    return seconds_of(partial(subprocess.run, words, check=True, capture_output=True))


def main() -> None:
    given = corpus_parser(__doc__).parse_args()
    queries = iter(queries_from(read_pairs(given.corpus)))
    with tempfile.TemporaryDirectory() as name:
        loaded, new = Path(name, "loaded"), (Path(name, str(k)) for k in count())
        _run([*PHRASEMILL, "run", given.corpus, "--pair", given.pair, "--tokenized", "-w", loaded])
        example = [*PHRASEMILL, "run", EXAMPLE, "--pair", "zh-en", "-o", Path(name, "table.gz")]
        rounds = [
            (
                _run([sys.executable, "-c", "import numpy"]),
                _run([*PHRASEMILL, "--help"]),
                _run([*PHRASEMILL, "lookup", "-w", loaded, "--", next(queries)]),
                _run([*example, "-w", next(new)]),
            )
            for _ in range(REPEATS)
        ]
    numpy, *medians = map(median, zip(*rounds, strict=True))
    taken = dict(zip(MOST_SECONDS, medians, strict=True))
    for what, seconds in taken.items():
        target = MOST_SECONDS[what]
        print(f"{what:12}{seconds:5.2f} s (target {target}), {seconds / numpy:.1f} times NumPy's")
    sys.exit(any(taken[what] >= most for what, most in MOST_SECONDS.items()))


if __name__ == "__main__":
    main()
