"""Detection of what is not language: tags, code, placeholders, addresses and accelerators."""

import re

import numpy as np

from phrasemill.numeric.arrays import Bools
from phrasemill.text.placeholders import PLACEHOLDER
from phrasemill.text.sentences import JOINER

# These match tokenized text, where a tab stands between tokens that were written together.
_PATTERNS = (
    PLACEHOLDER,  # As one token. Those below are for version 1 of the tokenizer, and for the rest.
    r"(?::\t?\w+\t?)+:\t?`[^`\n]*`|`\t?`[^\n]*?`\t?`|`[^`\n]*`",  # Code, and roles.
    r"<\t?(?:/\t?)?[A-Za-z!][^<>\n]{0,200}>|<\s?/?\s?[A-Za-z]\w*\s?/?\s?>",
    r"\[\t(?:/\t)?[a-z]+\t(?:=[^]\n]*)?\]",  # BBCode.
    r"(?:\$\t)?\{[^{}\n]{0,80}\}|\$\t\([^()\n]{0,80}\)",
    r"%\t(?:\([^()\n]*\)\t)?(?:[-+#.*$\d]+\t)*[A-Za-z0-9_]+|[$@\\]\t[A-Za-z_][A-Za-z0-9_]*",
    r"% [sd]\b",
    r"&\t?(?:#\t?)?\w+\t?;",
    r"[(（]\s?[&_~]\s?\w\s?[)）]",  # An accelerator after a word of another script,
    r"(?<!\S)\w+\t[&~]\t\w++(?!\t;)",  # or inside a word.
    r"(?<!\S)(?:[A-Za-z0-9_-]+(?:\t[.@\\]\t[A-Za-z][A-Za-z0-9_-]+)+|\w*_\w*|https?://\S+)",
)
_MARKUP = re.compile("|".join(_PATTERNS))


def in_markup(sentences: list[str]) -> Bools:
    """Return, for each token of tokenized sentences, whether it is part of markup."""
    text = "\n".join([*sentences, ""])
    points = np.frombuffer(text.encode("utf-32-le"), np.uint32)
    ends = np.flatnonzero((points == ord(" ")) | (points == ord(JOINER)) | (points == ord("\n")))
    is_markup = np.zeros(len(ends), np.bool_)
    bounds = np.array([match.span() for match in _MARKUP.finditer(text)], np.int64).reshape(-1, 2)
    for first, last in ends.searchsorted(bounds - [0, 1]).tolist():
        is_markup[first : last + 1] = True
    return is_markup
