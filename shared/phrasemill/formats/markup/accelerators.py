"""The removal of the marks before a menu item's access key: `_File`, `E&xit`, `~Open`, `文件(_F)`.

The same marks are in `file_name` and `R&D`, so both sides of a pair are looked at together.
"""

import re
from typing import NamedTuple

_MARKS = "_&~"  # GTK's; those of Qt and Windows; LibreOffice's.
_MAX_LENGTH = 200  # A label is short.
_MAX_LABEL_WORDS = 5
# Where the script has no such key, it follows the label in brackets.
_APPENDED = re.compile(rf" ?[(（][{_MARKS}][A-Za-z0-9][)）]")
_WORD_START = re.compile(r"[^\s'’\"(«„“-]*\Z")
_WORD_END = re.compile(r"[^\s.,:;!?…)\"'’»“”-]*")


class _MarkedWord(NamedTuple):
    """The one word of a text that has a mark, as its letters before and after that."""

    before: str
    after: str

    @property
    def is_key(self) -> bool:
        """Return whether it looks like a label's word, and not like a name in a program."""
        if not self.before:
            return not self.after.isupper() or len(self.after) <= len("PDF")
        return self.before.istitle() and self.after.islower()


def without_accelerators(source: str, target: str) -> tuple[str, str]:
    """Return a pair's sides without their accelerators."""
    if max(len(source), len(target)) > _MAX_LENGTH:
        return source, target
    sides = [_APPENDED.sub("", text) for text in (source, target)]
    has_appended = sides != [source, target]
    for mark in _MARKS:
        words = [_marked_word(text, mark) for text in sides]
        if any(words) and (has_appended or _are_accelerators(words, source)):
            single = re.compile(f"({mark}){mark}|{mark}(?=\\w)")  # A doubled mark is the mark.
            marked = zip(sides, words, strict=True)
            sides = [single.sub(r"\1", text) if word else text for text, word in marked]
    return sides[0], sides[1]


def _marked_word(text: str, mark: str) -> _MarkedWord | None:
    """Return the word that has the mark, if just one has it, once and before a letter."""
    parts = text.replace(mark * 2, " ").split(mark)
    if len(parts) != 2 or not parts[1][:1].isalnum() or re.match(r"#?\w+;", parts[1]):
        return None
    before, after = _WORD_START.search(parts[0]), _WORD_END.match(parts[1])
    assert before
    assert after
    is_path_or_code = re.search(r"[/\\=%${}<>@]", before[0] + after[0].partition("/")[0])
    return None if is_path_or_code else _MarkedWord(before[0], after[0])


def _are_accelerators(words: list[_MarkedWord | None], source: str) -> bool:
    first, second = words
    is_label = source.lstrip(_MARKS)[:1].isupper() and len(source.split()) <= _MAX_LABEL_WORDS
    if first and second and first != second:
        is_abbreviation = (first.before + first.after).isupper() and bool(first.before)
        return first.is_key or second.is_key or (is_label and not is_abbreviation)
    # A word that is copied, or that only one side has, may be a name such as `_exit` or `~user`.
    word = first or second
    is_name = bool(word and not word.before and word.after.islower() and not is_label)
    return bool(word and word.is_key and not is_name)
