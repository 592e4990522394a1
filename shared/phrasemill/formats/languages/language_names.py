"""The language names and codes in a file, and their matching with a language pair."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import cache, lru_cache

import babel
import babel.localedata
import langcodes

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
_LOCALE = re.compile(
    r"[a-z]{2,3}(?:[-_][A-Z][a-z]{3}|[-_]han[st])?(?:[-_](?:[A-Za-z]{2}|419))?(?:@\w+)?"
)

Mixtures = Sequence[Sequence[str]]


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
        is_requested = _common_name(code) in map(_common_name, pair)
        is_plausible = is_requested or not tag[2:3].isalpha() or _has_script(tag)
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


@lru_cache(1024)
def code_in_path(text: str, pair: LanguagePair = UNKNOWN_PAIR) -> str | None:
    """Return the standard code for a part of a path, such as `pt_BR`, or None if it is none."""
    code = declared_code(text) if _LOCALE.fullmatch(text) else None
    if not code or not text[2:3].isalpha() or any(_compatible(code, side) for side in pair):
        return code
    # Most words of three letters are some language's code, but few of those have a locale.
    return code if babel.localedata.exists(text[:3]) else None


def ends_in_pair(name: str, pair: LanguagePair) -> bool:
    """Return whether a name ends in both codes, as `news.de-en` does, and so names no one side."""
    last_part = "-" + re.split("[./]", name)[-1].casefold().replace("_", "-")
    return any(last_part.endswith(f"-{a}-{b}".casefold()) for a, b in (pair, pair[::-1]))


def match_pair(
    file: str, codes: Iterable[str], pair: Sequence[str], mixtures: Mixtures | None = None
) -> tuple[list[str], list[str]]:
    """Return, for each side, the file's languages that may stand for it, the best first.

    `mixtures` are the sets of languages that its units have. By default each unit has them all.
    """
    codes = list(dict.fromkeys(codes))
    together = [codes] if mixtures is None else mixtures
    source, target = (_match_side(file, codes, together, *sides) for sides in (pair, pair[::-1]))
    if pair[0] != pair[1] and set(source) & set(target):  # The file has one variant for both.
        return (source, []) if pair[0] in source or pair[1] not in target else ([], target)
    return source, target


@lru_cache(1024)
def is_same_language(tag: str, language: str) -> bool:
    """Return whether a file's tag names this language, or a variant that may stand for it."""
    code = declared_code(tag)
    return bool(code and _compatible(code, language))


def english_name(code: str) -> str:
    """Return the English name of a code's language, or else the code."""
    base, _, variant = code.partition("-")
    name = str(babel.Locale("en").languages.get(base, base))
    return f"{name} ({variant})" if variant else name


def are_interchangeable(codes: Sequence[str], mixtures: Mixtures) -> bool:
    """Return whether variants of a language have one script, and no unit has two of them."""
    is_apart = all(len(set(codes).intersection(mixture)) < 2 for mixture in mixtures)
    return is_apart and len({script_of(code) for code in codes}) <= 1


def _match_side(
    file: str, codes: list[str], mixtures: Mixtures, wanted: str, other: str
) -> list[str]:
    """Return the codes that may stand for `wanted`, or raise if the choice is ambiguous."""
    near = [code for code in codes if code not in (wanted, other) and _compatible(code, wanted)]
    exact = [wanted] if wanted in codes else []
    if "-" in wanted:  # Any other region is a last resort.
        wider = [code for code in near if set(code.split("-")) <= _subtags(wanted)]
        narrower = [code for code in near if set(wanted.split("-")) <= _subtags(code)]
        both = list(dict.fromkeys(narrower + wider))
        fitting = both if are_interchangeable(both, mixtures) else narrower or wider
        near = fitting or ([] if exact else near)
    elif len(near) > 1 and (exact or base_language(wanted) != "zh"):
        # FLORES also has Arabic in Latin letters. Neither script of Chinese is the usual one.
        near = [code for code in near if script_of(code) == script_of(wanted)] or near
    if len(near) < 2 or are_interchangeable(near, mixtures):
        return exact + near
    if exact:
        return exact
    raise PhrasemillError(
        f"{file} has several kinds of {wanted}: {', '.join(near)}. Choose one, as in "
        f"--columns or --pair with {near[0]} in place of {wanted}."
    )


def _subtags(code: str) -> set[str]:
    """Return a code's subtags, with its script even if that is only implied."""
    return {*code.split("-"), script_of(code)}


def _compatible(code: str, wanted: str) -> bool:
    """Return whether two codes have one base language, and one script if both are variants."""
    if _common_name(code) != _common_name(wanted):
        return False
    return "-" not in code or "-" not in wanted or script_of(code) == script_of(wanted)


@lru_cache(1024)
def _common_name(code: str) -> str:
    """Return a base language by the code that people use for it: `ar` for `arb`, `no` for `nb`."""
    base = base_language(code)
    if base in UNKNOWN_PAIR or len(base) == 2:
        return "no" if base == "nb" else base
    return langcodes.standardize_tag(base, macro=True)


def _has_script(tag: str) -> bool:
    """Return whether a tag has the form of FLORES's codes, such as `swh_Latn`."""
    return bool(re.fullmatch("[a-z]{3}[-_][a-z]{4}", tag)) and langcodes.tag_is_valid(tag)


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
