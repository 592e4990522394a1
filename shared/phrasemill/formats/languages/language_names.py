"""The language names and codes in a file, and their matching with a language pair."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import cache, lru_cache

import babel

from phrasemill.errors import PhrasemillError
from phrasemill.formats.languages.identification import script_of
from phrasemill.languages import UNKNOWN_PAIR, LanguagePair, base_language, declared_code

# Names that people use and CLDR does not have.
_INFORMAL_NAMES = {
    **dict.fromkeys(["汉语", "漢語", "中国語", "mandarin"], "zh"),
    **dict.fromkeys(["简体中文", "簡體中文", "简体", "简中", "chs"], "zh-Hans"),
    **dict.fromkeys(["繁體中文", "繁体中文", "繁體", "繁中", "cht"], "zh-Hant"),
    **dict.fromkeys(["英文", "英語"], "en"),
    **{"日文": "ja", "法文": "fr", "德文": "de", "俄文": "ru", "韩文": "ko", "uighur": "ug"},
}
# The locales whose names for languages are always known, besides those of the pair.
_LOCALES = ("en", "zh", "ja", "fr", "de", "es", "ru", "pt", "it", "ko")
_WITH_VARIANT = re.compile(r"(.+?)\s*(?:[(（\[,]|\s[-–]\s)\s*(.+?)[)）\]]?")
_NOT_A_NAME = re.compile(r"[0-9?!？！。]|\.$")
_CODE = re.compile(r"[a-z]{2,3}([-_@][a-z0-9]{2,8})*")


@lru_cache(1024)
def language_of(tag: str, pair: LanguagePair = UNKNOWN_PAIR) -> str | None:
    """Return the standard code for a language's code or name, or None if it is neither.

    Most words of three letters are some language's code, so those count only for the pair's
    languages.
    """
    tag = " ".join(tag.casefold().split())
    # Loading the names takes a quarter of a second, and most cells are plain text.
    if not _NOT_A_NAME.search(tag) and (code := _codes_by_name(pair).get(tag)):
        return code
    if _CODE.fullmatch(tag):
        code = declared_code(tag) or UNKNOWN_PAIR.source
        is_requested = base_language(code) in map(base_language, pair)
        is_plausible = is_requested or not tag[2:3].isalpha()
        return code if code not in UNKNOWN_PAIR and is_plausible else None
    if (parts := _WITH_VARIANT.fullmatch(tag)) and (code := language_of(parts[1], pair)):
        variants = (language_of(text, pair) for text in (parts[2], f"{parts[2]} {parts[1]}"))
        same = (v for v in variants if v and base_language(v) == base_language(code))
        return next(same, None) or declared_code(f"{code}-{_regions().get(parts[2], parts[2])}")
    return None


def side_of(tag: str, pair: LanguagePair) -> int | None:
    """Return 0 if the code or name means the source language, 1 for the target, or else None."""
    code = language_of(tag, pair) if pair != UNKNOWN_PAIR else None
    exact = [k for k in (0, 1) if code == pair[k]]
    sides = exact or [k for k in (0, 1) if code and _compatible(code, pair[k])]
    return sides[0] if len(sides) == 1 else None


def match_pair(file: str, codes: Iterable[str], pair: Sequence[str]) -> tuple[list[str], list[str]]:
    """Return, for each side, the file's languages that may stand for it, the best first."""
    codes = list(dict.fromkeys(codes))
    source, target = (_match_side(file, codes, *sides) for sides in (pair, pair[::-1]))
    if pair[0] != pair[1] and set(source) & set(target):  # The file has one variant for both.
        return (source, []) if pair[0] in source or pair[1] not in target else ([], target)
    return source, target


def _match_side(file: str, codes: list[str], wanted: str, other: str) -> list[str]:
    """Return the codes that may stand for `wanted`, or raise if the choice is ambiguous."""
    near = [code for code in codes if code not in (wanted, other) and _compatible(code, wanted)]
    if "-" in wanted:  # Any other region is a last resort.
        wider = [code for code in near if set(code.split("-")) <= _subtags(wanted)]
        narrower = [code for code in near if set(wanted.split("-")) <= _subtags(code)]
        near = narrower or wider or ([] if wanted in codes else near)
    if wanted in codes:
        return [wanted, *near] if len(near) == 1 else [wanted]
    if len(near) > 1:
        raise PhrasemillError(
            f"{file} has several kinds of {wanted}: {', '.join(near)}. Choose one, as in "
            f"--columns or --pair with {near[0]} in place of {wanted}."
        )
    return near


def _subtags(code: str) -> set[str]:
    """Return a code's subtags, with its script even if that is only implied."""
    return {*code.split("-"), script_of(code)}


def _compatible(code: str, wanted: str) -> bool:
    """Return whether two codes have one base language, and one script if both are variants."""
    if base_language(code) != base_language(wanted):
        return False
    return "-" not in code or "-" not in wanted or script_of(code) == script_of(wanted)


@cache
def _codes_by_name(pair: LanguagePair) -> dict[str, str]:
    """Return the language codes by their case-folded names, in the usual locales and the pair's."""
    names = dict(_INFORMAL_NAMES)
    for locale in (*_LOCALES, *map(base_language, pair)):
        with suppress(babel.UnknownLocaleError, ValueError):
            for code, name in babel.Locale.parse(locale).languages.items():
                is_major = len(code.split("_")[0]) == 2 or code in map(base_language, pair)
                if is_major and code not in UNKNOWN_PAIR and (len(name) > 3 or not name.isascii()):
                    names.setdefault(name.casefold(), code.replace("_", "-"))
    return names


@cache
def _regions() -> dict[str, str]:
    """Return region and script subtags by their case-folded names."""
    names = {name.casefold(): code for code, name in babel.Locale("en").territories.items()}
    return {**names, "uk": "GB", "prc": "CN", "hong kong": "HK", "简体": "Hans", "繁體": "Hant"}
