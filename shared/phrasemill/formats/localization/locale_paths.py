"""The language that a localization file's path names, as in `values-de/strings.xml`."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from phrasemill.formats.files.input_file import uncompressed_name
from phrasemill.formats.languages.language_names import code_in_path, ends_in_pair, language_of
from phrasemill.languages import LanguagePair

_SEARCHED_FOLDERS = 2  # As in `de/LC_MESSAGES/app.po`.
_MAX_PART_LENGTH = 255
_ANDROID_FOLDER = re.compile(r"values-(?:b\+([\w+]+)|([a-z]{2,3}(?:-r[A-Z]{2})?))(-.*)?")


class LocalePath(NamedTuple):
    """A path's language, if it names one, and the rest, which other languages' files share."""

    language: str | None
    rest: str


def split_locale(name: str, pair: LanguagePair) -> LocalePath:
    """Return the language in a file's name, or else in that of a folder just above it."""
    path = uncompressed_name(name)
    folders = list(path.parent.parts)
    if folders[-1:] != ["LC_MESSAGES"] and (in_name := next(_split_name(path.stem, pair), None)):
        language, stem = in_name
        return LocalePath(language, "/".join([*folders, stem + path.suffix]))
    for k in range(len(folders))[::-1][:_SEARCHED_FOLDERS]:
        found, rest = _split_folder(folders[k][:_MAX_PART_LENGTH], pair)
        if found or rest != folders[k]:
            parts = [*folders[:k], rest, *folders[k + 1 :], path.name]
            return LocalePath(found, "/".join(filter(None, parts)))
    return LocalePath(None, "/".join([*folders, path.name]))


def _split_name(stem: str, pair: LanguagePair) -> Iterator[tuple[str, str]]:
    """Yield each language that ends a file's stem, the longest first, with what is before it."""
    if len(stem) <= _MAX_PART_LENGTH and not ends_in_pair(stem, pair):
        for start in re.finditer(r"^|[._-]", stem):
            if language := code_in_path(stem[start.end() :], pair):
                yield language, stem[: start.start()]


def _split_folder(folder: str, pair: LanguagePair) -> tuple[str | None, str]:
    """Return the language that a folder is named for, if any, and the rest of its name."""
    if folder.endswith(".lproj"):
        name = folder.removesuffix(".lproj")
        return code_in_path(name, pair) or language_of(name, pair), ".lproj"
    if android := _ANDROID_FOLDER.fullmatch(folder):
        tag = android[1].replace("+", "-") if android[1] else android[2].replace("-r", "-")
        language = code_in_path(tag, pair)
        return language, f"values{android[3] or ''}" if language else folder
    language = code_in_path(folder, pair)
    return language, "" if language else folder
