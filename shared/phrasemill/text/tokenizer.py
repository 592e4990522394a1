"""The tokenizer. See `phrasemill.text.sentences` for the form of its result."""

import re
import unicodedata
from collections.abc import Callable
from functools import cache
from itertools import groupby

import regex

from phrasemill.languages import base_language
from phrasemill.settings import Settings
from phrasemill.text.segmenters import SEGMENTERS, load_segmenter
from phrasemill.text.sentences import JOINER

# A workspace records this. Raise it whenever any text would be cleaned or tokenized differently,
# and keep the old rules for the workspaces that have the old number, until they are rebuilt.
TOKENIZER_VERSION = 1

# Written without spaces, and with no segmenter here: split into characters or syllables.
UNSEGMENTED = frozenset({"my"})

# Controls, and the zero-width space that marks word ends in scripts without spaces.
_SPACE = re.compile(r"[\s\x00-\x1f\x7f-\x9f\u200b]+")
# A terminal's colours, the soft hyphen, direction marks, the word joiner and a byte-order mark.
_INVISIBLE = re.compile(r"\x1b\[[0-9;]*m|[\xad\u200e\u200f\u202a-\u202e\u2060\u2066-\u2069\ufeff]")
_SHORT_TEXT = 1000
_MANY_MARKS = regex.compile(r"\p{M}{100,}")

_SPACELESS = r"\p{Han}\p{Hiragana}\p{Katakana}ー\p{Thai}\p{Khmer}\p{Lao}\p{Myanmar}"
_LETTER = rf"[[\p{{L}}\p{{N}}_]--[{_SPACELESS}]]"
_WORD_PART = rf"{_LETTER}[{_LETTER}\p{{M}}\u200c\u200d]*+"
_CLITIC = rf"['’](?i:s|re|ve|ll|d|m)(?!{_LETTER})"

# Each language's own tokens, tried first, and the apostrophe that stays inside a word.
_ELISION = (rf"(?i:[a-z]|un|[a-z]{{0,6}}(?:qu|ll))['’](?={_LETTER})", "['’]")
_BY_LANGUAGE = {
    "en": (rf"(?<={_LETTER}){_CLITIC}|(?:Mr|Mrs|Ms|Dr|Prof|St|Jr|Sr|vs)\.", rf"(?!{_CLITIC})['’]"),
    **dict.fromkeys(("fr", "it", "ca"), _ELISION),
    # A run of letters is one token here, until the segmenter has split it.
    **{
        code: (rf"{segmenter.letters}[{segmenter.letters}\p{{M}}]*+", "['’]")
        for code, segmenter in SEGMENTERS.items()
    },
}


def tidy(text: str) -> str:
    """Compose raw text's accents, drop its invisible marks, and put single spaces between words."""
    text = _INVISIBLE.sub("", text)
    if len(text) > _SHORT_TEXT:
        text = _MANY_MARKS.sub(_in_canonical_order, text)
    return _SPACE.sub(" ", unicodedata.normalize("NFC", text)).strip()


def _in_canonical_order(marks: regex.Match[str]) -> str:
    """Sort combining marks as normalization would, which takes it quadratic time."""
    parts = (part for mark in marks[0] for part in unicodedata.normalize("NFD", mark))
    runs = groupby(parts, lambda part: unicodedata.combining(part) > 0)
    return "".join(part for _, run in runs for part in sorted(run, key=unicodedata.combining))


def clean_text(text: str, *, tokenized: bool) -> str:
    """Return the text as a workspace stores it, and so as look-ups and verdicts must match it."""
    return split_at_spaces(text) if tokenized else tidy(text)


def split_at_spaces(text: str) -> str:
    """Normalize the spaces of text that is already tokenized, and change nothing else.

    Only runs of U+0020 separate tokens. A tab or line end counts as a space, since no output could
    hold one inside a token.
    """
    text = text.replace("\t", " ").replace("\n", " ").replace("\r", " ")
    return " ".join(filter(None, text.split(" "))) if "  " in text else text.strip(" ")


@cache
def tokenizer(language: str, *, tokenized: bool = False) -> Callable[[str], str]:
    """Return a function that tokenizes a sentence of this language."""
    if tokenized:
        return split_at_spaces
    base = base_language(language)
    find_tokens = _token_pattern(base).findall

    def tokenize(text: str) -> str:
        # Spaces are matched as tokens, and then replace the joiners on both sides.
        return JOINER.join(find_tokens(tidy(text))).replace(f"{JOINER} {JOINER}", " ")

    if base not in SEGMENTERS:
        return tokenize
    segment = load_segmenter(base)
    unspaced = regex.compile(f"{SEGMENTERS[base].letters}{{2,}}", regex.V1)
    return lambda text: unspaced.sub(lambda match: JOINER.join(segment(match[0])), tokenize(text))


def check_segmenters(settings: Settings) -> list[str]:
    """Fail now if a segmenter is not installed. Return warnings for languages that have none."""
    languages = [] if settings.tokenized else list(map(base_language, settings.pair))
    for language in (set(languages) & set(SEGMENTERS)) - {"zh"}:
        tokenizer(language)
    return [
        f"There is no word segmenter for {language}, so it is split into characters. "
        "For better phrases, segment it yourself and add --tokenized."
        for language in languages
        if language in UNSEGMENTED
    ]


def _token_pattern(language: str) -> regex.Pattern[str]:
    """Compile the pattern that matches one token or one space. Earlier alternatives win."""
    special_tokens, apostrophe = _BY_LANGUAGE.get(language, ("(?!)", "['’]"))
    alternatives = [
        " ",
        special_tokens,
        r"https?://[!#-&*-;=?-Z_a-z~]*[0-9A-Za-z/]",
        r"(?:[\p{Latin}\p{Cyrillic}]\.){2,}",  # U.S., e.g.
        rf"{_WORD_PART}(?:(?:[-‐‑]|{apostrophe}|(?<=\d)[.,:](?=\d)){_WORD_PART})*+",
        r"[\p{Katakana}ー]+",
        r"\d+",  # The digits of a script without spaces.
        r"\.{2,}|…+|-{2,}|—+",
        r"[^ ]\p{M}*+(?:\u200d[^ ]\p{M}*+|\p{Emoji_Modifier})*+",
    ]
    return regex.compile("|".join(alternatives), regex.V1)
