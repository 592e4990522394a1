"""Gold sets that have a tree on each side."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.gold import TOKENIZED, are_right, texts_with_gold
from phrasemill.batch.columns import Alignment, Spans
from phrasemill.batch.text import Text
from phrasemill.evaluation.gold import GoldPair, read_gold
from phrasemill.formats.inputs import open_inputs
from phrasemill.formats.pairs import Pair, ReadOptions
from phrasemill.numeric.arrays import Bools
from phrasemill.settings import MAX_LENGTH
from phrasemill.system.cores import cores
from phrasemill.trees.forest import Forest, is_phrase
from phrasemill_aligner.batch_alignment import BatchAlignment
from phrasemill_aligner.prepared_batch import AlignerResources, PreparedBatch
from phrasemill_aligner.standalone.training import train_model

FILES = ("CORPUS", "GOLD", "SOURCE_TREES", "TARGET_TREES")


class Parsed(NamedTuple):
    name: str
    corpus: str
    gold: list[GoldPair]
    text: Text

    @classmethod
    def read(cls, corpus: str, gold: str, *trees: str) -> "Parsed":
        (one,) = open_inputs([], ReadOptions.from_settings(TOKENIZED), trees)
        pairs = [item for item in one.read() if isinstance(item, Pair)]
        _, source, target, _, source_trees, target_trees = map(list, zip(*pairs, strict=True))
        text, labels = Text(source, target, None, source_trees, target_trees), read_gold(gold)
        if source != [pair.source for pair in labels]:
            raise SystemExit(f"The trees are not those of {gold}.")
        return cls(Path(gold).name, corpus, labels, text)

    def aligned(self, means: AlignerResources) -> Alignment:
        return self.expected(means)[1].alignment()

    def expected(self, means: AlignerResources) -> tuple[PreparedBatch, BatchAlignment]:
        """After the corpus."""
        texts, batch = (
            [*texts_with_gold(self.corpus, []), self.text],
            PreparedBatch(self.text, means),
        )
        return batch, BatchAlignment(batch, train_model(lambda _: texts, means, cores()))

    def are_right(self, spans: Spans) -> Bools:
        return are_right(self.gold, spans)

    def of_nodes(self, spans: Spans) -> Spans:
        """Those whose source is a node of two or more words, and that the scorer would count."""
        forest = Forest.of(self.text.source_trees or [])
        nodes = {
            (pair, forest.start[node], forest.end[node])
            for pair in range(len(self.gold))
            for node in range(forest.first[pair], forest.first[pair + 1])
            if is_phrase(forest, node) and 1 < forest.size[node] <= MAX_LENGTH
        }
        is_node = np.array([row in nodes for row in zip(*spans[:3], strict=True)], np.bool_)
        return spans.select(is_node & (spans.target_end - spans.target_start < MAX_LENGTH))
