"""Compare phrasemill with the peers that are installed, on one corpus. `make bench` runs this.

    python -m benchmarks.compare CORPUS --pair zh-en [--gold GOLD] [--peers FOLDER ...]

CORPUS is tokenized and tab-separated. GOLD's sentences are added to it without their links, and
give the quality. The folders hold the peers' programs. With --rounds the tools take turns so many
times, and the ratios are those of their median times. The targets are for the news corpus, and with
--check it exits with 1 if one is missed.
"""

import statistics
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.arguments import corpus_parser
from benchmarks.gold import append_gold
from benchmarks.measure import PHRASEMILL, Cost, measure
from benchmarks.peers import PROGRAMS, Peers
from benchmarks.serving import Pairs, read_pairs, serve, write_rows
from phrasemill.evaluation.gold import GoldPair, LinkOrSpan, read_gold, read_predictions
from phrasemill.evaluation.measures import link_scores, span_scores
from phrasemill.formats.files.text_file import TextFile

# Each has a title, a peer's time, one of our times, and how many times as fast ours should be.
TARGETS = (
    ("Against fast_align + Moses", "Moses", "whole", 4.0),
    ("Adding, against its rebuilding", "Moses", "added", 50.0),
    ("Against eflomal's links alone", "eflomal", "whole", 1 / 0.3),
)
ADDED_PAIRS = 100
ADDITIONS = 9
WARM_UP_PAIRS = 100
AS_MOSES = ("--extract", "consistent", "--all")
_TITLES = "  Wall s   CPU s     GB     Entries       AER Precision Recall"


class Runner:
    """Runs phrasemill in new workspaces under one folder, and scores it against any gold."""

    def __init__(self, folder: Path, pair: str, gold: list[GoldPair]) -> None:
        self._folder = folder
        self._pair = pair
        self._gold = gold
        self._runs = 0

    def run(self, corpus: Path, *flags: str) -> tuple[Cost, Path]:
        """Make a table, uncompressed as the peers' is, and return the cost and the workspace."""
        self._runs += 1
        workspace = self._folder / f"workspace-{self._runs}"
        words = ["run", corpus, "--pair", self._pair, "--tokenized", *flags, "-w", workspace]
        return measure([*PHRASEMILL, *words, "-o", workspace / "table"], quiet=True), workspace

    def quality(self, workspace: Path, *flags: str) -> str:
        """Return the table's cells for a workspace's error rate, precision and recall."""
        if not self._gold:
            return ""
        predicted = []
        for kind in ("links", "spans"):
            export = workspace / f"out.{kind}"
            measure([*PHRASEMILL, "export", "-w", workspace, "-o", export, *flags], quiet=True)
            predicted.append(self._read_export(export))
        links = link_scores(self._gold, predicted[0])
        spans = span_scores(self._gold, predicted[1])
        return f"{links.aer:10.1f}{spans.precision:10.1f}{spans.recall:7.1f}"

    def peer_quality(self, links: Path | None) -> str:
        """Return the same cells for a peer's links.

        `--extract consistent` finds the phrase pairs that Moses would, and says where they are.
        """
        if not self._gold or not links:
            return ""
        last = links.read_text().splitlines()[-len(self._gold) :]
        rows = ((g.source, g.target, line) for g, line in zip(self._gold, last, strict=True))
        aligned = write_rows(self._folder / "given.tsv", rows)
        return self.quality(self.run(aligned, "--aligned", *AS_MOSES)[1], "--all")

    def time_addition(self, workspace: Path, pairs: Pairs) -> float:
        """Return the median time from posting pairs until a look-up finds their new word."""
        seconds = []
        with serve(self._folder, self._pair, workspace) as service:
            for k in range(ADDITIONS):
                word = f"unheardof{'x' * k}"
                chosen = pairs[k::ADDITIONS][:ADDED_PAIRS]
                added = [(f"{word} {source}", f"{word} {target}") for source, target in chosen]
                started = time.monotonic()
                service.client.add("added", added, wait=True)
                if not service.client.lookup(word, all=True):
                    sys.exit(f"{word} was called searchable, and is not found")
                seconds.append(time.monotonic() - started)
        return statistics.median(seconds)

    def _read_export(self, export: Path) -> list[set[LinkOrSpan]]:
        predicted = read_predictions(export.name, TextFile(str(export)).lines(), self._gold)
        return [items or set() for items in predicted]


