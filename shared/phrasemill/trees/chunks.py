"""The chunks of a tree: each a head word, with the modifiers that stand directly before it."""

from collections.abc import Sequence

from phrasemill.trees.dependencies import NO_HEAD, Word
from phrasemill.trees.head_rules import UNKNOWN_PHRASE, Category, category, phrase_label

OUTSIDE = "O"

# Relations are those of Universal Dependencies 1 and 2, and the function tags of brackets.
_AFFIXES = ("case:suff", "case:pref", "compound")
_MULTIWORD = ("flat", "fixed", "name", "mwe", "goeswith", "clf")  # These may follow their head.
_NON_MODIFIERS = (
    *("nsubj", "csubj", "obj", "dobj", "iobj", "obl", "expl", "vocative", "dislocated", "SBJ"),
    *("acl", "advcl", "ccomp", "xcomp", "parataxis", "appos", "conj", "list", "discourse"),
    *("cop", "case", "cc", "mark"),
)
_VERBAL = (Category.AUXILIARY, Category.ADVERB)
_MODIFIERS = {  # The categories that may modify a head of each category.
    Category.VERB: _VERBAL,
    Category.AUXILIARY: _VERBAL,
    Category.ADJECTIVE: (Category.ADVERB, Category.OTHER),
    Category.ADVERB: (Category.ADVERB,),
    Category.PREPOSITION: (),
    Category.PUNCTUATION: (),
}
_NOMINAL = tuple(set(Category) - {Category.PREPOSITION, Category.PUNCTUATION, Category.AUXILIARY})


def chunk_states(words: Sequence[Word]) -> list[str]:
    """Return each word's state as in CoNLL-2000: B-NP begins a noun chunk, I-NP continues it.

    A word that is in no chunk has O.
    """
    chunks: list[tuple[int, int]] = []  # The first word of each, and its head.
    for k, word in enumerate(words):
        start = k
        if chunks and word.relation.startswith(_MULTIWORD) and chunks[-1][0] <= word.head < k:
            continue
        while chunks and _joins_next_chunk(words, chunks[-1][1], start, k):
            start = chunks.pop()[0]
        chunks.append((start, k))
    states = []
    for (start, head), (end, _) in zip(chunks, [*chunks[1:], (len(words), NO_HEAD)], strict=True):
        label = phrase_label(words[head].tag)
        if words[head].tag == "TO" and any(word.head == head for word in words):
            label = "PP"  # Penn has one tag for this and for the "to" of an infinitive.
        if label == UNKNOWN_PHRASE and end - start == 1:
            states.append(OUTSIDE)
            continue
        label = "NP" if label == UNKNOWN_PHRASE else label  # Such as a noun with a suffix for head.
        states += [f"B-{label}", *[f"I-{label}"] * (end - start - 1)]
    return states


def _joins_next_chunk(words: Sequence[Word], modifier: int, start: int, head: int) -> bool:
    """Return whether the chunk headed by `modifier` is part of the next, from `start` to `head`."""
    word, kind = words[modifier], category(words[head].tag)
    if not start <= word.head <= head:
        return word.form == "-" and 0 <= word.head == modifier - 1 and words[word.head].head == head
    if word.relation.startswith(_AFFIXES + _MULTIWORD) or word.form == "-":
        return True
    if word.tag == "PART" and kind is Category.VERB and word.relation in ("mark", "advmod", "neg"):
        return True
    is_modifier = not word.relation.startswith(_NON_MODIFIERS)
    return is_modifier and category(word.tag) in _MODIFIERS.get(kind, _NOMINAL)
