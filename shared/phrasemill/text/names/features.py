"""The features from which a unit's part in a name is told."""

from collections.abc import Mapping

import numpy as np

from phrasemill.ml.feature_templates import AttributeTable, Template, ngrams
from phrasemill.numeric.arrays import Array
from phrasemill.text.tagging import attributes
from phrasemill.text.tagging.attributes import PAPER_TEMPLATES, Attribute, joined
from phrasemill.text.tagging.feature_sets import TaggerFeatures
from phrasemill.text.tagging.lexicon import Lexicon
from phrasemill.text.tagging.model import TaggerOptions
from phrasemill.text.tagging.states import span_tags
from phrasemill.text.tagging.units import Units

# The model's lists.
WORDS, NAMES, SURNAMES, SUFFIXES = "words", "names", "surnames", "organization suffixes"

_MAX_NAME_LENGTH = 4  # A longer name is no surer to be one.
_SURNAMES = ngrams(Attribute.IS_SURNAME, 1, -2, -1, 0, 1, 2)
_SUFFIXES: list[Template] = [
    ((Attribute.ENDS_SUFFIX, -1),),
    joined(Attribute.IN_SUFFIX),
    ((Attribute.STARTS_SUFFIX, 1),),
]
_PAPER = (*PAPER_TEMPLATES, *_SURNAMES, *_SUFFIXES)
_DEFAULT: tuple[Template, ...] = (
    (),
    *ngrams(Attribute.TEXT, 1, -2, -1, 0, 1, 2),
    *ngrams(Attribute.TEXT, 2, -2, -1, 0, 1),
    ((Attribute.TEXT, -1), (Attribute.TEXT, 1)),
    *ngrams(Attribute.SCRIPT, 3, -1),
    *ngrams(Attribute.IS_SURNAME, 3, -2),
    joined(Attribute.KNOWN_NAME, Attribute.KNOWN_NAME_LENGTH),
    *ngrams(Attribute.KNOWN_NAME, 2, -1, 0),
)
_SPELLING: tuple[Template, ...] = (
    *ngrams(Attribute.SHAPE, 1, -1, 0, 1),
    *ngrams(Attribute.SHAPE, 3, -2, -1, 0),
    ((Attribute.TEXT, -1), (Attribute.SHAPE, 0)),
    ((Attribute.SHAPE, 0), (Attribute.TEXT, 1)),
    joined(Attribute.PREFIX),
    joined(Attribute.SUFFIX),
    joined(Attribute.SUFFIX, Attribute.SHAPE),
    *_SUFFIXES,
)
_JIEBA = (
    joined(Attribute.JIEBA_WORD),
    joined(Attribute.JIEBA_TAG, Attribute.TEXT),
    joined(Attribute.JIEBA_TAG, Attribute.JIEBA_LAST_WORD),
    joined(Attribute.JIEBA_TAG, Attribute.JIEBA_NEXT_WORD),
    joined(Attribute.JIEBA_TAG, Attribute.JIEBA_PART, Attribute.JIEBA_LENGTH, Attribute.KNOWN_TAG),
    joined(Attribute.JIEBA_TAG, Attribute.JIEBA_PART, Attribute.JIEBA_LAST_PART),
    joined(Attribute.JIEBA_TAG, Attribute.JIEBA_PART, Attribute.JIEBA_NEXT_PART),
    joined(Attribute.JIEBA_TAG, Attribute.JIEBA_PART, Attribute.KNOWN_NAME),
    *ngrams(Attribute.KNOWN_TAG, 3, -1),
)


class NameFeatures:
    """Makes the features of some units, from a model's options and lists."""

    def __init__(self, options: TaggerOptions, lists: Mapping[str, Mapping[str, int]]) -> None:
        self._options = options
        names = WORDS, NAMES, SURNAMES, SUFFIXES
        self._lexicons = {name: Lexicon(lists.get(name, {}), has_words=True) for name in names}

    def buckets(self, units: Units) -> Array:
        """Return each feature's bucket, (unit, template)."""
        table = attributes.unit_table(units)
        self._add_surnames(table, units)
        self._add_suffixes(table, units)
        if self._options.features is TaggerFeatures.PAPER:
            attributes.add_words(table, self._lexicons[WORDS].find(units))
            return table.buckets(_PAPER)
        self._add_known_names(table, units)
        if self._options.uses_jieba:
            attributes.add_jieba(table, units)
            return table.buckets(_DEFAULT + _JIEBA)
        attributes.add_spelling(table, units)
        return table.buckets(_DEFAULT + _SPELLING)

    def _add_surnames(self, table: AttributeTable, units: Units) -> None:
        is_surname = np.zeros(units.size, np.bool_)
        for matches in self._lexicons[SURNAMES].find(units):
            is_surname[matches.starts] = True
        table[Attribute.IS_SURNAME] = is_surname

    def _add_suffixes(self, table: AttributeTable, units: Units) -> None:
        starts_suffix, in_suffix, ends_suffix = np.zeros((3, units.size), np.bool_)
        for length, starts, _, _ in self._lexicons[SUFFIXES].find(units):
            starts_suffix[starts] = ends_suffix[starts + length - 1] = True
            in_suffix[starts[:, None] + np.arange(length)] = True
        table[Attribute.STARTS_SUFFIX], table[Attribute.ENDS_SUFFIX] = starts_suffix, ends_suffix
        table[Attribute.IN_SUFFIX] = in_suffix

    def _add_known_names(self, table: AttributeTable, units: Units) -> None:
        known, lengths = np.zeros((2, units.size), np.uint64)
        for length, starts, values, _ in self._lexicons[NAMES].find(units):
            for place, tag in enumerate(span_tags(np.array([length]))):
                known[starts + place] = 4 * values + tag
                lengths[starts + place] = min(length, _MAX_NAME_LENGTH)
        table[Attribute.KNOWN_NAME], table[Attribute.KNOWN_NAME_LENGTH] = known, lengths
