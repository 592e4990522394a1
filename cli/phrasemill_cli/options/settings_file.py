"""Reads settings from a TOML file. `PHRASEMILL_*` variables override them, and flags both."""

import os
import tomllib
from collections.abc import Iterable
from pathlib import Path

import typer

from phrasemill.errors import UsageError

DEFAULT_FILE = Path("phrasemill.toml")

# The key of every flag that `flags.setting` has declared, and whether it may be repeated.
KEYS: dict[str, bool] = {}


def variable_name(key: str) -> str:
    """Return the name of the environment variable for a setting."""
    return f"PHRASEMILL_{key.upper().replace('-', '_')}"


def given_keys(context: typer.Context, names: Iterable[str]) -> list[str]:
    """Return the keys of those settings that a variable or the file sets, even with no flag."""
    in_file = context.default_map or {}
    given = (name for name in names if os.environ.get(variable_name(name)) or name in in_file)
    return [name.replace("_", "-") for name in given]


def load_settings(context: typer.Context, path: Path | None) -> None:
    """Read and check the settings file, and make its values the command's defaults."""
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
            known = ", ".join(sorted(KEYS))
            raise UsageError(f"{path}: {key!r} is not a setting. They are {known}.")
        if KEYS.get(key):
            values[key] = value if isinstance(value, list) else [value]
            if not all(isinstance(name, str) for name in values[key]):
                raise UsageError(f"{path}: give {key} a file's name, or a list of them.")
        elif not isinstance(value, str | int):
            raise UsageError(f"{path}: give {key} one string, whole number, true or false.")
    context.default_map = {
        key.replace("-", "_"): value if KEYS.get(key) else str(value)
        for key, value in values.items()
    }
