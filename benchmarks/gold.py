"""Appends gold sentences to a corpus, and scores the links and spans that are found in them."""

import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from benchmarks.measure import PHRASEMILL
from phrasemill.batch.columns import Spans
from phrasemill.batch.text import Text
from phrasemill.evaluation.gold import GoldPair, read_gold, read_predictions
from phrasemill.evaluation.measures import link_scores
from phrasemill.formats.files.text_file import TextFile
from phrasemill.formats.inputs import open_inputs
from phrasemill.formats.pairs import Pair, ReadOptions
from phrasemill.languages import UNKNOWN_PAIR
from phrasemill.numeric.arrays import Bools
from phrasemill.settings import Settings
from phrasemill_aligner.standalone.spool import tokenized_batches

TOKENIZED = Settings(UNKNOWN_PAIR, tokenized=True)


def error_rate(gold: Path, export: Path) -> float:
    """Return the alignment error rate of a `links` export that has the gold sentences."""
    pairs = read_gold(str(gold))
    predicted = read_predictions(export.name, TextFile(str(export)).lines(), pairs)
    return link_scores(pairs, [links or set() for links in predicted]).aer


def gold_spans(gold: list[GoldPair], *runs: Sequence[object]) -> tuple[Spans, Spans]:
    """Do these runs in a new workspace, and return the gold sentences' spans: all, and kept."""
    with tempfile.TemporaryDirectory() as folder:

        def phrasemill(*words: object) -> None:
            command = [*PHRASEMILL, *map(str, words), "-w", f"{folder}/workspace"]
            subprocess.run(command, check=True, capture_output=True)

        def spans(*flags: str) -> Spans:
            phrasemill("export", "-o", path := f"{folder}/out.spans", *flags)
            predicted = read_predictions(path, TextFile(path).lines(), gold)
            rows = [
                (pair, *span)
                for pair, pair_spans in enumerate(predicted)
                for span in pair_spans or ()
            ]
            return Spans(*np.array(rows, np.uint16).T)

        for arguments in runs:
            phrasemill("run", *arguments)
        return spans("--all"), spans()


def are_right(gold: list[GoldPair], spans: Spans) -> Bools:
    """Return whether each span is consistent with its sentence's gold links."""
    rows = zip(*(column.tolist() for column in spans), strict=True)
    return np.array([gold[pair].is_consistent(*span) for pair, *span in rows], np.bool_)


def append_gold(corpus: Path, gold: Path, output: Path) -> None:
    """Write the corpus followed by the gold sentences, without their links."""
    sentences = "".join(f"{pair.source}\t{pair.target}\n" for pair in read_gold(str(gold)))
    output.write_bytes(corpus.read_bytes() + sentences.encode())


def texts_with_gold(corpus: str | None, gold: list[GoldPair]) -> list[Text]:
    """Return the batches that `align` would make of a tokenized corpus and the gold sentences."""
    inputs = open_inputs([corpus] if corpus else [], ReadOptions.from_settings(TOKENIZED))
    pairs = [item for source in inputs for item in source.read() if isinstance(item, Pair)]
    pairs += [Pair(0, pair.source, pair.target) for pair in gold]
    return [batch.text for batch in tokenized_batches(pairs, TOKENIZED)]


def gold_text(gold: list[GoldPair]) -> Text:
    """Return the gold sentences as one batch."""
    return Text([pair.source for pair in gold], [pair.target for pair in gold])
