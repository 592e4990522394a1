"""Reads and aligns gold sets that have a tree on each side."""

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


class ParsedGold(NamedTuple):
    """A gold set with its trees, and the path of a corpus to learn from with it."""

    name: str
    corpus: str
    gold: list[GoldPair]
    text: Text

    @classmethod
    def read(cls, corpus: str, gold: str, *trees: str) -> "ParsedGold":
        """Read the files that FILES names, and check that the trees are of the gold sentences."""
        (tree_input,) = open_inputs([], ReadOptions.from_settings(TOKENIZED), trees)
        pairs = [item for item in tree_input.read() if isinstance(item, Pair)]
        _, source, target, _, source_trees, target_trees, *_ = map(list, zip(*pairs, strict=True))
        text = Text(source, target, source_trees=source_trees, target_trees=target_trees)
        gold_pairs = read_gold(gold)
        if source != [pair.source for pair in gold_pairs]:
            raise SystemExit(f"The trees are not those of {gold}.")
        return cls(Path(gold).name, corpus, gold_pairs, text)

    def align(self, resources: AlignerResources) -> Alignment:
        """Return the alignment of the gold sentences."""
        return self.train_and_apply(resources)[1].alignment()

    def train_and_apply(self, resources: AlignerResources) -> tuple[PreparedBatch, BatchAlignment]:
        """Train on the corpus and the gold sentences, and apply the model to the latter."""
        texts = [*texts_with_gold(self.corpus, []), self.text]
        batch = PreparedBatch(self.text, resources)
        return batch, BatchAlignment(batch, train_model(lambda _: texts, resources, cores()))

    def are_right(self, spans: Spans) -> Bools:
        return are_right(self.gold, spans)

    def node_spans(self, spans: Spans) -> Spans:
        """Return the spans whose source is a node of several words, within the length limit."""
        forest = Forest.of(self.text.source_trees or [])
        nodes = {
            (pair, forest.start[node], forest.end[node])
            for pair in range(len(self.gold))
            for node in range(forest.first[pair], forest.first[pair + 1])
            if is_phrase(forest, node) and 1 < forest.size[node] <= MAX_LENGTH
        }
        sources = zip(spans.pair, spans.source_start, spans.source_end, strict=True)
        is_node = np.array([source in nodes for source in sources], np.bool_)
        return spans.select(is_node & (spans.target_end - spans.target_start < MAX_LENGTH))
