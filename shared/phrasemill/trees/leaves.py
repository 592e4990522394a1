"""Finds a tree's words in the sentence that it belongs to."""

import re

from phrasemill.text.sentences import JOINT
from phrasemill.trees.tree import BLANK, Tree, TreeError

PENN_ESCAPES = {
    "(": "-LRB-",
    ")": "-RRB-",
    "[": "-LSB-",
    "]": "-RSB-",
    "{": "-LCB-",
    "}": "-RCB-",
}
_QUOTES = dict.fromkeys(("``", "''"), '"“”') | dict.fromkeys(("`", "'"), "'‘’")
_SHOWN = 30
_LONGEST = 200  # A longer word must be spelt exactly.


def fitted(tree: Tree, sentence: str, *, tokenized: bool) -> Tree:
    """With its words as the sentence spells them. Raw text may have spaces between any or none."""
    if tree.words == sentence.split(" "):
        return tree
    words, at = [], 0
    for number, word in enumerate(tree.words, 1):
        end = _end_of(word, sentence, at, tokenized)
        if end is None:
            there = sentence[at:].split(" ", 1)[0][:_SHOWN]
            found = f"has {there!r}" if there else "has ended"
            raise _mismatch(f"leaf {number} is {word[:_SHOWN]!r} where the sentence {found}")
        words.append(sentence[at:end].replace(" ", BLANK))
        at = end + sentence.startswith(" ", end)
    if at < len(sentence):
        raise _mismatch(f"the tree ends where the sentence goes on with {sentence[at:][:_SHOWN]!r}")
    return tree._replace(words=words)


def tokenize_as(words: list[str], sentence: str) -> str:
    """The sentence that these words were fitted to, cut into them."""
    pieces, at = [], 0
    for word in words:
        at += len(word)
        is_spaced = sentence.startswith(" ", at)
        pieces += [word, " " if is_spaced else JOINT]
        at += is_spaced
    return "".join(pieces[:-1])


def _end_of(word: str, sentence: str, at: int, tokenized: bool) -> int | None:
    def ends_well(end: int) -> bool:
        return not tokenized or sentence[end : end + 1] in ("", " ")

    if sentence.startswith(word, at) and ends_well(at + len(word)):
        return at + len(word)
    if len(word) > _LONGEST:
        return None
    if word in _QUOTES:
        pattern = f"[{_QUOTES[word]}]"
    else:
        others = PENN_ESCAPES | {BLANK: r"[^\S ]" if tokenized else " "}
        pattern = "".join(f"(?:{re.escape(c)}|{others.get(c, '(?!)')})" for c in word)
    found = re.compile(pattern).match(sentence, at)
    return found.end() if found and ends_well(found.end()) else None


def _mismatch(what: str) -> TreeError:
    return TreeError(f"{what}; check that the tree is this sentence's, with the same tokens")
