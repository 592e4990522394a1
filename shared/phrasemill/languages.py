"""Language codes, and the pair of them that a workspace is made for."""

import re
from typing import NamedTuple

from phrasemill.errors import UsageError

# Country codes that people type for a language. Some are valid codes of small languages.
_MISTAKES = {"cn": "zh", "jp": "ja", "cz": "cs", "dk": "da", "gr": "el", "ua": "uk", "vn": "vi"}
PSEUDO_LANGUAGE = "xx"  # Translation tools use it for a language that is made up for testing.
_CHINESE = {"zh", "cmn", "yue", "wuu", "hak", "nan", "gan", "hsn", "lzh"}

SIDES = ("source", "target")


class LanguagePair(NamedTuple):
    """The codes of a source and a target language."""

    source: str
    target: str

    @classmethod
    def parse(cls, text: str) -> "LanguagePair":
        """Read `zh-en`, or `en-US:zh-TW` where a code has a variant."""
        codes = text.split(":" if ":" in text else "-")
        # zh-TW is Chinese of Taiwan, although `tw` is also the code of Twi.
        is_variant = ":" not in text and len(codes) == 2 and codes[0].islower()
        if is_variant and not codes[1].islower() and (_standard(text) or not _standard(codes[1])):
            hint = f" For two, write {text.lower()}." if _standard(codes[1]) else ""
            raise UsageError(
                f"{text!r} names one language. Add the other, as in --pair {text}:en.{hint}"
            )
        if len(codes) != 2:
            raise UsageError(
                f"{text!r} is not a language pair. Give two ISO 639 codes, as in --pair zh-en, "
                "or with a colon where they have variants, as in --pair en-US:zh-TW."
            )
        return cls(*map(language_code, codes))

    def covers(self, other: "LanguagePair") -> bool:
        """Return whether `other` is this pair, apart from variants that this one leaves open."""
        codes = zip(self, other, strict=True)
        return all(general in (code, code.split("-")[0]) for general, code in codes)

    def with_variants_of(self, stored: "LanguagePair") -> "LanguagePair":
        """Return this pair with the variants of `stored`, if it covers that in either order."""
        both_orders = stored, LanguagePair(source=stored.target, target=stored.source)
        return next((pair for pair in both_orders if self.covers(pair)), self)

    def __str__(self) -> str:
        return (":" if "-" in self.source + self.target else "-").join(self)


# The pair of tokenized text whose languages were not given.
UNKNOWN_PAIR = LanguagePair("und", "und")


def language_code(text: str) -> str:
    """Return a code's standard spelling, or raise an error that says what a code looks like."""
    if code := _standard(text):
        return code
    meant = _MISTAKES.get(text.lower())
    hint = f"Did you mean {meant}?" if meant else "Use an ISO 639 code, such as zh, en or fra."
    raise UsageError(f"{text!r} is not a language code. {hint}")


def declared_code(tag: str) -> str | None:
    """Return the standard code for a file's tag, such as `zh_CN`, `CS-01`, `sr@latin` or `jp`."""
    parts = re.sub(r"\..*", "", tag.strip()[:40].replace("@latin", "-Latn")).replace("_", "-")
    first, *rest = parts.partition("@")[0].split("-")
    first = _MISTAKES.get(first.lower(), first)
    prefixes = ("-".join([first, *rest[:size]]) for size in range(len(rest), -1, -1))
    return next(filter(None, map(_standard, prefixes)), None)


def base_language(code: str) -> str:
    """Return the code without its variant. The Chinese languages, written alike, are all `zh`."""
    base = code.split("-")[0]
    return "zh" if base in _CHINESE else base


def with_base_language(code: str) -> list[str]:
    """Return a code and, if it has a variant, the code without that."""
    return list(dict.fromkeys([code, code.split("-")[0]]))


def _standard(text: str) -> str | None:
    """Return the standard spelling of a code, or None if it names no language."""
    import langcodes  # Slow to import, and most commands never get here.

    if text.lower() == PSEUDO_LANGUAGE:
        return PSEUDO_LANGUAGE
    if text.lower() in _MISTAKES or not text.isascii() or not langcodes.tag_is_valid(text):
        return None
    code = langcodes.standardize_tag(text)
    return code if code.split("-")[0] not in ("und", "x") else None
