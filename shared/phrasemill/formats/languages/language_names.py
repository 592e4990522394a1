"""Which language a file means by a label, and which of its languages a pair asks for."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import cache, lru_cache

import babel

from phrasemill.errors import PhrasemillError
from phrasemill.formats.languages.identification import script_of
from phrasemill.languages import UNNAMED, LanguagePair, base_language, declared_code

# Names that people use and CLDR does not have.
_NAMES = {
    **dict.fromkeys(["汉语", "漢語", "中国語", "mandarin"], "zh"),
    **dict.fromkeys(["简体中文", "簡體中文", "简体", "简中", "chs"], "zh-Hans"),
    **dict.fromkeys(["繁體中文", "繁体中文", "繁體", "繁中", "cht"], "zh-Hant"),
    **dict.fromkeys(["英文", "英語"], "en"),
    **{"日文": "ja", "法文": "fr", "德文": "de", "俄文": "ru", "韩文": "ko", "uighur": "ug"},
}
# Whose names for languages are always known, besides those of the pair.
_READERS = ("en", "zh", "ja", "fr", "de", "es", "ru", "pt", "it", "ko")
_ASIDE = re.compile(r"(.+?)\s*(?:[(（\[,]|\s[-–]\s)\s*(.+?)[)）\]]?")
_NO_NAME = re.compile(r"[0-9?!？！。]|\.$")
_CODE = re.compile(r"[a-z]{2,3}([-_@][a-z0-9]{2,8})*")


@lru_cache(1024)
def language_of(label: str, pair: LanguagePair = UNNAMED) -> str | None:
    """Of a code or a name. Most words of three letters are some language's code, so those count
    only for the pair's languages."""
    label = " ".join(label.casefold().split())
    # Loading the names takes a quarter of a second, and most cells are plain text.
    if not _NO_NAME.search(label) and (code := _names(pair).get(label)):
        return code
    if _CODE.fullmatch(label):
        code = declared_code(label) or UNNAMED.source
        is_asked = base_language(code) in map(base_language, pair)
        return code if code not in UNNAMED and (is_asked or not label[2:3].isalpha()) else None
    if (parts := _ASIDE.fullmatch(label)) and (code := language_of(parts[1], pair)):
        variants = (language_of(text, pair) for text in (parts[2], f"{parts[2]} {parts[1]}"))
        alike = (one for one in variants if one and base_language(one) == base_language(code))
        return next(alike, None) or declared_code(f"{code}-{_regions().get(parts[2], parts[2])}")
    return None


def side_named(label: str, pair: LanguagePair) -> int | None:
    """0 for the source, 1 for the target."""
    code = language_of(label, pair) if pair != UNNAMED else None
    sides = [k for k in (0, 1) if code == pair[k]] or [
        k for k in (0, 1) if code and _may_be(code, pair[k])
    ]
    return sides[0] if len(sides) == 1 else None


def matches(file: str, held: Iterable[str], pair: Sequence[str]) -> tuple[list[str], list[str]]:
    """For each side, the file's languages that it may be, the best first."""
    held = list(dict.fromkeys(held))
    source, target = (_matches(file, held, *sides) for sides in (pair, pair[::-1]))
    if pair[0] != pair[1] and set(source) & set(target):  # The file has one variant for both.
        return (source, []) if pair[0] in source or pair[1] not in target else ([], target)
    return source, target


def _matches(file: str, held: list[str], wanted: str, other: str) -> list[str]:
    near = [code for code in held if code not in (wanted, other) and _may_be(code, wanted)]
    if "-" in wanted:  # Any other region is a last resort.
        wider = [code for code in near if set(code.split("-")) <= _parts(wanted)]
        narrower = [code for code in near if set(wanted.split("-")) <= _parts(code)]
        near = narrower or wider or ([] if wanted in held else near)
    if wanted in held:
        return [wanted, *near[: len(near) == 1]]
    if len(near) > 1:
        raise PhrasemillError(
            f"{file} has several kinds of {wanted}: {', '.join(near)}. Choose one, as in "
            f"--columns or --pair with {near[0]} in place of {wanted}."
        )
    return near


def _parts(code: str) -> set[str]:
    return {*code.split("-"), script_of(code)}


def _may_be(code: str, wanted: str) -> bool:
    if base_language(code) != base_language(wanted):
        return False
    return "-" not in code or "-" not in wanted or script_of(code) == script_of(wanted)


@cache
def _names(pair: LanguagePair) -> dict[str, str]:
    names = dict(_NAMES)
    for reader in (*_READERS, *map(base_language, pair)):
        with suppress(babel.UnknownLocaleError, ValueError):
            for code, name in babel.Locale.parse(reader).languages.items():
                is_major = len(code.split("_")[0]) == 2 or code in map(base_language, pair)
                if is_major and code not in UNNAMED and (len(name) > 3 or not name.isascii()):
                    names.setdefault(name.casefold(), code.replace("_", "-"))
    return names


@cache
def _regions() -> dict[str, str]:
    names = {name.casefold(): code for code, name in babel.Locale("en").territories.items()}
    return {**names, "uk": "GB", "prc": "CN", "hong kong": "HK", "简体": "Hans", "繁體": "Hant"}
