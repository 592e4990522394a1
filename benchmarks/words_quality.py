"""Train the segmenters, the taggers of names and the katakana lexicons, and score each.

    python -m benchmarks.words_quality REFERENCE [--only segmenter ner katakana] [--keep FOLDER]

REFERENCE is the folder of the reference data, whose own scorer is used.
"""

import json
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.arguments import script_parser
from benchmarks.measure import PHRASEMILL, Cost, measure
from benchmarks.serving import read_pairs, write_rows
from benchmarks.splits import run_quietly

Figures = dict[str, float]
Result = tuple[str, Figures, Cost]  # What was trained, its figures, and the cost of training it.


class WordsBenchmark:
    """Trains models in a folder, and scores them on the reference data's development files."""

    def __init__(self, reference: Path, folder: Path) -> None:
        self._reference, self._data, self._folder = reference, reference / "data" / "words", folder

    def segmenter(self, features: str) -> Iterator[Result]:
        gold, model = self._data / "pku.dev.txt", self._folder / f"{features}.segmenter"
        cost = train("segmenter", model, self._data / "pku.train.txt.gz", "--features", features)
        text = self._write("input", gold.read_text("utf-8").replace(" ", ""))
        command = "tokenize", text, "--language", "zh", "--no-escape", "--segmenter", model
        yield f"segmenter, {features}", self._score("words", gold, *command), cost

    def ner(self, features: str) -> Iterator[Result]:
        gold, model = self._data / "msra.dev.conll", self._folder / f"{features}.ner"
        cost = train("ner", model, self._data / "msra.train.conll.gz", "--features", features)
        rows = gold.read_text("utf-8").strip("\n").split("\n")
        text = self._write("input", "".join(row.split("\t")[0] or "\n" for row in rows) + "\n")
        for flags in ([], ["--in-ne"]):
            figures = self._score("names", gold, "names", text, "--ner", model, *flags)
            yield " ".join([f"ner, {features}", *flags]), figures, cost

    def katakana(self, corpus: str, *, has_dictionary: bool, has_sudachi: bool) -> Iterator[Result]:
        """Score a lexicon of `news`, or of `pydocs` as pairs, as `text` or with `english` text."""
        flags: list[object] = ["--sudachi" if has_sudachi else "--no-sudachi"]
        flags += ["--dictionary", self._data / "edict.ja-en.tsv.gz"] if has_dictionary else []
        name = " ".join([corpus, *["edict"] * has_dictionary, *["sudachi"] * has_sudachi])
        model = self._folder / f"{name.replace(' ', '-')}.katakana"
        cost = train("katakana", model, *self._katakana_input(corpus), *flags)
        gold = self._data / f"katakana.{corpus.split()[0]}.dev.tsv"
        text = write_rows(self._folder / "input", ([word] for word, _ in read_pairs(gold)))
        command = "tokenize", text, "--language", "ja", "--segmenter", model
        figures = self._score("splits", gold, *command)
        output = (self._folder / "output").read_text("utf-8").splitlines()
        rows = zip(read_pairs(gold), output, strict=True)
        kept = [word == made for (word, parts), made in rows if word == parts]
        yield f"katakana, {name}", figures | {"whole": round(100 * sum(kept) / len(kept), 1)}, cost

    def _katakana_input(self, corpus: str) -> list[object]:
        if corpus == "news":
            counts = read_pairs(self._data / "katakana.news.counts.tsv")
            return [self._write("news", "".join(f"{run}\n" * int(n) for run, n in counts))]
        file = self._reference / "data" / "corpora" / "pydocs.ja-en.tsv.gz"
        if corpus == "pydocs":
            return [file, "--pair", "ja-en"]
        sides = map("\n".join, zip(*read_pairs(file), strict=True))
        japanese, english = map(self._write, ("ja", "en"), sides)
        return [japanese, "--english", english] if corpus == "pydocs english" else [japanese]

    def _score(self, kind: str, gold: Path, *command: object) -> Figures:
        output = self._write("output", run_quietly(*PHRASEMILL, *command))
        scorer = self._reference / "tools" / "score_words.py"
        figures: Figures = json.loads(run_quietly(sys.executable, scorer, kind, gold, output))
        return figures

    def _write(self, name: str, text: str) -> Path:
        (path := self._folder / name).write_text(text, "utf-8")
        return path


def train(kind: str, model: Path, *arguments: object) -> Cost:
    return measure([*PHRASEMILL, "train", kind, *arguments, "-o", model], quiet=True)


def results(benchmark: WordsBenchmark, kinds: list[str]) -> Iterator[Result]:
    for features in ("default", "paper"):
        yield from benchmark.segmenter(features) if "segmenter" in kinds else ()
        yield from benchmark.ner(features) if "ner" in kinds else ()
    if "katakana" in kinds:
        for corpus in ("news", "pydocs", "pydocs text"):
            for edict, sudachi in ((True, True), (False, True), (False, False)):
                yield from benchmark.katakana(corpus, has_dictionary=edict, has_sudachi=sudachi)
        yield from benchmark.katakana("pydocs english", has_dictionary=True, has_sudachi=True)


def main() -> None:
    parser, kinds = script_parser(__doc__), ["segmenter", "ner", "katakana"]
    parser.add_argument("reference", type=Path)
    parser.add_argument("--only", nargs="+", choices=kinds, default=kinds)
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="For the models.")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        (folder := arguments.keep or Path(name)).mkdir(exist_ok=True)
        benchmark = WordsBenchmark(arguments.reference, folder)
        for title, figures, cost in results(benchmark, arguments.only):
            print(f"{title:42}{cost}  {json.dumps(figures)}", flush=True)


if __name__ == "__main__":
    main()
