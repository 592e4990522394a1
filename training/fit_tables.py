"""Fit the network behind `phrasemill filter TABLE`, and score it on gold that it has not seen.

    python -m training.fit_tables --set CORPUS GOLD [DICTIONARY] [--set ...] [-o MODEL]

Each table is made as other tools make theirs: from grow-diag-final-and links, by Moses's
extraction. A line is labelled once for each of its occurrences in a gold sentence. With no
dictionary, half of the learnt word table stands in for one in fitting.
"""

import json
import subprocess
import tempfile
from collections import defaultdict
from itertools import compress
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.arguments import script_parser
from benchmarks.gold import append_gold
from benchmarks.measure import PHRASEMILL
from phrasemill.evaluation.gold import read_gold, read_predictions
from phrasemill.formats.dictionaries import read_dictionary
from phrasemill.formats.files.text_file import TextFile
from phrasemill.formats.moses import BARS, unescape
from phrasemill.ml.network import Network
from phrasemill.ml.prediction import Predictor
from phrasemill.numeric.arrays import Bools, Floats, Ints
from phrasemill.text.dictionary import Dictionary
from phrasemill.word_model.saved_model import SavedModel
from phrasemill_filter.features.dictionary import DictionaryTrie
from phrasemill_filter.features.words import WordResources
from phrasemill_filter.moses_tables.features import TABLE_FEATURES, table_features
from phrasemill_filter.moses_tables.line_block import BLOCK_LINES, LineBlock
from phrasemill_filter.moses_tables.lines import NO_COUNTS, NO_SCORES, TableLine, parse_line
from phrasemill_filter.moses_tables.table_filter import THRESHOLD
from phrasemill_filter.training import quality
from training.networks import Recipe, fit_network

RECIPE = Recipe(units=16, penalty=0.3, epochs=10)
# The share of the lines fitted on that lack their scores; and so for links, and for counts.
LACKING = 0.15


class Table(NamedTuple):
    name: str
    lines: list[TableLine]
    right: Bools
    evidence: dict[str, WordResources]
    has_dictionary: bool
    sentence: Ints

    def half(self, k: int) -> "Table":
        own = self.sentence % 2 == k
        lines = list(compress(self.lines, own))
        return self._replace(lines=lines, right=self.right[own], sentence=self.sentence[own])


