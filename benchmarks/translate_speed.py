"""Compare the CPU time of `phrasemill translate` with that of `moses2`.

    python -m benchmarks.translate_speed DATA --peers FOLDER ... [--rounds 3]

`moses2` gets a `moses-system` that has been cut down to the test set, and a binary language model.
Making those is not counted. Each program is run on the test set and on its first sentence alone.
The difference is the time for the sentences, and the rest is the time to start.
"""

import statistics
import tempfile
from collections.abc import Callable
from pathlib import Path

from benchmarks.measure import PHRASEMILL, children_cpu
from benchmarks.serving import Pairs, write_rows
from benchmarks.splits import Split, read_splits, run_quietly, split_parser

MAX_RATIO = 5.0


def cpu_times(translate: Callable[[Pairs], object], pairs: Pairs) -> tuple[float, float]:
    """Return a program's CPU seconds for one sentence, and for starting."""
    times = []
    for part in (pairs, pairs[:1]):
        before = children_cpu()
        translate(part)
        times.append(children_cpu() - before)
    return (times[0] - times[1]) / (len(pairs) - 1), times[1]


def compare(split: Split, rounds: int) -> None:
    pairs = split.largest_test
    moses, _ = split.system(pairs)

    def ours(part: Pairs) -> None:
        sources = write_rows(split.folder / "sources", ([source] for source, _ in part))
        run_quietly(*PHRASEMILL, "translate", sources, "-w", split.workspace())

    ours(pairs)  # Any kernels are compiled.
    programs = ours, lambda part: moses.translate(part, moses.weights)
    times = [[cpu_times(program, pairs) for program in programs] for _ in range(rounds)]
    (own, own_start), (peer, peer_start) = (
        map(statistics.median, zip(*runs, strict=True)) for runs in zip(*times, strict=True)
    )
    whole = (own * len(pairs) + own_start) / (peer * len(pairs) + peer_start)
    print(
        f"{split.name:8} {1000 * own:5.1f} ms a sentence, and moses2 {1000 * peer:4.1f}: "
        f"{own / peer:.2f} times (target {MAX_RATIO:.0f}). With {own_start:.1f} s and "
        f"{peer_start:.1f} s to start: {whole:.2f} times.",
        flush=True,
    )


def main() -> None:
    parser = split_parser(__doc__)
    parser.add_argument("--rounds", type=int, default=3)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        for split in read_splits(arguments.data, Path(name), arguments.peers, arguments.only):
            compare(split, arguments.rounds)


if __name__ == "__main__":
    main()
