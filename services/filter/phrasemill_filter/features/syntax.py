"""What the filter sees of an occurrence's labels and head words."""

import numpy as np

from phrasemill.batch.columns import LinkPosteriors, Spans, Syntax
from phrasemill.numeric.arrays import Array, Doubles, Floats, Ints, Shorts, owners
from phrasemill.trees.head_rules import Category, category
from phrasemill.trees.tree import PART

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
    """The occurrences that have a labelled phrase of two or more words."""
    source = (syntax.source_label > 0) & (spans.source_end > spans.source_start)
    target = (syntax.target_label > 0) & (spans.target_end > spans.target_start)
    return np.flatnonzero(source | target)


def syntax_features(beliefs: LinkPosteriors, spans: Spans, syntax: Syntax, which: Ints) -> Floats:
    """(len(SYNTAX_FEATURES), len(which))."""
    spans, links = spans.select(which), beliefs.links
    labels = syntax.source_label[which], syntax.target_label[which]
    source_head = spans.source_start + syntax.source_head[which]
    target_head = spans.target_start + syntax.target_head[which]
    by_label = np.array(list(map(_traits, syntax.names)), np.float32).T
    source, target = (by_label[:, label] for label in labels)
    has_source, has_target = (label > 0 for label in labels)
    pair = owners(links.first)
    forward = _Masses(pair, links.source, links.target, beliefs.probability)
    backward = _Masses(pair, links.target, links.source, beliefs.probability)
    head_mass = has_source * forward.between(spans.pair, source_head, *spans[3:])
    head_mass += has_target * backward.between(spans.pair, target_head, *spans[1:3])
    both = has_source & has_target
    return np.vstack(
        [
            (source[-1] + target[-1]) / (1 + both),
            head_mass / (1 + both),
            both,
            (source * target)[: len(_KINDS)].sum(axis=0),
            both * forward.between(spans.pair, source_head, target_head, target_head),
        ],
        dtype=np.float32,
    )


def _traits(label: str) -> list[bool]:
    kind = category(label.rstrip(PART))
    return [*(kind in kinds for kinds in _KINDS), label.endswith(PART)]


class _Masses:
    def __init__(self, pair: Ints, word: Shorts, other: Shorts, mass: Floats) -> None:
        keys = _key(pair, word, other)
        order = np.argsort(keys)
        self._keys = keys[order]
        self._before = np.append(0, np.cumsum(mass[order], dtype=np.float64))

    def between(self, pair: Shorts, word: Array, low: Array, high: Array) -> Doubles:
        """The probability of each word's links to the other side's `low` to `high`, up to 1."""
        start = self._keys.searchsorted(_key(pair, word, low))
        end = self._keys.searchsorted(_key(pair, word, high), "right")
        mass: Doubles = (self._before[end] - self._before[start]).clip(max=1)
        return mass


def _key(pair: Array, word: Array, other: Array) -> Ints:
    key: Ints = (pair.astype(np.int64) << 16 | word) << 16 | other
    return key
