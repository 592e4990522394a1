"""A cut sentence: one string that holds both its tokens and the way it was written.

A space stands between two tokens that were written apart, and `JOINT` between two that were
written together. Input never holds a tab or a line end inside a sentence, so nothing is escaped.
"""

import re

JOINT = "\t"

_BOUNDARY = re.compile(f"([ {JOINT}])")
# By code point: the curly apostrophe, and the full-width forms of ASCII.
PLAIN = {ord("’"): ord("'")} | {ord("！") + k: ord("!") + k for k in range(ord("~") - ord(" "))}
_VARIANT = re.compile(f"[{''.join(map(chr, PLAIN))}]")


def token_count(cut: str) -> int:
    return cut.count(" ") + cut.count(JOINT) + 1 if cut else 0


def tokens_of(cut: str) -> list[str]:
    return cut.replace(JOINT, " ").split(" ")


def keyed(cut: str, *, tokenized: bool) -> str:
    """The tokens as the table has them: a space between each two, and raw text case-folded, with
    one shape of apostrophe."""
    return cut if tokenized else cut.replace(JOINT, " ").replace("’", "'").casefold()


def written(cut: str) -> str:
    """The text as people read it."""
    return cut.replace(JOINT, "")


def excerpt(cut: str, start: int, end: int) -> str:
    """Tokens `start` to `end`, both included, still cut."""
    return "".join(_BOUNDARY.split(cut, end + 1)[2 * start : 2 * end + 1])


def folded(text: str) -> str:
    """Without the differences that never change a word: case, width, the apostrophe's shape."""
    text = text.casefold()
    for variant in set(_VARIANT.findall(text)):  # Many times as fast as `translate`.
        text = text.replace(variant, variant.translate(PLAIN))
    return text


def pieces(cut: str) -> list[str]:
    """The tokens, with what stands between each two."""
    return _BOUNDARY.split(cut)


def written_slice(cut: str, start: int, end: int) -> tuple[int, int]:
    """Where tokens `start` to `end` are in the written text."""
    stop = len(written(excerpt(cut, 0, end)))
    return stop - len(written(excerpt(cut, start, end))), stop