def _print_row(name: str, cost: Cost, table: Path | None, quality: str) -> None:
    entries = ""
    if table:
        with table.open("rb") as lines:
            entries = f"{sum(1 for _ in lines):,}"
    times = f"{cost.wall:8.1f}{cost.cpu:8.1f}{cost.memory / 1e9:7.2f}"
    print(f"{name:28}{times}{entries:>12}{quality}", flush=True)


def run_round(corpus: Path, pairs: Pairs, runner: Runner, peers: Peers) -> dict[str, float]:
    """Run every tool once, print a table, and return the wall times."""
    print(f"{len(pairs):,} pairs".ljust(28) + _TITLES)
    cost, default = runner.run(corpus)
    _print_row("phrasemill", cost, default / "table", runner.quality(default))
    cost, whole = runner.run(corpus, *AS_MOSES)
    _print_row("phrasemill, the whole table", cost, whole / "table", runner.quality(whole, "--all"))
    seconds = {"whole": cost.wall, "added": runner.time_addition(default, pairs)}
    if not peers.missing_programs("fast_align"):
        cost, links = peers.fast_align()
        _print_row("fast_align", cost, None, quality := runner.peer_quality(links))
        if not peers.missing_programs("Moses"):
            rest, table = peers.moses(links)
            _print_row("fast_align + Moses", cost := cost.then(rest), table, quality)
            seconds["Moses"] = cost.wall
    if not peers.missing_programs("eflomal"):
        cost, symmetrized = peers.eflomal()
        _print_row("eflomal", cost, None, runner.peer_quality(symmetrized))
        seconds["eflomal"] = cost.wall
    print(f"{ADDED_PAIRS} more pairs are searchable in {seconds['added']:.2f} s.\n")
    return seconds


def check_targets(rounds: list[dict[str, float]], peers: Peers) -> bool:
    """Print the ratios of the median times, and return whether every target is met."""
    median = {name: statistics.median(times[name] for times in rounds) for name in rounds[0]}
    targets_met = []
    for name, peer_time, our_time, target in TARGETS:
        if peer_time in median:
            ratio = median[peer_time] / median[our_time]
            print(f"{name}: {ratio:.2f} times as fast (target {target:.2f})")
            targets_met.append(ratio >= target)
    for peer in PROGRAMS:
        if missing := peers.missing_programs(peer):
            print(f"Not run: {peer}. Name a folder that has {', '.join(missing)}.")
    return all(targets_met)


def main() -> None:
    parser = corpus_parser(__doc__)
    parser.add_argument("--gold", type=Path)
    parser.add_argument("--peers", type=Path, nargs="*", default=[], metavar="FOLDER")
    parser.add_argument("--rounds", type=int, default=1)
    parser.add_argument("--check", action="store_true")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        corpus = arguments.corpus
        if arguments.gold:
            append_gold(arguments.corpus, arguments.gold, corpus := folder / "corpus.tsv")
        runner = Runner(
            folder, arguments.pair, read_gold(str(arguments.gold)) if arguments.gold else []
        )
        program_folders = [*arguments.peers, Path(sys.executable).parent]
        peers = Peers(folder / "peers", pairs := read_pairs(corpus), program_folders)
        runner.run(write_rows(folder / "start.tsv", pairs[:WARM_UP_PAIRS]), *AS_MOSES)
        rounds = [run_round(corpus, pairs, runner, peers) for _ in range(max(arguments.rounds, 1))]
        sys.exit(not check_targets(rounds, peers) and arguments.check)


if __name__ == "__main__":
    main()
