"""From tokens to the whole Moses table, beside eflomal's alignment alone.

    python -m benchmarks.whole_run CORPUS --pair zh-en --eflomal PATH/TO/eflomal-align

CORPUS is tokenized and tab-separated. Exits with 1 if a target is missed.
"""

import argparse
import sys
import tempfile
from pathlib import Path

from benchmarks.measure import measure

MOST_TIME = 0.6  # Of eflomal's.
MOST_MEMORY = 3e9
WARM_UP_PAIRS = 100


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--pair", required=True)
    parser.add_argument("--eflomal", default="eflomal-align")
    arguments = parser.parse_args()
    lines = arguments.corpus.read_bytes().splitlines()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "start").write_bytes(b"\n".join(lines[:WARM_UP_PAIRS]))
        for column, side in enumerate("st"):
            (folder / side).write_bytes(b"".join(x.split(b"\t")[column] + b"\n" for x in lines))
        run = [sys.executable, "-m", "phrasemill_cli", "run", "--pair", arguments.pair]
        run += ["--tokenized", "--extract", "consistent", "--all", "-o", folder / "table.gz"]
        measure([*run, folder / "start", "-w", folder / "warm"])
        ours = measure([*run, arguments.corpus, "-w", folder / "timed"])
        files = [word for flag in "stfr" for word in (f"-{flag}", folder / flag)]
        theirs = measure([arguments.eflomal, *files])
    print(f"phrasemill, whole table {ours}")
    print(f"eflomal, links only     {theirs}")
    print(f"time ratio {ours.wall / theirs.wall:.2f} (target {MOST_TIME})")
    sys.exit(ours.wall > MOST_TIME * theirs.wall or ours.memory > MOST_MEMORY)


if __name__ == "__main__":
    main()
