"""The text of many phrases at once, as a column of strings."""

from phrasemill.numeric.arrays import Ints
from phrasemill.numeric.strings import Strings, slices
from phrasemill.text.tokens import Tokens


def excerpts(tokens: Tokens, starts: Ints, ends: Ints) -> Strings:
    """Return the text of each span of tokens. Both ends are included."""
    return slices(tokens.text, tokens.start[starts], tokens.start[ends + 1] - 1)
