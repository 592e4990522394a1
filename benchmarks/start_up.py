"""Measure how long short commands take, from start to end.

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
from benchmarks.measure import PHRASEMILL, time_call
from benchmarks.serving import read_pairs, sample_queries

EXAMPLE = Path(__file__).parent.parent / "examples" / "travel.zh-en.tsv"
MAX_SECONDS = {"--help": 0.3, "lookup": 1.0, "the example": 5.0}
REPEATS = 9


def _time_command(command: Sequence[object]) -> float:
    words = list(map(str, command))
    return time_call(partial(subprocess.run, words, check=True, capture_output=True))


def main() -> None:
    arguments = corpus_parser(__doc__).parse_args()
    queries = iter(sample_queries(read_pairs(arguments.corpus)))
    with tempfile.TemporaryDirectory() as name:
        loaded = Path(name, "loaded")
        new_folders = (Path(name, str(k)) for k in count())
        _time_command(
            [
                *PHRASEMILL,
                "run",
                arguments.corpus,
                "--pair",
                arguments.pair,
                "--tokenized",
                "-w",
                loaded,
            ]
        )
        example = [*PHRASEMILL, "run", EXAMPLE, "--pair", "zh-en", "-o", Path(name, "table.gz")]
        rounds = [
            (
                _time_command([sys.executable, "-c", "import numpy"]),
                _time_command([*PHRASEMILL, "--help"]),
                _time_command([*PHRASEMILL, "lookup", "-w", loaded, "--", next(queries)]),
                _time_command([*example, "-w", next(new_folders)]),
            )
            for _ in range(REPEATS)
        ]
    numpy, *medians = map(median, zip(*rounds, strict=True))
    taken = dict(zip(MAX_SECONDS, medians, strict=True))
    for title, seconds in taken.items():
        target = MAX_SECONDS[title]
        print(f"{title:12}{seconds:5.2f} s (target {target}), {seconds / numpy:.1f} times NumPy's")
    sys.exit(any(taken[title] >= limit for title, limit in MAX_SECONDS.items()))


if __name__ == "__main__":
    main()
