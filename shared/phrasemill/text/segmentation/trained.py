"""Word segmentation by character tagging (Yu, Kurohashi, Liu and Nakazawa 2006).

The paper tags with an SVM and a beam search, and this with a CRF. Its default features add pairs of
characters, their scripts, the lengths of lexicon words and, for Chinese, jieba's reading.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from phrasemill.ml.crf import Crf
from phrasemill.ml.feature_templates import Template, ngrams
from phrasemill.numeric.arrays import Array, Bools
from phrasemill.text.segmentation.boundaries import Boundaries
from phrasemill.text.segmentation.factoids import join_factoids
from phrasemill.text.sentences import JOINER
from phrasemill.text.tagging import attributes
from phrasemill.text.tagging.attributes import PAPER_TEMPLATES, Attribute, joined
from phrasemill.text.tagging.characters import Category, code_points, script_shares
from phrasemill.text.tagging.feature_sets import TaggerFeatures
from phrasemill.text.tagging.lexicon import Lexicon
from phrasemill.text.tagging.model import TaggerModel, TaggerOptions
from phrasemill.text.tagging.states import decode, starts_span
from phrasemill.text.tagging.units import GROUP_CHARACTERS, Units, in_groups

# The model's lists: its lexicon, and the symbols that it has seen inside words.
WORDS, SYMBOLS = "words", "symbols"

_ASCII = 128
_DEFAULT: tuple[Template, ...] = (
    (),
    *ngrams(Attribute.TEXT, 1, -2, -1, 0, 1, 2),
    *ngrams(Attribute.TEXT, 2, -2, -1, 0, 1),
    ((Attribute.TEXT, -1), (Attribute.TEXT, 1)),
    *ngrams(Attribute.SCRIPT, 3, -1),
    *ngrams(Attribute.SCRIPT, 5, -2),
    *map(joined, (Attribute.STARTING, Attribute.CROSSING, Attribute.ENDING)),
    joined(Attribute.STARTING, Attribute.TEXT),
    joined(Attribute.ENDING, Attribute.TEXT),
    joined(Attribute.STARTING, Attribute.CROSSING, Attribute.ENDING),
    *(((Attribute.ENDING, k), (Attribute.STARTING, k + 1)) for k in (-1, 0)),
    *ngrams(Attribute.PAIR, 2, -2, -1, 0),
    *ngrams(Attribute.PAIR, 4, -2),
)
# A letter of an alphabet says less than a Han character, so other languages need longer contexts.
_TRIGRAMS = tuple(ngrams(Attribute.TEXT, 3, -2, -1, 0))
_JIEBA = (
    joined(Attribute.JIEBA_WORD),
    joined(Attribute.JIEBA_TAG, Attribute.TEXT),
    joined(Attribute.JIEBA_TAG, Attribute.JIEBA_PART, Attribute.KNOWN_TAG),
    joined(Attribute.JIEBA_TAG, Attribute.JIEBA_PART, Attribute.JIEBA_LENGTH),
    joined(Attribute.JIEBA_TAG, Attribute.JIEBA_PART, Attribute.JIEBA_LAST_PART),
    joined(Attribute.JIEBA_TAG, Attribute.JIEBA_PART, Attribute.JIEBA_NEXT_PART),
    joined(Attribute.JIEBA_TAG, Attribute.STARTING, Attribute.ENDING),
    *ngrams(Attribute.KNOWN_TAG, 3, -1),
)


class SegmenterFeatures:
    """Makes the features of some characters, from a model's options and lexicon."""

    def __init__(self, options: TaggerOptions, words: Mapping[str, int]) -> None:
        self._options, self._lexicon = options, Lexicon(words)

    def buckets(self, units: Units) -> Array:
        """Return each feature's bucket, (character, template)."""
        table, matches = attributes.unit_table(units), self._lexicon.find(units)
        if self._options.features is TaggerFeatures.PAPER:
            attributes.add_words(table, matches)
            return table.buckets(PAPER_TEMPLATES)
        attributes.add_lengths(table, matches)
        if not self._options.uses_jieba:
            return table.buckets(_DEFAULT + _TRIGRAMS)
        attributes.add_jieba(table, units)
        return table.buckets(_DEFAULT + _JIEBA)


class TrainedSegmenter:
    """A segmenter that `train segmenter` made. Threads may share it."""

    def __init__(self, model: TaggerModel) -> None:
        self._crf, self._has_rules = Crf(model.weights), model.options.has_rules
        self._features = SegmenterFeatures(model.options, model.lists.get(WORDS, {}))
        self._symbols = code_points("".join(model.lists.get(SYMBOLS, ())))
        shares = script_shares(model.options.sample)
        self._main_script = max(shares, key=shares.__getitem__, default=0)

    def segment(self, tokenized: Sequence[str]) -> list[str]:
        """Segment sentences that the tokenizer's pattern has been through."""
        segmented = [line for group in in_groups(tokenized) for line in self._segment(group)]
        return list(map(join_factoids, segmented)) if self._has_rules else segmented

    def _segment(self, tokenized: Sequence[str]) -> list[str]:
        if len(line := tokenized[0]) > GROUP_CHARACTERS:  # It comes alone, and is done in parts.
            starts = range(0, len(line), GROUP_CHARACTERS)
            parts = (self._segment([line[k : k + GROUP_CHARACTERS]])[0] for k in starts)
            return [JOINER.join(parts).replace(f" {JOINER}", " ").replace(f"{JOINER} ", " ")]
        boundaries = Boundaries(tokenized)
        units = Units.of(boundaries.sentences)
        emissions = self._crf.emissions(self._features.buckets(units))
        constraints = self._constraints(units, boundaries)
        states = decode(emissions, self._crf.transitions, units.first, *constraints)
        boundaries.is_boundary[units.start] = starts_span(states)
        return boundaries.tokenized()

    def _constraints(self, units: Units, boundaries: Boundaries) -> tuple[Bools, Bools]:
        """Return the characters that must start a word, and those that must not.

        Training text has little code and few foreign words, so there the pattern's tokens stay.
        """
        here, before = units.start, units.start - 1
        category, is_boundary = units.category, boundaries.is_boundary[here]
        is_own = (category == Category.UNSPACED) | (units.script == self._main_script)
        is_own |= (category == Category.MARK) & np.roll(is_own, 1)
        is_free = (is_own[here] | is_own[before]) & (category[here] != Category.MARK)
        is_new_symbol = (category == Category.SYMBOL) & ~np.isin(units.folded, self._symbols)
        is_code = (units.points < _ASCII) & (category != Category.DIGIT)
        stands_alone = is_new_symbol | _in_mixed_token(units, boundaries)
        is_sure = stands_alone[here] | stands_alone[before] | is_code[here] & is_code[before]
        return boundaries.is_at_space[here] | is_boundary & is_sure, ~is_boundary & ~is_free


def _in_mixed_token(units: Units, boundaries: Boundaries) -> Bools:
    """Return the characters of tokens that have both symbols and spaced letters, as `%s` does."""
    starts = np.flatnonzero(boundaries.is_boundary)
    kinds = units.category == Category.SYMBOL, units.category >= Category.LOWER
    has_symbol, has_letter = (np.logical_or.reduceat(kind, starts) for kind in kinds)
    is_mixed: Bools = (has_symbol & has_letter).repeat(np.diff(starts, append=len(units.points)))
    return is_mixed
