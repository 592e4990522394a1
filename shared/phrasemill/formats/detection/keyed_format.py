"""Detection of the files of keyed messages that are not XML."""

import re

from phrasemill.formats.file_types import InputFormat
from phrasemill.formats.files.text_file import TextFile
from phrasemill.formats.keyed import apple
from phrasemill.formats.languages.language_names import side_of
from phrasemill.formats.localization.locale_paths import split_locale
from phrasemill.formats.pairs import ReadOptions
from phrasemill.formats.tabular import delimited
from phrasemill.formats.tabular.headers import Header
from phrasemill.formats.tabular.json_lines import JsonLines, is_json_lines

# The content of these may say too little.
_BY_EXTENSION = {
    "properties": InputFormat.PROPERTIES,
    "strings": InputFormat.STRINGS,
    "xcstrings": InputFormat.XCSTRINGS,
    "arb": InputFormat.JSON,
}


def keyed_format(file: TextFile, options: ReadOptions) -> InputFormat | None:
    """Return the format of a file of keyed messages that is not XML, or None for other text."""
    extension, start = file.stored.extension, file.start.lstrip()
    if start.startswith("{") and re.search(r'"sourceLanguage"\s*:[^{}]*"strings"\s*:', start):
        return InputFormat.XCSTRINGS
    if extension == "arb" and not start.startswith("{"):  # It is also a code of Arabic.
        return None
    if extension in _BY_EXTENSION:
        return _BY_EXTENSION[extension]
    if apple.is_strings_file(start):
        return InputFormat.STRINGS
    return InputFormat.JSON if _is_json_messages(file, options) else None


def _is_json_messages(file: TextFile, options: ReadOptions) -> bool:
    """Return whether a file is one JSON value with a language's messages, and not records."""
    start, is_named = file.start.lstrip(), file.stored.extension == "json"
    if is_named and start.startswith(("//", "/*", "```")):  # Its reader will name the fault.
        return True
    if not (re.match(r"\{[ \t]*\n\s*\"", start) or (is_named and start.startswith(("{", "[")))):
        return False
    if start.startswith("["):  # go-i18n's list.
        return bool(re.match(r'\[\s*\{\s*"id"\s*:\s*"[^"]*",\s*"translation"\s*:\s*"', start))
    lines = delimited.sample_lines(file)
    if not is_json_lines(lines):
        return True
    if len(lines) > 1:
        return False
    language = split_locale(file.name, options.pair).language
    if language and (not options.languages or side_of(language, options.pair) is not None):
        return True  # Keys such as "no" and "or" are language codes too.
    header = Header.from_row(0, JsonLines(file).titles, options.pair)  # It may be one record.
    return not (options.columns or header.role_columns or len(header.languages) > 1)