def phrasemill(*arguments: object) -> str:
    command = [*PHRASEMILL, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stdout


def make_table(files: list[str], folder: Path) -> Table:
    corpus, gold_file, *dictionary = files
    joined, aligned, model, workspace = (folder / name for name in ("j", "a", "model", "w"))
    append_gold(Path(corpus), Path(gold_file), joined)
    how = "--tokenized", "--symmetrize", "grow-diag-final-and", "--save-model", model
    rows = zip(
        joined.read_text("utf-8").split("\n"),
        phrasemill("align", joined, *how).split("\n"),
        strict=True,
    )
    aligned.write_text("".join(f"{pair}\t{links}\n" for pair, links in rows if pair), "utf-8")
    as_moses = "--pair", "en-de", "--aligned", "--extract", "consistent", "--all"
    phrasemill("run", aligned, *as_moses, "-w", workspace, "-o", folder / "table")
    phrasemill("export", "-w", workspace, "--all", "-o", folder / "all.spans")
    gold, labels = read_gold(gold_file), defaultdict(list)
    found = read_predictions("spans", TextFile(str(folder / "all.spans")).lines(), gold)
    for number, (pair, spans) in enumerate(zip(gold, found, strict=True)):
        source, target = pair.source.split(" "), pair.target.split(" ")
        for a, b, c, d in sorted(spans or ()):
            labels[" ".join(source[a : b + 1]), " ".join(target[c : d + 1])].append(
                (pair.is_consistent(a, b, c, d), number)
            )
    lines, right, sentence = [], [], []
    for _, text, _ in TextFile(str(folder / "table")).lines():
        first, second, _ = text.split(BARS, 2)
        for label, number in labels.get((unescape(first), unescape(second)), ()):
            lines.append(parse_line(text))
            right.append(label)
            sentence.append(number)
    book = read_dictionary(TextFile(dictionary[0]), print) if dictionary else _learnt(workspace)
    counts, listed = [SavedModel.from_bytes(model.read_bytes(), "").counts], DictionaryTrie(book)
    evidence = {
        "the table alone": WordResources(),
        "dictionary": WordResources((), listed),
        "workspace": WordResources(counts),
        "both": WordResources(counts, listed),
    }
    return Table(
        Path(gold_file).name, lines, np.array(right), evidence, bool(dictionary), np.array(sentence)
    )


def _learnt(workspace: Path) -> Dictionary:
    how = "--format", "shortlist", "--top", 1, "--min-count", 2
    rows = [
        line.split(" ") for line in phrasemill("export", "-w", workspace, *how).split("\n")[:-1:2]
    ]
    return Dictionary(tuple(row[1] for row in rows), tuple(row[0] for row in rows))


def columns(lines: list[TableLine], knowledge: WordResources) -> Floats:
    blocks = (lines[start : start + BLOCK_LINES] for start in range(0, len(lines), BLOCK_LINES))
    return np.hstack([table_features(LineBlock.of(block, knowledge)) for block in blocks])


def examples(table: Table) -> tuple[Floats, Bools]:
    """Each line under every kind of evidence."""
    generator, parts = np.random.default_rng(0), []
    for knowledge in table.evidence.values():
        lines = table.lines
        for lack in ({"scores": NO_SCORES}, {"links": ()}, {"counts": NO_COUNTS}):
            lines = [one._replace(**lack) if generator.random() < LACKING else one for one in lines]
        parts.append(columns(lines, knowledge))
    return np.hstack(parts).T, np.tile(table.right, len(parts))


def fit(parts: list[tuple[Floats, Bools]]) -> Network:
    rows, right = map(np.concatenate, zip(*parts, strict=True))
    return fit_network(TABLE_FEATURES, rows, right, RECIPE)


def report(table: Table, network: Network) -> None:
    ones = np.ones(len(table.right))
    print(f"{table.name:18}{'keep all':18}{0.5:7.3f}{100 * table.right.mean():10.1f}{100:10.1f}")
    for name, knowledge in table.evidence.items():
        if table.has_dictionary or not knowledge.dictionary:
            scores = Predictor(network, TABLE_FEATURES)(columns(table.lines, knowledge))
            auc, *shares = quality(scores, scores >= THRESHOLD, table.right, ones)
            print(
                f"{table.name:18}{name:18}{auc:7.3f}" + "".join(f"{100 * x:10.1f}" for x in shares)
            )


def main() -> None:
    parser = script_parser(__doc__)
    parser.add_argument("--set", nargs="+", action="append", required=True, metavar="FILE")
    parser.add_argument("-o", "--output", type=Path, metavar="MODEL")
    arguments, tables = parser.parse_args(), []
    for files in arguments.set:
        with tempfile.TemporaryDirectory() as folder:
            tables.append(make_table(files, Path(folder)))
    parts = list(map(examples, tables))
    if arguments.output:
        arguments.output.write_text(json.dumps(fit(parts)._asdict(), separators=(",", ":")) + "\n")
    heading = f"{'AUC':>7}{'precision':>10}{'recall':>10}"
    print(f"{'Half of the sentences held out':36}{heading}")
    network = fit([examples(table.half(0)) for table in tables])
    for table in tables:
        report(table.half(1), network)
    print(f"{'Set held out':36}{heading}")
    for k, table in enumerate(tables if len(tables) > 1 else ()):
        report(table, fit(parts[:k] + parts[k + 1 :]))


if __name__ == "__main__":
    main()
