"""A batch, made ready for any number of passes."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from phrasemill.batch.columns import Links
from phrasemill.batch.text import Text
from phrasemill.formats.pharaoh import parse_links
from phrasemill.numeric.arrays import Hashes
from phrasemill.numeric.sparse_counts import Counts
from phrasemill.settings import AlignMethod, Settings, Strategy
from phrasemill.text.dictionary import Dictionary
from phrasemill.word_model.layout import NUMBERED, numbered
from phrasemill_aligner.cascade.association import Association
from phrasemill_aligner.dependency.model import Dependencies
from phrasemill_aligner.evidence.lexicon import Lexicon
from phrasemill_aligner.evidence.priors import Evidence
from phrasemill_aligner.evidence.similarity import similarities
from phrasemill_aligner.evidence.spelling import resemblances
from phrasemill_aligner.grid import Grid, View
from phrasemill_aligner.sides import Sentences


class AlignerResources(NamedTuple):
    """What a batch is aligned with, besides the word model."""

    lexicon: Lexicon | None = None
    cascade: tuple[Strategy, ...] = ()  # With no strategy, the decoder chooses the links.
    method: AlignMethod = AlignMethod.HMM

    @classmethod
    def of(cls, book: Dictionary, settings: Settings) -> "AlignerResources":
        return cls(Lexicon.of(book) if book.terms else None, settings.cascade, settings.aligner)


class PreparedBatch:
    def __init__(self, text: Text, means: AlignerResources) -> None:
        """The text must be cut."""
        self.resources = means
        self.sides = source, target = Sentences(text.source), Sentences(text.target)
        self.grid = Grid.of(source.tokens.first, target.tokens.first)
        self.views = [View.of(*sides) for sides in zip(source.views, target.views, strict=True)]
        self.given = None if text.links is None else Links.of(list(map(parse_links, text.links)))
        is_parsed = text.source_trees and text.target_trees and text.links is None
        wanted = means.method.needs_trees and is_parsed
        self.dependencies = Dependencies(text, self.sides, self.grid) if wanted else None

    @cached_property
    def evidence(self) -> Evidence:
        (source, target), lexicon = self.sides, self.resources.lexicon
        words = source.whole.word, target.whole.word
        spelling = resemblances(source.spelt, target.spelt, words, self.grid)
        if lexicon is None:
            return Evidence(spelling, np.empty((0, self.grid.cells), np.uint8))
        return Evidence(spelling, similarities(lexicon, source.tokens, target.tokens, self.grid))

    @cached_property
    def association(self) -> Association:
        return Association(self.sides, self.grid)

    def own_part(self, model: Counts) -> Counts:
        """The counts that aligning this batch can read."""
        return model.within(self._keys, self._keys)

    @cached_property
    def _keys(self) -> Hashes:
        views = [*self.views, self.association.view] if self.resources.cascade else self.views
        words = [side.words for view in views for side in (view.source, view.target)]
        words += self.dependencies.keys if self.dependencies else []
        return np.unique(np.concatenate([numbered(NUMBERED), *words]))
