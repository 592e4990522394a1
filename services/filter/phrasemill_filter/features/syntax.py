"""The features of an occurrence's syntactic labels and head words."""

import numpy as np

from phrasemill.batch.columns import LinkPosteriors, Spans, Syntax
from phrasemill.numeric.arrays import Array, Doubles, Floats, Ints, Shorts, group_ids
from phrasemill.trees.head_rules import Category, category
from phrasemill.trees.tree import PARTIAL_MARK

SYNTAX_FEATURES = (
    "part",  # Of the sides that have a label, the share that are only part of a phrase.
    "head_mass",  # Their mean probability that the head word has a link inside the pair.
    "both",  # Both sides have a label. Without that, the next two are 0.
    "same_kind",  # Which kind it is says nothing that holds for another pair of languages.
    "heads_linked",
)
_KINDS = (
    (Category.NOUN, Category.NOUN_PHRASE, Category.NUMBER),
    (Category.VERB, Category.VERB_PHRASE, Category.AUXILIARY),
    (Category.PREPOSITION, Category.PREPOSITIONAL),
    (Category.CLAUSE,),
)


def constituents(spans: Spans, syntax: Syntax) -> Ints:
    """Return the indexes of the occurrences with a labelled phrase of two or more words."""
    source = (syntax.source_label > 0) & (spans.source_end > spans.source_start)
    target = (syntax.target_label > 0) & (spans.target_end > spans.target_start)
    return np.flatnonzero(source | target)


def syntax_features(posteriors: LinkPosteriors, spans: Spans, syntax: Syntax, rows: Ints) -> Floats:
    """Return the syntax features of the chosen spans, (len(SYNTAX_FEATURES), len(rows))."""
    pair, a, b, c, d = spans.select(rows)
    labels = syntax.source_label[rows], syntax.target_label[rows]
    source_head = a + syntax.source_head[rows]
    target_head = c + syntax.target_head[rows]
    by_label = np.array(list(map(_label_flags, syntax.names)), np.float32).T
    source, target = (by_label[:, label] for label in labels)
    has_source, has_target = (label > 0 for label in labels)
    links, mass = posteriors.links, posteriors.probability
    forward = _LinkMass(group_ids(links.first), links.source, links.target, mass)
    backward = _LinkMass(group_ids(links.first), links.target, links.source, mass)
    head_mass = has_source * forward.between(pair, source_head, c, d)
    head_mass += has_target * backward.between(pair, target_head, a, b)
    both = has_source & has_target
    columns = [
        (source[-1] + target[-1]) / (1 + both),
        head_mass / (1 + both),
        both,
        (source * target)[: len(_KINDS)].sum(axis=0),
        both * forward.between(pair, source_head, target_head, target_head),
    ]
    return np.vstack(columns, dtype=np.float32)


def _label_flags(label: str) -> list[bool]:
    """Return whether a label is of each of _KINDS, and then whether it marks a part."""
    kind = category(label.rstrip(PARTIAL_MARK))
    return [*(kind in kinds for kinds in _KINDS), label.endswith(PARTIAL_MARK)]


class _LinkMass:
    """Prefix sums of the links' probabilities, in order of pair, word and other word."""

    def __init__(self, pair: Ints, word: Shorts, other: Shorts, mass: Floats) -> None:
        keys = _key(pair, word, other)
        order = np.argsort(keys)
        self._keys = keys[order]
        self._prefix = np.append(0, np.cumsum(mass[order], dtype=np.float64))

    def between(self, pair: Shorts, word: Array, low: Array, high: Array) -> Doubles:
        """Return the probability of each word's links to words `low` to `high`, up to 1."""
        start = self._keys.searchsorted(_key(pair, word, low))
        end = self._keys.searchsorted(_key(pair, word, high), "right")
        mass: Doubles = (self._prefix[end] - self._prefix[start]).clip(max=1)
        return mass


def _key(pair: Array, word: Array, other: Array) -> Ints:
    key: Ints = (pair.astype(np.int64) << 16 | word) << 16 | other
    return key
