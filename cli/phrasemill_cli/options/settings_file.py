"""Settings from a TOML file. They give way to `PHRASEMILL_*` variables, and those to flags."""

import os
import tomllib
from collections.abc import Iterable
from pathlib import Path

import typer

from phrasemill.errors import UsageError

DEFAULT_FILE = Path("phrasemill.toml")

# Each is a flag, a key in the file, and in capitals a variable.
KEYS = (
    "pair",
    "workspace",
    "tokenized",
    "aligner",
    "strategies",
    "dictionary",
    "thesaurus",
    "source-parser",
    "target-parser",
    "source-chunker",
    "target-chunker",
    "extract",
    "filter",
    "max-length",
    "max-tokens",
    "encoding",
    "workers",
    "redis",
    "model-cap",
    "url",
    "host",
    "port",
    "allow-host",
    "log-format",
    "health-file",
)
# A new workspace is made with these.
METHODS = KEYS[KEYS.index("aligner") : KEYS.index("max-tokens") + 1]
_REPEATABLE = ("dictionary", "thesaurus")


def variable(key: str) -> str:
    return f"PHRASEMILL_{key.upper().replace('-', '_')}"


def given(context: typer.Context, keys: Iterable[str]) -> list[str]:
    """Those that a variable or the file sets, even if the command has no such flag."""
    in_file = context.default_map or {}
    return [
        key for key in keys if os.environ.get(variable(key)) or key.replace("-", "_") in in_file
    ]


def load(context: typer.Context, path: Path | None) -> None:
    is_completing = context.resilient_parsing
    if is_completing or (path is None and not DEFAULT_FILE.is_file()):
        return
    path = path or DEFAULT_FILE
    try:
        values = tomllib.loads(path.read_text("utf-8-sig"))
    except (OSError, ValueError) as error:
        raise UsageError(
            f'Cannot read settings from {path}: {error}. Give lines such as pair = "zh-en".'
        ) from error
    for key, value in values.items():
        if key.replace("_", "-") not in KEYS:
            raise UsageError(f"{path}: {key!r} is not a setting. They are {', '.join(KEYS)}.")
        if key in _REPEATABLE:
            values[key] = value if isinstance(value, list) else [value]
            if not all(isinstance(name, str) for name in values[key]):
                raise UsageError(f"{path}: give {key} a file's name, or a list of them.")
        elif not isinstance(value, str | int):
            raise UsageError(f"{path}: give {key} one string, whole number, true or false.")
    context.default_map = {
        key.replace("-", "_"): value if key in _REPEATABLE else str(value)
        for key, value in values.items()
    }
