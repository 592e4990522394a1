"""A service's log: one line on standard error for each event, as text or as JSON."""

import json
import logging
import re
from datetime import UTC, datetime
from enum import StrEnum
from typing import Literal

_log = logging.getLogger("phrasemill")
_log.addHandler(logging.NullHandler())  # Commands that are not services have no log.

_WORD = re.compile(r"[\w.:/+-]+")


class LogFormat(StrEnum):
    """The form of a line of the log."""

    TEXT = "text"
    JSON = "json"


def log_event(
    event: str, level: Literal["info", "warning", "error"] = "info", **fields: object
) -> None:
    _log.log(logging.getLevelNamesMapping()[level.upper()], event, extra={"fields": fields})


def start_logging(style: LogFormat) -> None:
    """Send the log to standard error, with libraries' warnings in the same format."""
    handler = logging.StreamHandler()
    handler.setFormatter(_Formatter(style))
    logging.basicConfig(handlers=[handler], level=logging.WARNING, force=True)
    logging.captureWarnings(True)
    _log.setLevel(logging.INFO)


class _Formatter(logging.Formatter):
    """A formatter that writes a record's time, level, event and fields on one line."""

    def __init__(self, style: LogFormat) -> None:
        super().__init__()
        self._as_json = style is LogFormat.JSON

    def format(self, record: logging.LogRecord) -> str:
        time = datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds")
        level, event, fields = record.levelname.lower(), record.msg, vars(record).get("fields")
        if fields is None:
            event, fields = "library message", {"name": record.name, "text": super().format(record)}
        if self._as_json:
            return json.dumps({"time": time, "level": level, "event": event, **fields}, default=str)
        return " ".join([time, level, event, *(f"{k}={_quote(str(v))}" for k, v in fields.items())])


def _quote(text: str) -> str:
    """Quote a field's value as JSON, unless it is a single plain word."""
    return text if _WORD.fullmatch(text) else json.dumps(text, ensure_ascii=not text.isprintable())
