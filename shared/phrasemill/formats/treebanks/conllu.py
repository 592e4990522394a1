"""One sentence of CoNLL-U."""

import re

from phrasemill.trees.dependencies import Word, from_dependencies
from phrasemill.trees.tree import BLANK, Parse, TreeError, written

COLUMNS = 10

_ID = re.compile(r"([0-9]{1,9})(?:([-.])([0-9]{1,9}))?")


def parse(text: str) -> Parse:
    """The leaves are the words, not the tokens that hold several. Empty nodes are left out.

    With no head on any word, as a tagger leaves them, there is no tree.
    """
    words: list[Word] = []
    lines, is_spaced, tokens, headless = [], [], {}, []
    for line, row in enumerate(text.split("\n")):
        if row.startswith("#") or not row.strip():
            continue
        number, mark, last, cells = _checked(row, line)
        has_space = "SpaceAfter=No" not in cells[-1].strip().split("|")
        if mark == ".":
            continue
        if number != len(words) + 1:
            raise TreeError(
                f"word {number} comes after {len(words)} words; number them from 1, and put a "
                "blank line between sentences",
                line,
            )
        if mark:
            tokens[len(words)] = last, cells[1], has_space
            continue
        headless += [line] * (cells[6] == BLANK)
        tag = cells[4] if cells[3] == BLANK else cells[3]
        words.append(Word(cells[1], tag, int(cells[6].replace(BLANK, "0")) - 1, cells[7]))
        lines.append(line)
        is_spaced.append(has_space)
    if not words or 0 < len(headless) < len(words):
        what = "a word has no head; fill in column 7" if words else "it has no word; remove it"
        raise TreeError(what, min(headless, default=0))
    try:
        tree = None if headless else from_dependencies(words)
    except TreeError as error:
        raise TreeError(str(error), lines[error.line]) from None
    return Parse(tree, *_sentences([word.form for word in words], is_spaced, tokens))


def _checked(row: str, line: int) -> tuple[int, str | None, int, list[str]]:
    cells = row.split("\t")
    if len(cells) < COLUMNS or any(cell.strip() for cell in cells[COLUMNS:]):
        raise TreeError(f"{len(cells)} columns, not {COLUMNS}; put one tab between each two", line)
    if not (found := _ID.fullmatch(cells[0])):
        raise TreeError(f"{cells[0][:20]!r} is not a word's number; mend column 1", line)
    if not cells[1].strip():
        raise TreeError("a word is empty; fill in column 2", line)
    if not found[2] and not re.fullmatch(r"[0-9]{1,9}|_", cells[6]):
        raise TreeError(f"{cells[6][:20]!r} is not a head's number; mend column 7", line)
    return int(found[1]), found[2], int(found[3] or 0), cells[:COLUMNS]


def _sentences(
    forms: list[str], is_spaced: list[bool], tokens: dict[int, tuple[int, str, bool]]
) -> tuple[str, str]:
    """In words, and in tokens. `tokens` has the end, form and spacing of each, by its start."""
    surface, surface_spaced = forms.copy(), is_spaced.copy()
    for start, (end, form, has_space) in tokens.items():
        if not start < end <= len(forms):
            raise TreeError(f"the token {start + 1}-{end} is not a range of words; mend it")
        inner = end - start - 1
        is_spaced[start:end] = ["".join(forms[start:end]) != form] * inner + [has_space]
        surface[start:end] = [""] * inner + [form]
        surface_spaced[start:end] = [False] * inner + [has_space]
    return written(forms, is_spaced), written(surface, surface_spaced)
