"""phrasemill beside the peers that are installed, on one corpus and in one run: `make bench`.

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
from benchmarks.peers import NEEDS, Peers
from benchmarks.serving import Pairs, read_pairs, serving, write_rows
from phrasemill.evaluation.gold import GoldPair, LinkOrSpan, read_gold, read_predictions
from phrasemill.evaluation.measures import link_scores, span_scores
from phrasemill.formats.files.text_file import TextFile

# phrasemill is to be at least so many times as fast.
TARGETS = (
    ("Against fast_align + Moses", "Moses", "whole", 4.0),
    ("Adding, against its rebuilding", "Moses", "added", 50.0),
    ("Against eflomal's links alone", "eflomal", "whole", 1 / 0.3),
)
ADDED_PAIRS, ADDITIONS = 100, 9
WARM_UP_PAIRS = 100
AS_MOSES = ("--extract", "consistent", "--all")
_TITLES = "  Wall s   CPU s     GB     Entries       AER Precision Recall"


class Trial:
    def __init__(self, folder: Path, pair: str, gold: list[GoldPair]) -> None:
        self._folder, self._pair, self._gold = folder, pair, gold
        self._runs = 0

    def run(self, corpus: Path, *flags: str) -> tuple[Cost, Path]:
        """To an uncompressed table, as the peers' is. Returns the workspace too."""
        self._runs += 1
        workspace = self._folder / f"workspace-{self._runs}"
        words = ["run", corpus, "--pair", self._pair, "--tokenized", *flags, "-w", workspace]
        return measure([*PHRASEMILL, *words, "-o", workspace / "table"], quiet=True), workspace

    def quality(self, workspace: Path, *flags: str) -> str:
        if not self._gold:
            return ""
        made = []
        for kind in ("links", "spans"):
            export = workspace / f"out.{kind}"
            measure([*PHRASEMILL, "export", "-w", workspace, "-o", export, *flags], quiet=True)
            made.append(self._items(export))
        links, spans = link_scores(self._gold, made[0]), span_scores(self._gold, made[1])
        return f"{links.aer:10.1f}{spans.precision:10.1f}{spans.recall:7.1f}"

    def peers_quality(self, links: Path | None) -> str:
        """`--extract consistent` finds the pairs that Moses would, and says where they are."""
        if not self._gold or not links:
            return ""
        last = links.read_text().splitlines()[-len(self._gold) :]
        rows = ((g.source, g.target, own) for g, own in zip(self._gold, last, strict=True))
        given = write_rows(self._folder / "given.tsv", rows)
        return self.quality(self.run(given, "--aligned", *AS_MOSES)[1], "--all")

    def addition(self, workspace: Path, pairs: Pairs) -> float:
        """The median time from posting pairs until a look-up finds a word that only they have."""
        seconds = []
        with serving(self._folder, self._pair, workspace) as served:
            for k in range(ADDITIONS):
                word = f"unheardof{'x' * k}"
                own = pairs[k::ADDITIONS][:ADDED_PAIRS]
                added = [(f"{word} {source}", f"{word} {target}") for source, target in own]
                started = time.monotonic()
                served.client.add("added", added, wait=True)
                if not served.client.lookup(word, all=True):
                    sys.exit(f"{word} was called searchable, and is not found")
                seconds.append(time.monotonic() - started)
        return statistics.median(seconds)

    def _items(self, export: Path) -> list[set[LinkOrSpan]]:
        found = read_predictions(export.name, TextFile(str(export)).lines(), self._gold)
        return [own or set() for own in found]


def _show(name: str, cost: Cost, table: Path | None, quality: str) -> None:
    entries = ""
    if table:
        with table.open("rb") as lines:
            entries = f"{sum(1 for _ in lines):,}"
    times = f"{cost.wall:8.1f}{cost.cpu:8.1f}{cost.memory / 1e9:7.2f}"
    print(f"{name:28}{times}{entries:>12}{quality}", flush=True)


def one_round(corpus: Path, pairs: Pairs, trial: Trial, peers: Peers) -> dict[str, float]:
    """Prints a table, and returns its wall times."""
    print(f"{len(pairs):,} pairs".ljust(28) + _TITLES)
    cost, usual = trial.run(corpus)
    _show("phrasemill", cost, usual / "table", trial.quality(usual))
    cost, whole = trial.run(corpus, *AS_MOSES)
    _show("phrasemill, the whole table", cost, whole / "table", trial.quality(whole, "--all"))
    seconds = {"whole": cost.wall, "added": trial.addition(usual, pairs)}
    if not peers.lacks("fast_align"):
        cost, links = peers.fast_align()
        _show("fast_align", cost, None, quality := trial.peers_quality(links))
        if not peers.lacks("Moses"):
            rest, table = peers.moses(links)
            _show("fast_align + Moses", cost := cost.then(rest), table, quality)
            seconds["Moses"] = cost.wall
    if not peers.lacks("eflomal"):
        cost, symmetrized = peers.eflomal()
        _show("eflomal", cost, None, trial.peers_quality(symmetrized))
        seconds["eflomal"] = cost.wall
    print(f"{ADDED_PAIRS} more pairs are searchable in {seconds['added']:.2f} s.\n")
    return seconds


def conclude(rounds: list[dict[str, float]], peers: Peers) -> bool:
    """Whether no target is missed."""
    median = {name: statistics.median(one[name] for one in rounds) for name in rounds[0]}
    verdicts = []
    for name, theirs, ours, target in TARGETS:
        if theirs in median:
            ratio = median[theirs] / median[ours]
            print(f"{name}: {ratio:.2f} times as fast (target {target:.2f})")
            verdicts.append(ratio >= target)
    for peer in NEEDS:
        if missing := peers.lacks(peer):
            print(f"Not run: {peer}. Name a folder that has {', '.join(missing)}.")
    return all(verdicts)


def main() -> None:
    parser = corpus_parser(__doc__)
    parser.add_argument("--gold", type=Path)
    parser.add_argument("--peers", type=Path, nargs="*", default=[], metavar="FOLDER")
    parser.add_argument("--rounds", type=int, default=1)
    parser.add_argument("--check", action="store_true")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder, corpus = Path(name), given.corpus
        if given.gold:
            append_gold(given.corpus, given.gold, corpus := folder / "corpus.tsv")
        trial = Trial(folder, given.pair, read_gold(str(given.gold)) if given.gold else [])
        places = [*given.peers, Path(sys.executable).parent]
        peers = Peers(folder / "peers", pairs := read_pairs(corpus), places)
        trial.run(write_rows(folder / "start.tsv", pairs[:WARM_UP_PAIRS]), *AS_MOSES)
        rounds = [one_round(corpus, pairs, trial, peers) for _ in range(max(given.rounds, 1))]
        sys.exit(not conclude(rounds, peers) and given.check)


if __name__ == "__main__":
    main()
