"""Score `align-documents` and `mine` on the reference data, with its own scorer.

    python -m benchmarks.mining_quality DATA [--encoder NAME]

The built-in networks of `align-documents` were fitted on these documents, so the figures that
count for it are those of `training.fit_bead_networks`. The last table is the paper's table 2.
"""

import json
import random
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

from benchmarks.arguments import script_parser
from benchmarks.measure import PHRASEMILL
from benchmarks.serving import write_rows
from phrasemill.languages import LanguagePair
from phrasemill_aligner.standalone.training import train_on_pairs
from phrasemill_miner.lexicon.prior_knowledge import PriorKnowledge
from phrasemill_miner.mining.svm.features import FeatureSet
from phrasemill_miner.mining.svm.miner import SvmMiner

Flags = Sequence[object]


class MiningSet(NamedTuple):
    """Two files of ids and sentences, and their gold pairs."""

    source: Path
    target: Path
    gold: Path
    pair: str


def run(*words: object) -> str:
    done = subprocess.run(list(map(str, words)), capture_output=True, text=True, check=True)
    return done.stdout


def read_rows(path: Path) -> list[tuple[str, str]]:
    lines = path.read_text("utf-8").split("\n")[:-1]
    return [(cells[0], cells[1]) for cells in (line.split("\t") for line in lines)]


class Scorer:
    """Runs the commands on the reference data, with their outputs in a folder."""

    def __init__(self, data: Path, folder: Path) -> None:
        self.data, self._folder = data, folder

    def score(self, kind: str, files: Iterable[Path]) -> dict[str, float]:
        tool = self.data.parent / "tools/score_mining.py"
        figures: dict[str, float] = json.loads(run(sys.executable, tool, kind, *files))
        return figures

    def news_and_dictionary(self) -> Flags:
        if not (model := self._folder / "news.model").exists():
            news = self.data / "corpora/news.zh-en.tsv"
            run(*PHRASEMILL, "align", news, "--pair", "zh-en", "--save-model", model)
        return "--model", model, "--dictionary", self.data / "dictionaries/cedict_ts.u8.gz"

    def documents(self, name: str, *flags: object) -> dict[str, float]:
        """Align each pair of documents in a folder by itself, and score them as one."""
        files = []
        for gold in sorted((self.data / "documents" / name).glob("*.gold")):
            sides, output = map(gold.with_suffix, (".src", ".tgt")), self._folder / gold.stem
            how = "--pair", name.split(".")[1], "--sentences", "--format", "beads", "-o", output
            run(*PHRASEMILL, "align-documents", *sides, *how, *flags)
            files += [gold, output]
        return self.score("beads", files)

    def mine(self, texts: MiningSet, *flags: object) -> dict[str, float]:
        output = self._folder / "mined"
        run(*PHRASEMILL, "mine", *texts[:2], "--pair", texts.pair, "--ids", "-o", output, *flags)
        return self.score("pairs", [texts.gold, output])

    def mining_set(self, name: str) -> MiningSet:
        pair = name.split(".")[1]
        files = (self.data / f"mining/{name}.{end}" for end in (*pair.split("-"), "gold"))
        return MiningSet(next(files), next(files), next(files), pair)

    def all_paired(self) -> MiningSet:
        """Return the 3,009 pairs of NTREX and FLORES, with the targets shuffled."""
        pairs = [
            p for n in ("ntrex", "flores") for p in read_rows(self.data / f"corpora/{n}.zh-ja.tsv")
        ]
        numbers = list(range(len(pairs)))
        shuffled = random.Random(0).sample(numbers, len(numbers))
        return MiningSet(
            write_rows(self._folder / "all.zh", ([str(k), pairs[k][0]] for k in numbers)),
            write_rows(self._folder / "all.ja", ([str(k), pairs[k][1]] for k in shuffled)),
            write_rows(self._folder / "all.gold", ([str(k), str(k)] for k in numbers)),
            "zh-ja",
        )

    def papers_table(self, sets: Sequence[MiningSet]) -> None:
        """Print the published method's figures, with its features added in turn."""
        pair, seed = LanguagePair("zh", "ja"), read_rows(self.data / "corpora/seed.zh-ja.tsv")
        train = cache(lambda pairs: PriorKnowledge(pair, train_on_pairs(pairs, pair)))
        for features in FeatureSet:
            miner = SvmMiner(seed, lambda pairs: train(tuple(pairs)), features)
            for texts in sets:
                sources, targets = read_rows(texts.source), read_rows(texts.target)
                found = miner.mine([text for _, text in sources], [text for _, text in targets])
                kept = zip(*found.take(found.score >= 0.5)[:2], strict=True)
                output = write_rows(
                    self._folder / "svm", ([sources[i][0], targets[j][0]] for i, j in kept)
                )
                print(
                    f"svm, {features.name:6}{texts.gold.stem:16}",
                    self.score("pairs", [texts.gold, output]),
                )


def main() -> None:
    parser = script_parser(__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--encoder")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        scorer = Scorer(arguments.data, Path(name))
        known, seed = (
            scorer.news_and_dictionary(),
            ("--seed", scorer.data / "corpora/seed.zh-ja.tsv"),
        )
        encoder = ("--encoder", arguments.encoder) if arguments.encoder else ()
        print("mac.zh-en, news and CC-CEDICT", scorer.documents("mac.zh-en", *known, *encoder))
        for documents in ("mac.zh-en", "textberg.de-fr", "orwell.hu-en", "dtm.hu-en"):
            print(documents, scorer.documents(documents, *encoder), flush=True)
        sets = [scorer.all_paired(), scorer.mining_set("hidden.zh-ja")]
        for texts in sets:
            print(texts.gold.stem, "with the seed", scorer.mine(texts, *seed))
            print(texts.gold.stem, "with nothing", scorer.mine(texts), flush=True)
        print(
            "hidden.zh-en, news and CC-CEDICT",
            scorer.mine(scorer.mining_set("hidden.zh-en"), *known),
        )
        for mined in ("hidden.zh-en", "belopsem.oci-es", "belopsem.chv-ru"):
            print(mined, "with nothing", scorer.mine(scorer.mining_set(mined)), flush=True)
        scorer.papers_table(sets)


if __name__ == "__main__":
    main()
