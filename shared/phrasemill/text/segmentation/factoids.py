"""The rules that join numbers, percentages, dates and foreign words (Yu et al. 2006, table 3)."""

import regex

from phrasemill.text.sentences import JOINER

_DIGIT = r"[\d〇○零一二三四五六七八九十百千万萬亿億]"
_AFTER_NUMBER = rf"(?<=(?<![^ {JOINER}]){_DIGIT}(?:{_DIGIT}|[.．]){{0,30}})"
_LAST = rf"(?![^ {JOINER}])"
_RULES = {
    "number": rf"(?<={_DIGIT}){JOINER}(?={_DIGIT})",
    "decimal or fraction": (
        rf"(?<=\d){JOINER}(?=[.．/／]{JOINER}?\d)|(?<=\d{JOINER}?[.．/／]){JOINER}(?=\d)"
    ),
    "percent": rf"{_AFTER_NUMBER}{JOINER}(?=[%％‰]{_LAST})",
    "date": rf"{_AFTER_NUMBER}{JOINER}(?=[年月日号號]{_LAST})",
    "foreign": rf"(?<=\p{{Latin}}){JOINER}(?=\p{{Latin}})",
}
_FACTOID_BOUNDARY = regex.compile(f"(?={JOINER})(?:{'|'.join(_RULES.values())})")


def join_factoids(sentence: str) -> str:
    """Return a tokenized sentence with each number, percentage, date or foreign word as a token."""
    return _FACTOID_BOUNDARY.sub("", sentence)
