"""The regular expression that finds each language's tokens, in each version of the tokenizer."""

from functools import cache

import regex

from phrasemill.text.placeholders import PLACEHOLDER
from phrasemill.text.segmentation.segmenters import segmenter_for

_NOTHING = "(?!)"
_SPACELESS = r"\p{Han}\p{Hiragana}\p{Katakana}ー\p{Thai}\p{Khmer}\p{Lao}\p{Myanmar}"
_LETTER = rf"[[\p{{L}}\p{{N}}_]--[{_SPACELESS}]]"
_CLITIC = rf"['’](?i:s|re|ve|ll|d|m)(?!{_LETTER})"
_ELISION = rf"(?i:[a-z]|un|[a-z]{{0,6}}(?:qu|ll))['’](?={_LETTER})"

# Each language's own tokens, which are tried first.
_SPECIAL_TOKENS = {
    "en": rf"(?<={_LETTER}){_CLITIC}|(?:Mr|Mrs|Ms|Dr|Prof|St|Jr|Sr|vs)\.",
    **dict.fromkeys(("fr", "it", "ca"), _ELISION),
}

# In Hebrew, a quotation may open after the prefixes that are written onto its first word.
_QUOTATION = r'(?<=\b[והבכלמש]{1,3})"\p{Hebrew}{2}'
_OPEN_QUOTE = r"(?:^|[ (])['‘][^'’]{1,60}"
# From version 2: the marks that stay inside a word, besides hyphens and apostrophes.
_INNER_MARKS = {
    **dict.fromkeys(("he", "yi"), rf'[״׳־]|(?<=\p{{Hebrew}})(?!{_QUOTATION})["”](?=\p{{Hebrew}})'),
    **dict.fromkeys(("ca", "oc"), r"[·‧∙]|(?<=[lL])[.•](?=l)"),  # paral·lel
    **dict.fromkeys(("uk", "be", "uz"), "[‘`´]"),  # As apostrophes.
    **dict.fromkeys(("fi", "sv", "se"), r":(?=\p{Ll})"),  # EU:n
    "el": r"(?<=\b[όΌ]),(?=τι\b)",  # ό,τι
    **dict.fromkeys(("hy", "hyw"), "[՚՛՜՞՟]"),  # Ինչո՞ւ
}
# The same for the marks that may end a word.
_FINAL_MARKS = {
    **dict.fromkeys(("he", "yi"), rf"׳|(?<=\p{{Hebrew}})(?<!{_OPEN_QUOTE})['’]"),  # וכו'
    "uz": "(?<=[gG])['’‘`´]",  # tog‘
    **dict.fromkeys(("hy", "hyw"), "[՛՜՞]"),
    **dict.fromkeys(("bo", "dz"), "[་༌]+"),  # A syllable keeps its dot, which folding drops.
}


@cache
def token_pattern(language: str, version: int) -> regex.Pattern[str]:
    """Compile the pattern that matches one token or one space. Earlier alternatives win."""
    special_tokens, letter = _SPECIAL_TOKENS.get(language, _NOTHING), _LETTER
    if segmenter := segmenter_for(language, version):
        # A run of its letters is one token here, until the segmenter has split it.
        special_tokens = rf"{segmenter.letters}[{segmenter.letters}\p{{M}}]*+"
        letter = f"[{letter}--{segmenter.letters}]" if version > 1 else letter
    alternatives = [
        " ",
        special_tokens,
        r"https?://[!#-&*-;=?-Z_a-z~]*[0-9A-Za-z/]",
        r"(?:[\p{Latin}\p{Cyrillic}]\.){2,}",  # U.S., e.g.
        _word(letter, language, version),
        f"(?=[%${{])(?:{PLACEHOLDER})" if version > 1 else _NOTHING,
        r"[\p{Katakana}ー]+",
        r"\d+",  # The digits of a script without spaces.
        r"\.{2,}|…+|-{2,}|—+",
        r"[^ ]\p{M}*+(?:\u200d[^ ]\p{M}*+|\p{Emoji_Modifier})*+",
    ]
    return regex.compile("|".join(alternatives), regex.V1)


def _word(letter: str, language: str, version: int) -> str:
    """Return the pattern of a word or a number, with the marks that belong to it."""
    part = rf"{letter}[{letter}\p{{M}}\u200c\u200d]*+"
    apostrophe = rf"(?!{_CLITIC})['’]" if language == "en" else "['’]"
    inner, final = rf"[-‐‑]|{apostrophe}|(?<=\d)[.,:](?=\d)", ""
    if version > 1 and language in _INNER_MARKS:
        inner += f"|{_INNER_MARKS[language]}"
    if version > 1 and language in _FINAL_MARKS:
        final = f"(?:{_FINAL_MARKS[language]})?"
    return f"{part}(?:(?:{inner}){part})*+{final}"
