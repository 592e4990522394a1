"""Settings from a TOML file. They give way to `PHRASEMILL_*` variables, and those to flags."""

import os
import tomllib
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import typer

from phrasemill.errors import UsageError

DEFAULT_FILE = Path("phrasemill.toml")

# The key of every flag that `setting` has declared, and whether it may be repeated.
KEYS: dict[str, bool] = {}


def setting(key: str, *flags: str, is_list: bool = False, **details: Any) -> Any:
    """Declare a flag that a variable or the settings file can give too."""
    KEYS[key] = is_list
    return typer.Option(*flags or [f"--{key}"], envvar=variable(key), show_envvar=False, **details)


def variable(key: str) -> str:
    return f"PHRASEMILL_{key.upper().replace('-', '_')}"


def given(context: typer.Context, names: Iterable[str]) -> list[str]:
    """Return the keys of those parameters that a variable or the file sets, for any command."""
    in_file = context.default_map or {}
    found = (name for name in names if os.environ.get(variable(name)) or name in in_file)
    return [name.replace("_", "-") for name in found]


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
