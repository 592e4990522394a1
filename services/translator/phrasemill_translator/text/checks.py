"""The checks on the form of a translation, by which a lower one of an n-best list may be chosen."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from phrasemill_translator.examples.sides import UNLINKED
from phrasemill_translator.text.sentence import Word

_IN_TURN = re.compile(r"%[-+#'0-9.*]*[A-Za-z@]{1,3}|\{(?:[:!][^{}]*)?\}")
_BRACKETS = "()", "[]", "{}", "（）", "【】", "《》", "「」", "『』"
_DOUBLE_QUOTES, _SINGLE_QUOTES = '"“”„«»', "'‘’‚"


def keeps_order(words: Sequence[Word]) -> bool:
    """Return whether a translation has the placeholders that are filled in turn in their order."""
    positions = [
        w.link if w.link != UNLINKED else w.source[0] for w in words if _IN_TURN.fullmatch(w.text)
    ]
    return positions == sorted(positions)


def is_well_formed(words: Sequence[Word], source: Sequence[str]) -> bool:
    """Return whether a translation has no flaw of form that the source's tokens have not."""
    is_balanced = _is_balanced([word.text for word in words]) or not _is_balanced(source)
    return is_balanced and keeps_order(words) and not _repeats_a_word(words, source)


def _is_balanced(tokens: Sequence[str]) -> bool:
    """Return whether brackets and quotation marks come in pairs."""
    counts = Counter(tokens)
    double, single = (sum(counts[m] for m in marks) for marks in (_DOUBLE_QUOTES, _SINGLE_QUOTES))
    is_apostrophe = single == 1 and any(
        word.isalpha() and mark in ("'", "’") for word, mark in pairwise(tokens)
    )
    are_closed = all(counts[pair[0]] == counts[pair[1]] for pair in _BRACKETS)
    return are_closed and not double % 2 and (is_apostrophe or not single % 2)


def _repeats_a_word(words: Sequence[Word], source: Sequence[str]) -> bool:
    """Return whether one fragment ends with the word that the next begins with, as "the the"."""
    return all(a != b for a, b in pairwise(source)) and any(
        a.text.isalpha() and a.text.lower() == b.text.lower() and a.source != b.source
        for a, b in pairwise(words)
    )
