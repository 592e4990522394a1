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
from phrasemill.formats.moses_escaping import BARS, unescape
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
from training.networks import Hyperparameters, fit_network

HYPERPARAMETERS = Hyperparameters(units=16, penalty=0.3, epochs=10)
# This share of the lines that are fitted on lose their scores. The same goes for links and counts.
MISSING_SHARE = 0.15


class Table(NamedTuple):
    """The lines of a Moses table, once for each occurrence in a gold sentence, with labels.

    `resources` has each combination of word counts and dictionary that the filter may be given.
    """

    name: str
    lines: list[TableLine]
    right: Bools
    resources: dict[str, WordResources]
    has_dictionary: bool
    sentence: Ints

    def half(self, k: int) -> "Table":
        """Return the lines of the even (0) or the odd (1) gold sentences."""
        mask = self.sentence % 2 == k
        lines = list(compress(self.lines, mask))
        return self._replace(lines=lines, right=self.right[mask], sentence=self.sentence[mask])


def phrasemill(*arguments: object) -> str:
    command = [*PHRASEMILL, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stdout


def make_table(files: list[str], folder: Path) -> Table:
    """Make a table of a corpus and its gold sentences, and label its lines by the gold links."""
    corpus, gold_file, *dictionary = files
    with_gold, aligned, model, workspace = (folder / name for name in ("j", "a", "model", "w"))
    append_gold(Path(corpus), Path(gold_file), with_gold)
    flags = "--tokenized", "--symmetrize", "grow-diag-final-and", "--save-model", model
    rows = zip(
        with_gold.read_text("utf-8").split("\n"),
        phrasemill("align", with_gold, *flags).split("\n"),
        strict=True,
    )
    aligned.write_text("".join(f"{pair}\t{links}\n" for pair, links in rows if pair), "utf-8")
    as_moses = "--pair", "en-de", "--aligned", "--extract", "consistent", "--all"
    phrasemill("run", aligned, *as_moses, "-w", workspace, "-o", folder / "table")
    phrasemill("export", "-w", workspace, "--all", "-o", folder / "all.spans")
    gold = read_gold(gold_file)
    labels = defaultdict(list)
    predicted = read_predictions("spans", TextFile(str(folder / "all.spans")).lines(), gold)
    for number, (pair, spans) in enumerate(zip(gold, predicted, strict=True)):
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
    entries = (
        read_dictionary(TextFile(dictionary[0]), print)
        if dictionary
        else _learnt_dictionary(workspace)
    )
    counts = [SavedModel.from_bytes(model.read_bytes(), "").counts]
    trie = DictionaryTrie(entries)
    resources = {
        "the table alone": WordResources(),
        "dictionary": WordResources((), trie),
        "workspace": WordResources(counts),
        "both": WordResources(counts, trie),
    }
    return Table(
        Path(gold_file).name,
        lines,
        np.array(right),
        resources,
        bool(dictionary),
        np.array(sentence),
    )


def _learnt_dictionary(workspace: Path) -> Dictionary:
    """Return every other line of the workspace's best word translations, as a dictionary."""
    flags = "--format", "shortlist", "--top", 1, "--min-count", 2
    rows = [
        line.split(" ") for line in phrasemill("export", "-w", workspace, *flags).split("\n")[:-1:2]
    ]
    return Dictionary(tuple(row[1] for row in rows), tuple(row[0] for row in rows))


def feature_columns(lines: list[TableLine], word_resources: WordResources) -> Floats:
    blocks = (lines[start : start + BLOCK_LINES] for start in range(0, len(lines), BLOCK_LINES))
    return np.hstack([table_features(LineBlock.of(block, word_resources)) for block in blocks])


def training_rows(table: Table) -> tuple[Floats, Bools]:
    """Return the features and labels of each line, once with each combination of resources."""
    generator = np.random.default_rng(0)
    parts = []
    for word_resources in table.resources.values():
        lines = table.lines
        for missing in ({"scores": NO_SCORES}, {"links": ()}, {"counts": NO_COUNTS}):
            lines = [
                line._replace(**missing) if generator.random() < MISSING_SHARE else line
                for line in lines
            ]
        parts.append(feature_columns(lines, word_resources))
    return np.hstack(parts).T, np.tile(table.right, len(parts))


def fit(parts: list[tuple[Floats, Bools]]) -> Network:
    rows, right = map(np.concatenate, zip(*parts, strict=True))
    return fit_network(TABLE_FEATURES, rows, right, HYPERPARAMETERS)


def report(table: Table, network: Network) -> None:
    """Print the network's figures on a table, with each combination of resources that is real."""
    ones = np.ones(len(table.right))
    print(f"{table.name:18}{'keep all':18}{0.5:7.3f}{100 * table.right.mean():10.1f}{100:10.1f}")
    for name, word_resources in table.resources.items():
        if table.has_dictionary or not word_resources.dictionary:
            scores = Predictor(network, TABLE_FEATURES)(
                feature_columns(table.lines, word_resources)
            )
            auc, *shares = quality(scores, scores >= THRESHOLD, table.right, ones)
            print(
                f"{table.name:18}{name:18}{auc:7.3f}" + "".join(f"{100 * x:10.1f}" for x in shares)
            )


def main() -> None:
    parser = script_parser(__doc__)
    parser.add_argument("--set", nargs="+", action="append", required=True, metavar="FILE")
    parser.add_argument("-o", "--output", type=Path, metavar="MODEL")
    arguments = parser.parse_args()
    tables = []
    for files in arguments.set:
        with tempfile.TemporaryDirectory() as folder:
            tables.append(make_table(files, Path(folder)))
    parts = list(map(training_rows, tables))
    if arguments.output:
        arguments.output.write_text(json.dumps(fit(parts)._asdict(), separators=(",", ":")) + "\n")
    heading = f"{'AUC':>7}{'precision':>10}{'recall':>10}"
    print(f"{'Half of the sentences held out':36}{heading}")
    network = fit([training_rows(table.half(0)) for table in tables])
    for table in tables:
        report(table.half(1), network)
    print(f"{'Set held out':36}{heading}")
    if len(tables) > 1:
        for k, table in enumerate(tables):
            report(table, fit(parts[:k] + parts[k + 1 :]))


if __name__ == "__main__":
    main()
