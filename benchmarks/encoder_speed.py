"""Time `align` with each encoder and with none, as whole commands, from start to last link.

    python -m benchmarks.encoder_speed CORPUS ENCODER... [--pairs N]

CORPUS is tokenized and tab-separated. The pairs are spread evenly over it, and no sentence is among
them twice, since an encoder would be run on it only once.
"""

import tempfile
from pathlib import Path

from benchmarks.arguments import script_parser
from benchmarks.measure import PHRASEMILL, measure

WARM_UP_PAIRS = 20


def distinct_lines(lines: list[str], count: int) -> list[str]:
    """Return about `count` lines from all over a corpus, of which no two share a side."""
    seen: set[str] = set()
    chosen = []
    for line in lines[:: max(len(lines) // count, 1)]:
        if seen.isdisjoint(sides := line.split("\t")):
            seen.update(sides)
            chosen.append(line)
    return chosen


def main() -> None:
    parser = script_parser(__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("encoders", nargs="+", metavar="ENCODER")
    parser.add_argument("--pairs", type=int, default=10_000)
    arguments = parser.parse_args()
    lines = distinct_lines(
        arguments.corpus.read_text("utf-8").rstrip("\n").split("\n"), arguments.pairs
    )
    print(f"{len(lines):,} pairs")
    with tempfile.TemporaryDirectory() as folder:
        start, whole = Path(folder, "start.tsv"), Path(folder, "whole.tsv")
        for path, part in ((start, lines[:WARM_UP_PAIRS]), (whole, lines)):
            path.write_text("".join(f"{line}\n" for line in part), "utf-8")
        plain_cpu = None
        for encoder in ("none", *arguments.encoders):
            align = [*PHRASEMILL, "align", "--encoder", encoder, "-i"]
            measure([*align, start], quiet=True)
            cost = measure([*align, whole], quiet=True)
            plain_cpu = plain_cpu or cost.cpu
            rate, ratio = len(lines) / cost.cpu, cost.cpu / plain_cpu
            print(f"{cost} {rate:6.0f} pairs a CPU second {ratio:6.1f} times  {encoder}")


if __name__ == "__main__":
    main()
