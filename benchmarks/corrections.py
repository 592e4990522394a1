"""Measure how soon a correction changes a service's translations, and forgetting it undoes that.

    python -m benchmarks.corrections CORPUS --pair ja-en --held-out PAIRS [--trials 30]

Both files are tokenized. Each trial posts one held-out pair as a correction, and asks for the
translation of its source with one rare word exchanged, until that changes.
"""

import statistics
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from pathlib import Path

from benchmarks.arguments import corpus_parser
from benchmarks.measure import PHRASEMILL
from benchmarks.serving import read_pairs, serve
from benchmarks.splits import run_quietly
from phrasemill import Client

MAX_SECONDS = 2.0
_PATIENCE_SECONDS = 10


def seconds_until(action: Callable[[], object], is_done: Callable[[], bool]) -> float:
    """Return the time from an action's start until a condition holds, or infinity."""
    started = time.monotonic()
    action()
    while not is_done():
        if time.monotonic() - started > _PATIENCE_SECONDS:
            return float("inf")
    return time.monotonic() - started


def trial(client: Client, correction: tuple[str, str], similar: str) -> tuple[float, float]:
    def translation() -> str:
        return client.translate([similar])[0].target

    before = translation()
    return (
        seconds_until(lambda: client.add("fix", [correction]), lambda: translation() != before),
        seconds_until(lambda: client.forget("fix"), lambda: translation() == before),
    )


def main() -> None:
    parser = corpus_parser(__doc__)
    parser.add_argument("--held-out", type=Path, required=True)
    parser.add_argument("--trials", type=int, default=30)
    arguments = parser.parse_args()
    counts = Counter(word for source, _ in read_pairs(arguments.corpus) for word in source.split())
    others = [word for word, count in counts.items() if 20 <= count <= 40]
    with tempfile.TemporaryDirectory() as name:
        flags = (
            "--pair",
            arguments.pair,
            "--tokenized",
            "-w",
            (workspace := Path(name, "workspace")),
        )
        run_quietly(*PHRASEMILL, "run", arguments.corpus, *flags)
        with serve(Path(name), arguments.pair, workspace) as service:
            times = []
            for k, (source, target) in enumerate(
                read_pairs(arguments.held_out)[: arguments.trials]
            ):
                words = source.split()
                words[words.index(min(words, key=counts.__getitem__))] = others[k]
                # Its first words make sure that the correction differs from what was translated.
                times.append(trial(service.client, (source, f"indeed , {target}"), " ".join(words)))
    for title, seconds in zip(("Corrected", "Forgotten"), zip(*times, strict=True), strict=True):
        print(
            f"{title}: {sum(s <= MAX_SECONDS for s in seconds)} of {len(seconds)} within "
            f"{MAX_SECONDS:.0f} s. "
            f"Median {statistics.median(seconds):.2f} s, most {max(seconds):.2f} s."
        )


if __name__ == "__main__":
    main()
