"""A reader for JSON Lines of flat objects, Hugging Face's `translation` objects, or arrays."""

import json
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any

from phrasemill.errors import NothingToReadError, PhrasemillError
from phrasemill.formats.files.text_file import Line, TextFile
from phrasemill.formats.tabular.rows import MAX_SEARCHED_COLUMNS, Row, as_text
from phrasemill.system.surrogates import without_surrogates

_DETECTION_LINES = 20
_MAX_PREFIX_LENGTH = 100  # Of an object's name, which is repeated in the title of each field.


def is_json_lines(lines: list[Line]) -> bool:
    """Return whether at least half of the first lines are JSON records."""
    start = lines[:_DETECTION_LINES]
    records = sum(_parse_record(line.text) is not None for line in start)
    return bool(start) and 2 * records >= len(start)


def flatten(record: dict[str, Any]) -> dict[str, Any]:
    """Return a record in which the fields of inner objects are columns too."""
    flat: dict[str, Any] = {}
    for name, value in record.items():
        if not isinstance(value, dict):
            flat[name] = value
        elif isinstance(value.get("language"), list) and isinstance(value.get("translation"), list):
            flat.update(zip(map(str, value["language"]), value["translation"], strict=False))
        else:
            prefix = "" if name == "translation" else f"{name[:_MAX_PREFIX_LENGTH]}."
            flat.update((f"{prefix}{inner}", inner_value) for inner, inner_value in value.items())
    return flat


def keys_of(records: Iterable[dict[str, Any]]) -> list[str]:
    """Return the keys that are a table's columns, in the order in which records first have them."""
    return list(dict.fromkeys(key for record in records for key in record))[:MAX_SEARCHED_COLUMNS]


class JsonLines:
    """A table with a JSON record on each line. The first records' keys are its columns."""

    separator = None
    is_spreadsheet = False
    is_complete = True  # A file that is still being written may end anywhere.

    def __init__(self, file: TextFile) -> None:
        self.name, self.notes, self._file = file.name, list(file.notes), file
        parsed = (_parse_record(line.text) for line in file.sample())
        records = [record for record in parsed if record is not None]
        if not records:
            raise NothingToReadError(
                f"{self.name} is not JSON Lines, which has one object on each line. "
                "`jq -c '.[]'` makes that of an array."
            )
        self._keys = keys_of(records)
        self.titles = [without_surrogates(key) for key in self._keys]

    def rows(self) -> Iterator[Row]:
        last = None
        for last in self.parse(self._file.lines()):
            yield last
        is_open = last and last.text.startswith(("{", "[")) and last.text[-1] not in "}]…"
        if last and last.fault and is_open and self.is_complete:
            raise PhrasemillError(
                f"{self.name}, line {last.number}: the file is cut short. Copy it again, "
                "or remove that line."
            )

    def line_count(self) -> int:
        return self._file.line_count()

    def parse(self, lines: Iterable[Line]) -> Iterator[Row]:
        for number, text, fault in lines:
            if not text.strip():
                continue
            if fault or (record := _parse_record(text)) is None:
                yield Row(number, (), text.strip(), fault or "the line is no JSON object; mend it")
            else:
                yield Row(number, [cell_text(record.get(key)) for key in self._keys], text)


def cell_text(value: object) -> str:
    """Return a JSON value as text. A list of words is a sentence that has been tokenized."""
    if isinstance(value, list) and all(isinstance(word, str) for word in value):
        return " ".join(value)
    return "" if isinstance(value, list | dict | bool | bytes) else as_text(value)


def _parse_record(text: str) -> dict[str, Any] | None:
    """Return a line's object or array as a flat record, or None if it is neither."""
    if text.lstrip().startswith(("{", "[")):
        with suppress(ValueError, RecursionError):
            value = json.loads(text, strict=False)
            if isinstance(value, dict):
                return flatten(value)
            if len(value) > 1 and not any(isinstance(item, dict) for item in value):
                return {str(number): item for number, item in enumerate(value, 1)}
    return None
