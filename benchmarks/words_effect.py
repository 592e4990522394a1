"""Measure what a segmenter, a tagger of names and a katakana lexicon change in the product.

    python -m benchmarks.words_effect DATA MODELS [--only time bleu terms katakana]

DATA is the reference data, and MODELS the folder that `benchmarks.words_quality --keep` made.
"""

import shutil
import statistics
import tempfile
from collections import defaultdict
from pathlib import Path

from benchmarks.arguments import script_parser
from benchmarks.measure import PHRASEMILL, measure
from benchmarks.moses_decoder import bleu
from benchmarks.serving import read_pairs, write_rows
from benchmarks.splits import run_quietly
from phrasemill.api.selection import Selection
from phrasemill.text.folding import ANY_LANGUAGE
from phrasemill.text.katakana.runs import RUN
from phrasemill.text.phrase_ids import spelling
from phrasemill_cli.locations import locate

ROUNDS = 3


class Effects:
    """Makes workspaces with and without the models, and prints the figures of each."""

    def __init__(self, data: Path, models: Path, folder: Path) -> None:
        self._data, self._models, self._folder = data, models, folder
        self._workspace = folder / "workspace"

    def time(self) -> None:
        """Print the time of a `run` on the raw news, as the median ratio of some rounds."""
        corpus, output = self._data / "corpora" / "news.zh-en.tsv", self._folder / "table.gz"
        costs = defaultdict(list)
        for _ in range(ROUNDS):
            for name, flags in self._choices("--source-").items():
                command = self._run_command(corpus, "zh-en", "-o", output, *flags)
                costs[name].append(measure(command, quiet=True))
        for name, rounds in costs.items():
            pairs = list(zip(rounds, costs["built-in"], strict=True))
            wall, cpu = (statistics.median(a[k] / b[k] for a, b in pairs) for k in (0, 1))
            print(f"run, {name}: {wall:.2f} of the wall time, {cpu:.2f} of the CPU time")

    def bleu(self) -> None:
        """Print the untuned translator's BLEU on Tatoeba, with the Chinese segmented again."""
        stem = self._data / "translation" / "tatoeba.zh-en"
        train, test = (read_pairs(Path(f"{stem}.{part}.tsv")) for part in ("train", "test2"))
        raw = write_rows(self._folder / "raw", ([s.replace(" ", "")] for s, _ in train + test))
        for name, flags in self._choices("--").items():
            tokenize = "tokenize", raw, "--language", "zh", "--no-escape", *flags
            lines = run_quietly(*PHRASEMILL, *tokenize).splitlines()
            rows = [(line, target) for line, (_, target) in zip(lines, train, strict=False)]
            corpus = write_rows(self._folder / "train.tsv", rows)
            run_quietly(*self._run_command(corpus, "zh-en", "--tokenized"))
            sources = write_rows(self._folder / "test", ([line] for line in lines[len(train) :]))
            output = run_quietly(*PHRASEMILL, "translate", sources, "-w", self._workspace)
            print(f"BLEU, {name}: {bleu(output.splitlines(), test):.2f}", flush=True)

    def terms(self) -> None:
        """Print for how many of Python's own terms `lookup` gives the translators' word first."""
        gold = read_pairs(self._data / "gold" / "terms.en-zh.tsv")
        corpus = self._data / "corpora" / "pydocs.en-zh.tsv"
        for name, flags in self._choices("--target-").items():
            run_quietly(*self._run_command(corpus, "en-zh", *flags))
            with locate(self._workspace).open() as workspace:
                right = sum(
                    _key(entry.target) == _key(target)
                    for source, target in gold
                    for entry in workspace.lookup(source, Selection(), reverse=False)[:1]
                )
            print(f"Terms, {name}: {right} of {len(gold)}", flush=True)

    def katakana(self) -> None:
        """Print how many of the Japanese glossary's terms in katakana EDICT agrees with."""
        corpus = self._data / "corpora" / "pydocs.ja-en.tsv.gz"
        glosses: dict[str, set[str]] = defaultdict(set)
        for term, gloss in read_pairs(self._data / "words" / "edict.ja-en.tsv.gz"):
            glosses[term] |= {_key(gloss), _key(f"{gloss}s")}
        lexicon = "--source-segmenter", self._models / "pydocs-edict-sudachi.katakana"
        for name, flags in {"built-in": (), "lexicon": lexicon}.items():
            run_quietly(*self._run_command(corpus, "ja-en", *flags))
            export = run_quietly(
                *PHRASEMILL, "export", "--format", "glossary", "-w", self._workspace
            )
            rows = [line.split("\t")[:2] for line in export.splitlines()[1:]]
            loans = [(source, target) for source, target in rows if RUN.fullmatch(source)]
            agrees = [_key(target) in glosses[s] for s, target in loans if s in glosses]
            print(
                f"Glossary, {name}: {len(rows):,} terms, {len(loans):,} in katakana. EDICT has "
                f"{len(agrees)} of those, and agrees with {sum(agrees)}."
            )

    def _choices(self, prefix: str) -> dict[str, list[object]]:
        return {
            "built-in": [],
            "segmenter": [f"{prefix}segmenter", self._models / "default.segmenter"],
            "ner": [f"{prefix}ner", self._models / "default.ner"],
        }

    def _run_command(self, corpus: Path, pair: str, *flags: object) -> list[object]:
        """Remove the last workspace, and return the command that makes a new one."""
        shutil.rmtree(self._workspace, ignore_errors=True)
        return [*PHRASEMILL, "run", corpus, "--pair", pair, "-w", self._workspace, *flags]


def _key(text: str) -> str:
    return spelling(text, ANY_LANGUAGE)


def main() -> None:
    parser, parts = script_parser(__doc__), ["time", "bleu", "terms", "katakana"]
    parser.add_argument("data", type=Path)
    parser.add_argument("models", type=Path)
    parser.add_argument("--only", nargs="+", choices=parts, default=parts)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        effects = Effects(arguments.data, arguments.models, Path(name))
        for part in arguments.only:
            getattr(effects, part)()


if __name__ == "__main__":
    main()
