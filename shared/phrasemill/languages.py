"""Language codes, and the pair of them that a workspace is made for."""

from functools import cache
from typing import NamedTuple

from phrasemill.errors import UsageError

# Country codes that people type for a language. Some are valid codes of small languages.
_MISTAKES = {"cn": "zh", "jp": "ja", "cz": "cs", "dk": "da", "gr": "el", "ua": "uk", "vn": "vi"}
_CHINESE = {"zh", "cmn", "yue", "wuu", "hak", "nan", "gan", "hsn", "lzh"}


class LanguagePair(NamedTuple):
    source: str
    target: str

    @classmethod
    def parse(cls, text: str) -> "LanguagePair":
        """Read `zh-en`, or `en-US:zh-TW` where a code has a variant."""
        codes = text.split(":" if ":" in text else "-")
        is_variant = ":" not in text and len(codes) == 2 and codes[0].islower()
        if is_variant and (codes[1].isupper() or codes[1].istitle()) and not _standard(codes[1]):
            raise UsageError(f"{text!r} names one language. Add the other, as in --pair {text}:en.")
        if len(codes) != 2:
            raise UsageError(
                f"{text!r} is not a language pair. Give two ISO 639 codes, as in --pair zh-en, "
                "or with a colon where they have variants, as in --pair en-US:zh-TW."
            )
        return cls(*map(language_code, codes))

    def __str__(self) -> str:
        return (":" if "-" in self.source + self.target else "-").join(self)


# Of tokenized text whose languages were not given.
UNNAMED = LanguagePair("und", "und")


def language_code(text: str) -> str:
    """The standard spelling of a code, or an error that says what a code looks like."""
    if code := _standard(text):
        return code
    meant = _MISTAKES.get(text.lower())
    hint = f"Did you mean {meant}?" if meant else "Use an ISO 639 code, such as zh, en or fra."
    raise UsageError(f"{text!r} is not a language code. {hint}")


def base_language(code: str) -> str:
    """The code without its variant. The Chinese languages, written alike, are all `zh`."""
    base = code.split("-")[0]
    return "zh" if base in _CHINESE else base


def named_side(label: str, pair: LanguagePair) -> int | None:
    """Which side a column title or file extension names: 0 for the source, 1 for the target."""
    if pair == UNNAMED:
        return None
    label = label.strip().casefold().replace("_", "-")
    sides = [side for side in (0, 1) if label == pair[side].casefold()]
    if not sides:
        code = _standard(label)
        base = base_language(code) if code else None
        name = label.split("(")[0].strip()
        sides = [
            side
            for side in (0, 1)
            if base == base_language(pair[side]) or name in _names(pair[side], pair)
        ]
    return sides[0] if len(sides) == 1 else None


def _standard(text: str) -> str | None:
    import langcodes  # Slow to import, and most commands never get here.

    if text.lower() in _MISTAKES or not text.isascii() or not langcodes.tag_is_valid(text):
        return None
    code = langcodes.standardize_tag(text)
    return code if code.split("-")[0] not in ("und", "x") else None


@cache
def _names(code: str, pair: LanguagePair) -> frozenset[str]:
    """The language's name in English and in both languages of the pair."""
    import babel

    base = base_language(code)
    names = {"zh": {"汉语", "漢語", "简体中文", "繁體中文"}, "en": {"英文"}}.get(base, set())
    for reader in ("en", *pair):
        try:
            names.add(babel.Locale.parse(base_language(reader)).languages.get(base, base))
        except (babel.UnknownLocaleError, ValueError):
            continue
    return frozenset(name.casefold() for name in names)
