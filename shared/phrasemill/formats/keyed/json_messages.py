"""A reader for messages in JSON: flat or nested, as ARB, or as browsers' extensions have them."""

import json
import re
from collections.abc import Iterator
from typing import Any

from phrasemill.formats.files.text_file import TextFile, refuse_line
from phrasemill.formats.keyed.messages import MAX_MESSAGES, Message, too_large, whole_text
from phrasemill.formats.languages import language_names

_MAX_DEPTH, _MAX_KEY_LENGTH = 50, 1000
_MAX_VALUES = 2 * MAX_MESSAGES
# The strings and the structure. A string that a colon follows is a key.
_TOKEN = re.compile(r'"(?:[^"\\]|\\.)*+"(\s*+:)?|[][{},]|"', re.S)
# An object with one of these, and otherwise only fields that describe it, is one message.
_TEXT_FIELDS = ("message", "defaultMessage", "string", "translation", "value", "text")
_NOTE_FIELDS = ("description", "comment", "developer_comment", "context", "placeholders", "id")


class JsonObject(dict[str, Any]):
    """An object that knows the line of each of its keys."""

    def __init__(self) -> None:
        super().__init__()
        self.lines: dict[str, int] = {}


def load_json(file: TextFile) -> Any:
    """Return a file's value, with each object as a `JsonObject`."""
    text = whole_text(file)
    lines_by_object = iter(_key_lines(file, text))

    def with_lines(items: list[tuple[str, Any]]) -> JsonObject:
        found = JsonObject()
        found.update(items)
        found.lines.update(zip((key for key, _ in items), next(lines_by_object), strict=True))
        return found

    try:
        return json.loads(text, object_pairs_hook=with_lines, parse_int=float, strict=False)
    except json.JSONDecodeError as error:
        if error.pos >= len(text.rstrip()) or error.msg.startswith("Unterminated"):
            refuse_line(file, error.lineno, "the file is cut short")
        refuse_line(
            file, error.lineno, f"the JSON is damaged at column {error.colno} ({error.msg})"
        )


def read_messages(file: TextFile) -> Iterator[Message]:
    """Yield each string, with its path for a key. ARB describes a `key` under `@key`."""
    root = load_json(file)
    if isinstance(root, JsonObject) and len(root) == 1:  # Rails puts all under the language's code.
        ((key, inner),) = root.items()
        if isinstance(inner, JsonObject) and language_names.code_in_path(key):
            root = inner
    return _messages(root, "", 1, "")


def declared_language(file: TextFile) -> str | None:
    """Return the tag that an ARB file declares near its start."""
    declared = re.search(r'"@@locale"\s*:\s*"([\w-]{2,20})"', file.start)
    return declared[1] if declared else None


def _messages(value: Any, key: str, line: int, note: str) -> Iterator[Message]:
    prefix = f"{key[-_MAX_KEY_LENGTH:]}." if key else ""
    if isinstance(value, str):
        yield Message(line, key, value, note)
    elif isinstance(value, list):
        for index, item in enumerate(value):
            name = item.get("id") if isinstance(item, JsonObject) else None
            sizes = (len(value),) if name is None else ()
            for message in _messages(item, f"{prefix}{index if sizes else name}", line, note):
                yield message._replace(array_sizes=sizes + message.array_sizes)
    elif isinstance(value, JsonObject) and key and (field := _text_field(value)):
        yield Message(value.lines[field], key, value[field], _description(value))
    elif isinstance(value, JsonObject):
        for name, inner in value.items():
            if not name.startswith(("@", "$schema")):
                described = _description(value.get(f"@{name}"))
                yield from _messages(inner, prefix + name, value.lines[name], described)


def _text_field(value: JsonObject) -> str | None:
    """Return the field that has the text, if the object is one message with its description."""
    others = [name for name in value if name not in _NOTE_FIELDS]
    is_message = len(others) == 1 and others[0] in _TEXT_FIELDS
    return others[0] if is_message and isinstance(value[others[0]], str) else None


def _description(value: Any) -> str:
    notes = map(value.get, _NOTE_FIELDS[:3]) if isinstance(value, JsonObject) else ()
    return next((note for note in notes if isinstance(note, str)), "")


def _key_lines(file: TextFile, text: str) -> list[list[int]]:
    """Return the lines of each object's keys, in the order in which the objects end.

    It refuses a file that is past the limits, before parsing could take much memory.
    """
    ended: list[list[int]] = []
    opened: list[list[int]] = []
    line, counted, values = 1, 0, 0
    for token in _TOKEN.finditer(text):
        line, counted = line + text.count("\n", counted, token.start()), token.start()
        if token[0] == '"':  # A string that never ends, which the parser will report.
            break
        if token[0] in "[{":
            opened.append([])
        elif token[0] in "]}" and opened:
            keys = opened.pop()
            ended += [keys] if token[0] == "}" else []
        elif token[1] and opened:
            opened[-1].append(line)
        if (values := values + (token[0] in "[{,")) > _MAX_VALUES:
            raise too_large(file.name)
        if len(opened) > _MAX_DEPTH:
            refuse_line(file, line, f"the JSON is nested over {_MAX_DEPTH} deep")
    return ended
