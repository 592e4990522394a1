"""The tokens of many sentences as columns, so that kernels need no Python object for each."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from phrasemill.numeric.arrays import Array, Ints
from phrasemill.text.sentences import JOINER


class Tokens(NamedTuple):
    """The text of a batch's sentences, with the offsets of its tokens and sentences.

    Token t is `text[start[t] : start[t + 1] - 1]`, and one separator follows it. Sentence s has
    tokens `first[s]` up to `first[s + 1]`.
    """

    text: Array  # Bytes of UTF-8, or else code points.
    start: Ints
    first: Ints

    @classmethod
    def of(cls, sentences: Sequence[str], transform: Callable[[str], str] = str) -> "Tokens":
        """Index tokenized sentences, none of them empty, as UTF-8.

        `transform` may change the tokens, but not their number.
        """
        joined = transform("\n".join([*sentences, ""]))
        return cls.from_text(np.frombuffer(joined.encode(), np.uint8))

    @classmethod
    def from_text(cls, text: Array) -> "Tokens":
        """Index the text of tokenized sentences that each end in a line feed."""
        ends = np.flatnonzero((text == ord(" ")) | (text == ord(JOINER)) | (text == ord("\n")))
        last_tokens = np.flatnonzero(text[ends] == ord("\n"))
        return cls(text, np.append(0, ends + 1), np.append(0, last_tokens + 1))
