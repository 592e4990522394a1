"""The removal of the marks before a menu item's access key: `_File`, `E&xit`, `~Open`, `文件(_F)`.

The same marks are in `file_name` and `R&D`, so both sides of a pair are looked at together.
"""

import re
from typing import NamedTuple

import regex

from phrasemill.text.placeholders import PLACEHOLDER

_MARKS = "_&~"  # GTK's; those of Qt and Windows; LibreOffice's.
_MAX_LENGTH = 200  # A label is short.
_MAX_LABEL_WORDS, _MIN_WORD_LENGTH = 5, 4
_MAX_ACRONYM_LENGTH = 5  # `_HTML` is a label, and `_DYNAMIC` a symbol.
# Where the script has no such key, it follows the label in brackets.
_APPENDED = re.compile(rf" ?[(（][{_MARKS}][A-Za-z0-9][)）]")
_KEY = regex.compile(r"(?!\w+;)[\p{L}\p{M}\p{N}]")  # What follows a mark, unless it is an entity.
_NOT_A_LABEL = re.compile(rf"<[^<>]*>|&#?\w+;|{PLACEHOLDER}")
_WORD_START = re.compile(r"[^\s'’\"(«„“/-]*\Z")
_WORD_END = re.compile(r"[^\s.,:;!?…)\"'’»“”/-]*")


class _MarkedWord(NamedTuple):
    """The one word of a text that has a mark, as its letters before and after that."""

    before: str
    after: str

    @property
    def is_key(self) -> bool:
        """Return whether it looks like a label's word, and not like a name in a program."""
        if not self.before:
            return not self.after.isupper() or len(self.after) <= _MAX_ACRONYM_LENGTH
        return self.before.istitle() and self.after.islower() and not self.joins_words

    @property
    def joins_words(self) -> bool:
        """Return whether the mark seems to be between two words: R&D, New_York, Drag&drop."""
        are_names = self.before[:1].isupper() and self.after[:1].isupper()
        return are_names or min(map(len, self)) >= _MIN_WORD_LENGTH


def without_accelerators(source: str, target: str) -> tuple[str, str]:
    """Return a pair's sides without their accelerators."""
    if max(len(source), len(target)) > _MAX_LENGTH or "`" in source + target:  # It quotes code.
        return source, target
    sides = [_APPENDED.sub("", text) for text in (source, target)]
    has_appended = sides != [source, target]
    for mark in _MARKS:
        words = [_marked_word(text, mark) for text in sides]
        if any(words) and (has_appended or _are_accelerators(words, mark, source)):
            single = re.compile(f"({mark}){mark}|{mark}")  # A doubled mark is the mark.
            marked = zip(sides, words, strict=True)
            sides = [single.sub(r"\1", text) if word else text for text, word in marked]
    return sides[0], sides[1]


def split_accelerator(label: str) -> tuple[str, str]:
    """Return a label without its accelerator, and that mark with its key, or else ""."""
    # A word that starts with `_` or `~` may be a name. One that starts with `&` hardly is.
    plain = without_accelerators(label, "" if " &" in label else label)[0]
    found = re.search(rf"(?<![{_MARKS}])[{_MARKS}]\w", label) if plain != label else None
    return (plain, found[0]) if found else (label, "")


def with_accelerator(label: str, accelerator: str) -> str:
    """Return a label with the same key if it has that letter, and else with its first as the key.

    In a script that has no case, the key follows in brackets.
    """
    mark, key = accelerator[0], accelerator[1]
    label = label.replace(mark, mark * 2)
    text = _NOT_A_LABEL.sub(lambda code: " " * len(code[0]), label)
    if letter := re.search(re.escape(key), text, re.I) or regex.search(r"\p{LC}", text):
        return label[: letter.start()] + mark + label[letter.start() :]
    end = len(label.rstrip(".…:： "))
    return f"{label[:end]}({mark}{key.upper()}){label[end:]}"


def _marked_word(text: str, mark: str) -> _MarkedWord | None:
    """Return the word that has the mark, if just one has it, once and before a letter."""
    parts = text.replace(mark * 2, " ").split(mark)
    if mark * 3 in text or len(parts) != 2:
        return None
    if not _KEY.match(parts[1]) or (mark == "~" and parts[1][0].isdigit()):
        return None
    before, after = _WORD_START.search(parts[0]), _WORD_END.match(parts[1])
    assert before
    assert after
    is_code = re.search(r"[\\=%${}<>@]", before[0] + after[0])
    return None if is_code else _MarkedWord(before[0], after[0])


def _are_accelerators(words: list[_MarkedWord | None], mark: str, source: str) -> bool:
    first, second = words
    is_label = source.lstrip(_MARKS)[:1].isupper() and len(source.split()) <= _MAX_LABEL_WORDS
    if first and second and first != second:
        may_be_name = first.joins_words or (mark == "_" and not is_label)
        return first.is_key or second.is_key or not may_be_name
    word = first or second
    assert word
    if not word.before:  # It may be a name such as `_exit` or `~user`.
        return word.is_key and (not word.after.islower() or (is_label and first != second))
    # A name in a program would be on both sides, and seldom has a part of one letter.
    is_split = min(map(len, word)) == 1 and (word.before + word.after).islower()
    return word.is_key or (is_split and first != second)
