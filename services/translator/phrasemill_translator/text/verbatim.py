"""The search for what has several tokens, is no word of the language, and must stay as it is."""

import re
from collections.abc import Iterator

from phrasemill.formats.markup.html_text import ENTITY, TAG
from phrasemill.text.sentences import as_written, token_count, token_marks

_KINDS = {
    "a tag that is only mentioned": TAG.pattern,
    "an entity": ENTITY.pattern,
    "code, with any role": r"(?a:(?::[\w.+-]{1,30}){1,3}:)?(?<!`)(?P<ticks>`{1,3})"
    r"[^`\s](?:[^`]{0,200}[^`\s])?(?P=ticks)_{0,2}",
    "a placeholder that is no token": r"\{\{[^{}]{1,80}\}\}|\{[!-z]{1,80}\}|\[X[0-9]+X\]",
    "a Windows path": r"(?a:\b[A-Za-z]:(?:\\[\w.$-]*\w)+)",
    "an address or a file's name": r"(?a:(?<![\w.-])[\w-]++(?:[.@][a-z][\w-]++)+)",
    "a path": r"(?a:(?<![\w<])~?(?:/[\w.-]*\w){2,})",
    "a command's option": r"(?a:(?<![\w-])--?[A-Za-z][\w-]*(?:=[\w<%][\w<>-]*)?)",
    "an escape": r"(?a:\\\w+)",
}
_VERBATIM = re.compile("|".join(_KINDS.values()))


def verbatim_spans(sentence: str) -> Iterator[tuple[int, int]]:
    """Yield the spans of a tokenized sentence that are to be copied. No two overlap."""
    found = [match.span() for match in _VERBATIM.finditer(as_written(sentence))]
    bounds = [token_marks(sentence, [k])[0] for k in range(token_count(sentence)) if found]
    done = 0
    for start, stop in found:
        if tokens := [k for k, (a, b) in enumerate(bounds) if a < stop and b > start and k >= done]:
            yield tokens[0], (done := tokens[-1] + 1)
