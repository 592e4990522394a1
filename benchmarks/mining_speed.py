"""Measure how the time of `align-documents` and of `mine` grows, and what a book costs.

    python -m benchmarks.mining_speed DATA [--rounds 3]

The book is Orwell's, beside a `run` on the news. The long document is the book ten times over.
`mine` gets Hansard sentences, of which a tenth have their translation on the other side.
"""

import gzip
import random
import statistics
import tempfile
from collections.abc import Sequence
from pathlib import Path

from benchmarks.arguments import script_parser
from benchmarks.measure import PHRASEMILL, Cost, measure
from benchmarks.serving import write_rows

COPIES, SIZES, PAIRED_SHARE = 10, (10_000, 100_000), 0.1
MIN_WORDS = 6


def median_costs(commands: Sequence[Sequence[object]], rounds: int, folder: Path) -> list[Cost]:
    """Run the commands in turn, each time in a new workspace where one has `-w` at its end."""
    costs = []
    for number in range(rounds + 1):  # The first round compiles any kernels.
        place = [folder / f"workspace-{number}"]
        whole = [[*PHRASEMILL, *words, *place * (words[-1] == "-w")] for words in commands]
        costs.append([measure(words, quiet=True) for words in (whole if number else whole[:-1])])
    return [
        Cost(*map(statistics.median, zip(*own, strict=True)))
        for own in zip(*costs[1:], strict=True)
    ]


def time_documents(data: Path, folder: Path, rounds: int) -> None:
    book = [data / f"documents/orwell.hu-en/book.{side}" for side in ("src", "tgt")]
    long = [folder / path.name for path in book]
    for path, copy in zip(book, long, strict=True):
        copy.write_bytes(path.read_bytes() * COPIES)
    flags = "--pair", "hu-en", "--sentences", "--format", "beads"
    news = "run", data / "corpora/news.zh-en.tsv", "--pair", "zh-en", "-w"
    commands = news, ("align-documents", *book, *flags), ("align-documents", *long, *flags)
    run, once, many = median_costs(commands, rounds, folder)
    print(f"run on the news  {run}\nthe book         {once}  {once.cpu / run.cpu:.2f} of its CPU")
    print(f"{COPIES} books         {many}  {many.wall / once.wall:.1f} times as long", flush=True)


def time_mining(data: Path, folder: Path, rounds: int) -> None:
    text = gzip.decompress((data / "corpora/hansards.en-fr.tsv.gz").read_bytes()).decode()
    pairs = [(line.split("\t")[0], line.split("\t")[1]) for line in text.split("\n")[:-1]]
    pairs = [(s, t) for t, s in {t: s for s, t in dict(pairs).items()}.items()]
    pairs = [pair for pair in pairs if pair[0].count(" ") >= MIN_WORDS - 1]
    random.Random(0).shuffle(pairs)
    commands = []
    for size in SIZES:
        both = int(PAIRED_SHARE * size)
        numbers = range(size), [*range(both), *range(size, 2 * size - both)][::-1]
        files = [
            write_rows(folder / f"{size}.{side}", ([str(k), pairs[k][side]] for k in own))
            for side, own in enumerate(numbers)
        ]
        commands.append(("mine", *files, "--pair", "en-fr", "--ids", "-o", folder / f"{size}.out"))
    costs = median_costs(commands, rounds, folder)
    for size, cost in zip(SIZES, costs, strict=True):
        found = [line.split("\t") for line in (folder / f"{size}.out").read_text().splitlines()]
        f1 = 200 * sum(s == t for s, t, _ in found) / (len(found) + PAIRED_SHARE * size)
        print(
            f"mine {size:7,}     {cost}  {cost.wall / costs[0].wall:.1f} times as long, F1 {f1:.1f}"
        )


def main() -> None:
    parser = script_parser(__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--rounds", type=int, default=3)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        time_documents(arguments.data, Path(name), arguments.rounds)
        time_mining(arguments.data, Path(name), arguments.rounds)


if __name__ == "__main__":
    main()
