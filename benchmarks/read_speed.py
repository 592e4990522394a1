"""Compare the time that reading and tokenizing plain text take here and in another checkout.

    python -m benchmarks.read_speed CORPUS --pair zh-en --against CHECKOUT

CORPUS is raw and tab-separated. It is repeated to about 30 MB, and its target side is tokenized.
Exits with 1 if reading is over a tenth slower here.
"""

import os
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from benchmarks.arguments import corpus_parser
from benchmarks.measure import PHRASEMILL, best_times
from phrasemill.languages import LanguagePair

SIZE, REPEATS, MAX_SLOWDOWN = 30_000_000, 7, 1.1
HERE = Path(__file__).parent.parent


def run_in(checkout: Path, words: Sequence[object]) -> None:
    """Run a command with a checkout's code."""
    packages = [checkout / "shared", checkout / "cli", *checkout.glob("services/*")]
    variables = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, packages))}
    command = [*PHRASEMILL, *map(str, words)]
    subprocess.run(command, env=variables, check=True, stdout=subprocess.DEVNULL)


def slowdown(other: Path, *words: object) -> float:
    """Print a command's best time in both checkouts, and return their ratio."""
    here, there = best_times([partial(run_in, path, words) for path in (HERE, other)], REPEATS)
    print(f"{words[0]:9}{here:6.2f} s against {there:.2f} s: {here / there:.2f} times as long")
    return here / there


def main() -> None:
    parser = corpus_parser(__doc__)
    parser.add_argument("--against", type=Path, required=True)
    given = parser.parse_args()
    data, language = given.corpus.read_bytes(), LanguagePair.parse(given.pair).target
    data *= SIZE // len(data) + 1
    with tempfile.TemporaryDirectory() as folder:
        pairs, targets = Path(folder, "pairs.tsv"), Path(folder, "targets.txt")
        pairs.write_bytes(data)
        targets.write_bytes(b"\n".join(line.partition(b"\t")[2] for line in data.split(b"\n")))
        reading = slowdown(given.against, "read", pairs, "--pair", given.pair)
        slowdown(given.against, "tokenize", targets, "--language", language)
    sys.exit(reading > MAX_SLOWDOWN)


if __name__ == "__main__":
    main()
