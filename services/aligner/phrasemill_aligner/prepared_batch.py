"""The preparation of a batch, which is done once for any number of passes."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from phrasemill.batch.columns import Links
from phrasemill.batch.text import Text
from phrasemill.formats.pharaoh import parse_links
from phrasemill.numeric.arrays import Hashes
from phrasemill.numeric.sparse_counts import Counts
from phrasemill.settings import TOKENIZER_VERSION, AlignMethod, Settings, Strategy
from phrasemill.text.dictionary import Dictionary
from phrasemill.word_model.layout import RESERVED_KEYS, numbered_keys
from phrasemill_aligner.batch_side import BatchSide
from phrasemill_aligner.cascade.association import Association
from phrasemill_aligner.dependency.model import DependencyModel
from phrasemill_aligner.evidence.encoder import EncoderEvidence
from phrasemill_aligner.evidence.lexicon import Lexicon
from phrasemill_aligner.evidence.priors import LinkEvidence
from phrasemill_aligner.evidence.similarity import similarities
from phrasemill_aligner.evidence.spelling import spelling_scores
from phrasemill_aligner.grid import Grid, View


class AlignerResources(NamedTuple):
    """The lexicon and the choice of method that aligning needs besides the word model."""

    lexicon: Lexicon | None = None
    cascade: tuple[Strategy, ...] = ()  # With no strategy, the link classifier chooses the links.
    method: AlignMethod = AlignMethod.HMM
    tokenizer: int = TOKENIZER_VERSION  # The version by which the model's words are normalized.

    @classmethod
    def of(cls, dictionary: Dictionary, settings: Settings) -> "AlignerResources":
        lexicon = Lexicon.of(dictionary, settings.tokenizer) if dictionary.terms else None
        return cls(lexicon, settings.cascade, settings.aligner, settings.tokenizer)


class PreparedBatch:
    """A batch of tokenized text, with all that can be computed from it without the word model."""

    def __init__(self, text: Text, resources: AlignerResources) -> None:
        self.resources = resources
        source, target = (BatchSide(side, resources.tokenizer) for side in text[:2])
        self.sides = source, target
        self.grid = Grid.of(source.tokens.first, target.tokens.first)
        self.views = [View.of(*sides) for sides in zip(source.views, target.views, strict=True)]
        self._similarities = text.similarities
        self.given = None if text.links is None else Links.of(list(map(parse_links, text.links)))
        is_parsed = text.source_trees and text.target_trees and text.links is None
        uses_trees = resources.method.needs_trees and is_parsed
        self.dependencies = DependencyModel(text, self.sides, self.grid) if uses_trees else None

    @cached_property
    def evidence(self) -> LinkEvidence:
        """The similarities of each cell, by spelling, by dictionary and by any encoder."""
        source, target = self.sides
        words = source.vocab.word, target.vocab.word
        spelling = spelling_scores(source.spellings, target.spellings, words, self.grid)
        dictionary = np.empty((0, self.grid.cells), np.uint8)
        if lexicon := self.resources.lexicon:
            dictionary = similarities(lexicon, source.tokens, target.tokens, self.grid)
        encoder = EncoderEvidence.of(self._similarities, self.grid) if self._similarities else None
        return LinkEvidence(spelling, dictionary, encoder)

    @cached_property
    def association(self) -> Association:
        return Association(self.sides, self.grid)

    def relevant_counts(self, model: Counts) -> Counts:
        """Return only those of the model's counts that aligning this batch can read."""
        return model.submatrix(self._keys, self._keys)

    @cached_property
    def _keys(self) -> Hashes:
        """The sorted keys of every row and column that aligning this batch can read."""
        views = [*self.views, self.association.view] if self.resources.cascade else self.views
        words = [side.words for view in views for side in (view.source, view.target)]
        words += [parts.keys for side in self.sides for parts in side.parts]
        if self.dependencies:
            words += self.dependencies.keys
        return np.unique(np.concatenate([numbered_keys(RESERVED_KEYS), *words]))
