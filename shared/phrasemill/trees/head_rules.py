"""Categories for the labels of any treebank, and the rules that find a phrase's head child.

The labels are those of Universal Dependencies, the Penn English and Chinese treebanks, and the
Harbin parsers, whose tags are in lower case.
"""

import re
from collections.abc import Sequence
from enum import Enum
from functools import lru_cache


class Category(Enum):
    """A class of tags and phrase labels. Each value is a pattern that matches its members."""

    NOUN = r"NN\w*|N[RTX]|NML|PN|PRP|PRON|PROPN|NOUN|WP|[nrt][a-z]*"
    NOUN_PHRASE = r"(?:WH|B)?NP|B?N[ST]|NAC|NDE"
    NUMBER = r"CD|OD|M|NUM|QP|CLP|B?MP|[mq][a-z]*"
    VERB = r"VB[A-Z]?|V[ACEV]|VERB|v[a-z]*"
    AUXILIARY = r"MD|AUX|TO"
    VERB_PHRASE = r"B?VP|V[A-Z]+"
    ADJECTIVE = r"JJ[RS]?|ADJ|(?:WH)?ADJP|B?AP|a[a-z]*"
    ADVERB = r"W?RB[RS]?|ADV?|(?:WH)?ADVP|B?DP|d[a-z]*"
    PREPOSITION = r"IN|P|LC|ADP|p[a-z]*|f"
    PREPOSITIONAL = r"(?:WH)?PP|LCP|PFP"
    CLAUSE = r"S|SS|SQ|SINV|SBARQ?|[IC]P"
    PUNCTUATION = r"\W+|-[LR].B-|PU|PUNCT|HYPH|FSP|w[a-z]*"
    OTHER = r".*"


UNKNOWN_PHRASE = "XP"
_PHRASES = {
    Category.NOUN: "NP",
    Category.NUMBER: "QP",
    Category.VERB: "VP",
    Category.AUXILIARY: "VP",
    Category.ADJECTIVE: "ADJP",
    Category.ADVERB: "ADVP",
    Category.PREPOSITION: "PP",
}

_NOMINAL = ((Category.NOUN,), (Category.NOUN_PHRASE,), (Category.NUMBER,), (Category.ADJECTIVE,))
_VERBAL = ((Category.VERB,), (Category.VERB_PHRASE,), (Category.AUXILIARY,), (Category.ADJECTIVE,))

# The kinds of child that head a phrase, the likeliest first. After Collins (1999), except that a
# clause is never headed by "that", nor a verb phrase by "to" or "can".
_HEAD_PRIORITIES = {
    Category.NOUN: _NOMINAL,
    Category.NOUN_PHRASE: _NOMINAL,
    Category.NUMBER: ((Category.NUMBER,),),
    Category.VERB: _VERBAL,
    Category.VERB_PHRASE: _VERBAL,
    Category.ADJECTIVE: ((Category.ADJECTIVE,), (Category.VERB,)),
    Category.ADVERB: ((Category.ADVERB,),),
    Category.PREPOSITIONAL: ((Category.PREPOSITION, Category.AUXILIARY), (Category.PREPOSITIONAL,)),
    Category.CLAUSE: ((Category.VERB_PHRASE, Category.VERB), (Category.CLAUSE,)),
}
# Among several children of one of these kinds, the last is the head. Among others it is the first.
_LAST = (Category.NOUN, Category.NUMBER, Category.ADJECTIVE, Category.ADVERB)


@lru_cache(4096)
def category(label: str) -> Category:
    """Return the first category that matches a tag or a phrase label."""
    return next(kind for kind in Category if re.fullmatch(kind.value, label, re.DOTALL))


def phrase_label(tag: str) -> str:
    """Return the label of a phrase whose head word has this tag."""
    return _PHRASES.get(category(tag), UNKNOWN_PHRASE)


def head_child(label: str, children: Sequence[str], *, is_head_last: bool) -> int:
    """Return the index of the head among a phrase's children, given their labels.

    `is_head_last` is for languages such as Chinese, where a noun's modifiers precede it.
    """
    kinds = list(map(category, children))
    for wanted in _HEAD_PRIORITIES.get(category(label), ()):
        if indexes := [k for k, kind in enumerate(kinds) if kind in wanted]:
            is_last = wanted[0] in _LAST or (is_head_last and wanted[0] is Category.NOUN_PHRASE)
            return indexes[-1 if is_last else 0]
    indexes = [k for k, kind in enumerate(kinds) if kind is not Category.PUNCTUATION] or [0]
    return indexes[-1 if is_head_last else 0]
