"""The training of a tagger of names, and of its lists."""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import cache, partial

import numpy as np

from phrasemill.ml.crf import Progress
from phrasemill.numeric.arrays import Array, Ints
from phrasemill.text.names.features import NAMES, SUFFIXES, SURNAMES, WORDS, NameFeatures
from phrasemill.text.names.spans import ORGANIZATIONS, PEOPLE, NamedSentence
from phrasemill.text.tagging.characters import fold
from phrasemill.text.tagging.feature_sets import TaggerFeatures
from phrasemill.text.tagging.lexicon import Lexicon
from phrasemill.text.tagging.model import TaggerModel, TaggerOptions
from phrasemill.text.tagging.states import span_tags, state_names
from phrasemill.text.tagging.training import fit_by_folds
from phrasemill.text.tagging.units import Units

SURNAME_COUNT = 100  # As in the paper.
# A known name's value has the class of how often its text is a name, by these shares.
_NAME_SHARES = (0.1, 0.4, 0.8)


def train(
    sentences: Sequence[NamedSentence], options: TaggerOptions, epochs: int, progress: Progress
) -> TaggerModel:
    """Train a tagger for the types of name that the sentences have."""
    types = sorted({name.type for sentence in sentences for name in sentence.names})
    make_lists = partial(_lists, options, types, cache(partial(_words, options)))

    def describe(
        fold: Sequence[NamedSentence], others: Sequence[NamedSentence]
    ) -> tuple[Array, Ints, Ints]:
        units = Units.of([sentence.text for sentence in fold], has_words=True)
        buckets = NameFeatures(options, make_lists(others)).buckets(units)
        return buckets, np.diff(units.first), _true_states(fold, units, types)

    weights = fit_by_folds(state_names(types), sentences, describe, epochs, progress)
    return TaggerModel(options, weights, make_lists(sentences))


def _true_states(sentences: Sequence[NamedSentence], units: Units, types: list[str]) -> Ints:
    """Return each unit's state. A name that has part of a unit gets all of it."""
    states = np.full(units.size, 4 * len(types))
    for offset, sentence in zip(units.first_character, sentences, strict=False):
        for name in sentence.names:
            first = units.stop.searchsorted(offset + name.start, "right")
            stop = units.start.searchsorted(offset + name.end)
            if (states[first:stop] == 4 * len(types)).all():
                tags = span_tags(np.array([stop - first]))
                states[first:stop] = 4 * types.index(name.type) + tags
    return states


def _lists(
    options: TaggerOptions,
    types: list[str],
    words_of: Callable[[str], list[str]],
    sentences: Sequence[NamedSentence],
) -> dict[str, dict[str, int]]:
    """Return the lists that the features need, as some sentences give them."""
    names = [(text[name.start : name.end], name) for text, names in sentences for name in names]
    texts = fold("\n".join(text for text, _ in names)).split("\n")
    names = [(text, name) for text, (_, name) in zip(texts, names, strict=False)]
    people = [text for text, name in names if name.is_of(PEOPLE)]
    units = Units.of(people, has_words=True)
    sizes = (units.stop - units.start)[units.first[:-1]].tolist()
    initials = Counter(text[:size] for text, size in zip(people, sizes, strict=True))
    organizations = dict.fromkeys(text for text, name in names if name.is_of(ORGANIZATIONS))
    lists = {
        SURNAMES: {text: 1 for text, _ in initials.most_common(SURNAME_COUNT)},
        SUFFIXES: {words_of(text)[-1]: 1 for text in organizations},
    }
    if options.features is TaggerFeatures.PAPER:
        return lists | {WORDS: {word: 1 for text, _ in sentences for word in words_of(text)}}
    counts = Counter((text, name.type) for text, name in names)
    return lists | {NAMES: _name_values(counts, types, sentences)}


def _name_values(
    counts: Counter[tuple[str, str]], types: list[str], sentences: Sequence[NamedSentence]
) -> dict[str, int]:
    """Return, for each name, a number for its usual type and how often its text is such a name."""
    usual = {text: (label, count) for (text, label), count in reversed(counts.most_common())}
    lexicon = Lexicon({text: k for k, text in enumerate(usual, 1)}, has_words=True)
    units = Units.of([sentence.text for sentence in sentences], has_words=True)
    found = np.concatenate([matches.values for matches in lexicon.find(units)])
    totals = np.bincount(found, minlength=len(usual) + 1)[1:]
    classes = np.searchsorted(_NAME_SHARES, [count for _, count in usual.values()] / (totals + 0.5))
    return {
        text: 1 + types.index(label) * (len(_NAME_SHARES) + 1) + share
        for (text, (label, _)), share in zip(usual.items(), classes.tolist(), strict=True)
    }


def _words(options: TaggerOptions, text: str) -> list[str]:
    """Return a text's folded words: jieba's for Chinese, and otherwise what spaces divide."""
    if not options.is_chinese:
        return fold(text).split()
    import rjieba  # Loads a 30 MB dictionary.

    return [word for word in rjieba.cut(fold(text), False) if word.strip()]
