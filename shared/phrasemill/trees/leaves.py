"""Matching of a tree's words against the sentence that it belongs to."""

import re

from phrasemill.text.sentences import JOINER
from phrasemill.trees.tree import BLANK, Tree, TreeError

PENN_ESCAPES = {"(": "-LRB-", ")": "-RRB-", "[": "-LSB-", "]": "-RSB-", "{": "-LCB-", "}": "-RCB-"}
_QUOTES = dict.fromkeys(("``", "''"), '"“”') | dict.fromkeys(("`", "'"), "'‘’")
_QUOTED = 30  # Characters that an error quotes.
_MAX_ESCAPED_LENGTH = 200  # A longer word must be spelt exactly.


def fit_to_sentence(tree: Tree, sentence: str, *, tokenized: bool) -> Tree:
    """Return the tree with its words as the sentence spells them, or raise `TreeError`.

    Raw text may have spaces between any of the words, or none.
    """
    if tree.words == sentence.split(" "):
        return tree
    words, at = [], 0
    for number, word in enumerate(tree.words, 1):
        end = _match_end(word, sentence, at, tokenized)
        if end is None:
            token = sentence[at:].split(" ", 1)[0][:_QUOTED]
            problem = f"has {token!r}" if token else "has ended"
            raise _error(f"leaf {number} is {word[:_QUOTED]!r} where the sentence {problem}")
        words.append(sentence[at:end].replace(" ", BLANK))
        at = end + sentence.startswith(" ", end)
    if at < len(sentence):
        raise _error(f"the tree ends where the sentence goes on with {sentence[at:][:_QUOTED]!r}")
    return tree._replace(words=words)


def tokenize_as(words: list[str], sentence: str) -> str:
    """Tokenize a sentence into the words that `fit_to_sentence` has found in it."""
    pieces, at = [], 0
    for word in words:
        at += len(word)
        is_spaced = sentence.startswith(" ", at)
        pieces += [word, " " if is_spaced else JOINER]
        at += is_spaced
    return "".join(pieces[:-1])


def _match_end(word: str, sentence: str, at: int, tokenized: bool) -> int | None:
    """Return where the word ends if the sentence has it at `at`, allowing for Penn's escapes."""

    def is_boundary(end: int) -> bool:
        return not tokenized or sentence[end : end + 1] in ("", " ")

    if sentence.startswith(word, at) and is_boundary(at + len(word)):
        return at + len(word)
    if len(word) > _MAX_ESCAPED_LENGTH:
        return None
    if word in _QUOTES:
        pattern = f"[{_QUOTES[word]}]"
    else:
        escapes = PENN_ESCAPES | {BLANK: r"[^\S ]" if tokenized else " "}
        pattern = "".join(f"(?:{re.escape(c)}|{escapes.get(c, '(?!)')})" for c in word)
    match = re.compile(pattern).match(sentence, at)
    return match.end() if match and is_boundary(match.end()) else None


def _error(problem: str) -> TreeError:
    return TreeError(f"{problem}; check that the tree is this sentence's, with the same tokens")
