"""Readers for Apple's `.strings` files, and for its string catalogs, which have every language."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from phrasemill.formats.files.text_file import TextFile, refuse_line
from phrasemill.formats.keyed.json_messages import JsonObject, load_json
from phrasemill.formats.keyed.messages import Message, unescape, whole_text
from phrasemill.formats.localization.units import ORIGINAL, Skip, Unit, code_or_default

_COMMENT = r"/\*(?:[^*]|\*(?!/))*+\*/|//[^\n]*+"
_GAP = rf"(?:\s++|{_COMMENT})*+"
_STRING = r'"(?:[^"\\]|\\.)*+"|[\w.$:/-]++'
_BETWEEN = re.compile(rf"(?:\s++|(?P<comment>{_COMMENT}))*+")
_ENTRY = re.compile(rf"(?s)(?P<key>{_STRING}){_GAP}(?:={_GAP}(?P<text>{_STRING}){_GAP})?;")
_FIRST_ENTRY = re.compile(rf'(?s){_GAP}"(?:[^"\\]|\\.)*+"\s*+=\s*+"(?:[^"\\]|\\.)*+"\s*+;')
_MAX_SUBSTITUTED = 1000  # Characters of a string that is repeated for each of its forms.
_ID = re.compile(r"[^\W_]++(?:[._][^\W_]++)+")
_UNCONFIRMED_STATES = ("new", "needs_review", "stale")

_Strings = dict[str, dict[str, Any]]


def is_strings_file(start: str) -> bool:
    return bool(_FIRST_ENTRY.match(start))


def read_messages(file: TextFile) -> Iterator[Message]:
    """Yield each `"key" = "text";` of a `.strings` file, with the comment above it as its note."""
    text, at, line = whole_text(file), 0, 1
    while (between := _BETWEEN.match(text, at)) and between.end() < len(text):
        line += text.count("\n", at, between.end())
        if not (entry := _ENTRY.match(text, between.end())):
            refuse_line(file, line, 'this is not of the form "key" = "text";')
        key, value = (_unquote(string) for string in (entry["key"], entry["text"] or entry["key"]))
        yield Message(line, key, value, (between["comment"] or "").strip("/* \n"))
        line, at = line + entry[0].count("\n"), entry.end()


def read_catalog(file: TextFile) -> Iterator[Unit]:
    """Yield a unit for each string of an `.xcstrings` file, or for each of its variations."""
    catalog = _object(load_json(file))
    original = code_or_default(_text(catalog.get("sourceLanguage")), ORIGINAL)
    strings = _object(catalog.get("strings"))
    for key, value in strings.items():
        entry = _object(value)
        by_language = {
            code_or_default(tag, ORIGINAL): dict(_variations(_object(localization), ""))
            for tag, localization in _object(entry.get("localizations")).items()
        }
        # Without a string of the source language, the key is its text, unless it is an id.
        source = "" if entry.get("extractionState") == "manual" and _ID.fullmatch(key) else key
        by_language = {original: {"": {"value": source}}} | {
            c: v for c, v in by_language.items() if v
        }
        reason = Skip.NOT_TRANSLATABLE if entry.get("shouldTranslate") is False else None
        for variation, chosen in _by_variation(by_language).items():
            texts = [(code, _text(string.get("value"))) for code, string in chosen.items()]
            note = _text(entry.get("comment"))
            states = {code: s.get("state") for code, s in chosen.items() if code != original}
            unconfirmed = frozenset(code for code, s in states.items() if s in _UNCONFIRMED_STATES)
            metadata = [("id", key), ("variation", variation), ("note", note)]
            yield Unit(strings.lines[key], texts, reason, metadata, unconfirmed)


def _by_variation(by_language: dict[str, _Strings]) -> dict[str, _Strings]:
    """Regroup each language's strings by variation. A language's only string is its `other`."""
    names = (name for strings in by_language.values() for name in strings)
    general = next((name for name in names if name.endswith(".other") and " " not in name), "")
    grouped: dict[str, _Strings] = defaultdict(dict)
    for code, strings in by_language.items():
        for name, string in strings.items():
            grouped[name or general][code] = string
    return grouped


def _variations(localization: JsonObject, path: str) -> Iterator[tuple[str, dict[str, Any]]]:
    """Yield each string of one language, under a name such as `plural.one`."""
    if "stringUnit" in localization:
        yield from _substitute(_object(localization["stringUnit"]), localization, path)
    for kind, cases in _object(localization.get("variations")).items():
        for case, inner in _object(cases).items():
            yield from _variations(_object(inner), f"{path} {kind[:40]}.{case[:40]}".lstrip())


def _substitute(
    string: JsonObject, localization: JsonObject, path: str
) -> Iterator[tuple[str, dict[str, Any]]]:
    """Yield a string with each form in place of its `%#@name@`, or as it is if it has not one."""
    text = _text(string.get("value"))
    substitutions = _object(localization.get("substitutions"))
    name, substitution = next(iter(substitutions.items()), ("", None))
    if len(substitutions) != 1 or text.count(f"%#@{name}@") != 1 or len(text) > _MAX_SUBSTITUTED:
        yield path, string
        return
    number = f"%{_text(_object(substitution).get('formatSpecifier'))[:3]}"
    for variation, form in _variations(_object(substitution), path):
        value = text.replace(f"%#@{name}@", _text(form.get("value")).replace("%arg", number))
        yield variation, {"state": form.get("state"), "value": value}


def _object(value: Any) -> JsonObject:
    return value if isinstance(value, JsonObject) else JsonObject()


def _text(value: Any) -> str:
    return value if isinstance(value, str) else ""


def _unquote(string: str) -> str:
    return unescape(string[1:-1]) if string.startswith('"') else string
