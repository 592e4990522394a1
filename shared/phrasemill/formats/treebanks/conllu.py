"""A parser for one sentence of CoNLL-U."""

import re

from phrasemill.trees.dependencies import Word, from_dependencies
from phrasemill.trees.tree import BLANK, Parse, TreeError, join_words

COLUMNS = 10

_ID = re.compile(r"([0-9]{1,9})(?:([-.])([0-9]{1,9}))?")


def parse(text: str) -> Parse:
    """Parse a sentence. The leaves are its words, without multiword tokens or empty nodes.

    With no head on any word, as a tagger leaves them, there is no tree.
    """
    words: list[Word] = []
    lines, is_spaced, multiwords, headless = [], [], {}, []
    for line, row in enumerate(text.split("\n")):
        if row.startswith("#") or not row.strip():
            continue
        number, id_separator, last, cells = _parse_row(row, line)
        _, form, _, upos, xpos, _, head, relation, _, misc = cells
        has_space = "SpaceAfter=No" not in misc.strip().split("|")
        if id_separator == ".":
            continue
        if number != len(words) + 1:
            raise TreeError(
                f"word {number} comes after {len(words)} words; number them from 1, and put a "
                "blank line between sentences",
                line,
            )
        if id_separator:
            multiwords[len(words)] = last, form, has_space
            continue
        if head == BLANK:
            headless.append(line)
        tag = xpos if upos == BLANK else upos
        words.append(Word(form, tag, int(head.replace(BLANK, "0")) - 1, relation))
        lines.append(line)
        is_spaced.append(has_space)
    if not words or 0 < len(headless) < len(words):
        problem = "a word has no head; fill in column 7" if words else "it has no word; remove it"
        raise TreeError(problem, min(headless, default=0))
    try:
        tree = None if headless else from_dependencies(words)
    except TreeError as error:
        raise TreeError(str(error), lines[error.line]) from None
    return Parse(tree, *_sentence_texts([word.form for word in words], is_spaced, multiwords))


def _parse_row(row: str, line: int) -> tuple[int, str | None, int, list[str]]:
    """Check a row. Return its ID's first number, separator and second number, and its cells."""
    cells = row.split("\t")
    if len(cells) < COLUMNS or any(cell.strip() for cell in cells[COLUMNS:]):
        raise TreeError(f"{len(cells)} columns, not {COLUMNS}; put one tab between each two", line)
    if not (match := _ID.fullmatch(cells[0])):
        raise TreeError(f"{cells[0][:20]!r} is not a word's number; mend column 1", line)
    if not cells[1].strip():
        raise TreeError("a word is empty; fill in column 2", line)
    if not match[2] and not re.fullmatch(r"[0-9]{1,9}|_", cells[6]):
        raise TreeError(f"{cells[6][:20]!r} is not a head's number; mend column 7", line)
    return int(match[1]), match[2], int(match[3] or 0), cells[:COLUMNS]


def _sentence_texts(
    forms: list[str], is_spaced: list[bool], multiwords: dict[int, tuple[int, str, bool]]
) -> tuple[str, str]:
    """Return the sentence written with its words, and written with its multiword tokens.

    `multiwords` maps each such token's start to its end, its form and whether a space follows.
    """
    surface, surface_spaced = forms.copy(), is_spaced.copy()
    last_end = 0
    for start, (end, form, has_space) in multiwords.items():
        if not last_end <= start < end <= len(forms):
            raise TreeError(f"the token {start + 1}-{end} is not a range of words; mend it")
        inner, last_end = end - start - 1, end
        is_spaced[start:end] = ["".join(forms[start:end]) != form] * inner + [has_space]
        surface[start:end] = [""] * inner + [form]
        surface_spaced[start:end] = [False] * inner + [has_space]
    return join_words(forms, is_spaced), join_words(surface, surface_spaced)
