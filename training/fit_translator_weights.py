"""Fit the translator's default weights for one method, and write them into the package.

    python -m training.fit_translator_weights phrases|trees WORKSPACE DEV [WORKSPACE DEV ...]

Each workspace is `--tokenized`, and for `trees` has both parsers. The weights maximize the mean
expected BLEU over each DEV file together with one of the workspace's batches, which is left out of
the examples meanwhile.
"""

import json
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.arguments import script_parser
from benchmarks.serving import read_pairs
from phrasemill.numeric.arrays import Doubles
from phrasemill.settings import TranslationMethod
from phrasemill.storage.connect import open_to_read
from phrasemill.storage.folder_and_lock import WorkspaceFolder
from phrasemill.storage.snapshot import Snapshot, SnapshotSpec
from phrasemill.system.cores import cores
from phrasemill.trees.parsers import parse_all
from phrasemill_translator import tuning
from phrasemill_translator.examples.example_base import ExampleBase
from phrasemill_translator.sentence_translator import SentenceTranslator
from phrasemill_translator.text.constraints import Termbase
from phrasemill_translator.text.sentence import Sentence
from phrasemill_translator.weights import DEFAULTS_FILE, named_weights, weight_vector

_HELD_OUT_TOKENS = 16_000


class TuningSet:
    """A workspace's examples, with the pairs that they are tried on."""

    def __init__(self, workspace: Path, dev: Path, method: TranslationMethod) -> None:
        with (
            open_to_read(WorkspaceFolder(workspace)) as database,
            database.transaction() as catalog,
        ):
            spec = SnapshotSpec.of(catalog)
            held_out = Snapshot(spec, database.store, workspace).sentences(spec.batches[0].batch)
            self._base = ExampleBase(spec.settings)
            self._base.update(
                Snapshot(spec._replace(batches=spec.batches[1:]), database.store, workspace)
            )
        size = np.cumsum([len(s.split()) for s in held_out.source]).searchsorted(_HELD_OUT_TOKENS)
        self._pairs = [
            *read_pairs(dev),
            *zip(held_out.source[:size], held_out.target, strict=False),
        ]
        self._trees, self._method = [""] * len(self._pairs), method
        if method is TranslationMethod.TREES:
            self._trees = parse_all(spec.settings.source_parser, [s for s, _ in self._pairs], None)
        self._termbase = Termbase.of([], spec.settings)
        self.lists: list[Doubles] = []

    def decode(self, weights: Doubles) -> float:
        """Add the n-best lists under some weights to `lists`, and return the BLEU of the best."""
        with ThreadPoolExecutor(cores()) as threads:
            found = threads.map(partial(self._rows, weights), self._pairs, self._trees)
            new = [rows for rows in found if len(rows)]
        self.lists = tuning.merge_lists(self.lists, new)
        return tuning.best_bleu(new)

    def _rows(self, weights: Doubles, pair: tuple[str, str], tree: str) -> Doubles:
        sentence = Sentence(self._base, pair[0], tree)
        translator = SentenceTranslator(sentence, self._termbase, {self._method: weights})
        if self._method is TranslationMethod.TREES and not tree:
            return np.empty((0, 0))
        return translator.tuning_rows(pair[1])


def main() -> None:
    parser = script_parser(__doc__)
    parser.add_argument("method", type=TranslationMethod)
    parser.add_argument("paths", type=Path, nargs="+", metavar="WORKSPACE DEV")
    parser.add_argument("--iterations", type=int, default=5)
    arguments = parser.parse_args()
    method, paths = arguments.method, arguments.paths
    sets = [TuningSet(*pair, method) for pair in zip(paths[::2], paths[1::2], strict=True)]
    weights, tried = weight_vector(method, {}), []
    for _ in range(arguments.iterations):
        scores = [one.decode(weights) for one in sets]
        print(*(f"{score:.2f}" for score in scores), flush=True)
        tried.append((np.log(scores).mean(), weights))
        lists = [tuning.NBestLists.of(one.lists) for one in sets]
        weights = tuning.improve(lists, weights, weights, tuning.STEP_PENALTY, 0).round(2)
    best = named_weights(method, max(tried, key=lambda trial: trial[0])[1])
    defaults = json.loads(DEFAULTS_FILE.read_text("utf-8")) | {method: best}
    DEFAULTS_FILE.write_text(f"{json.dumps(defaults, indent=2)}\n", "utf-8")


if __name__ == "__main__":
    main()
