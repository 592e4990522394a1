"""Changes to files that are whole or not made, whenever the process or the machine stops."""

import os
from pathlib import Path


def write_durably(path: Path, text: str, mode: int = 0o666) -> None:
    new = path.with_name(f"{path.name}.new")
    new.unlink(missing_ok=True)
    with os.fdopen(os.open(new, os.O_WRONLY | os.O_CREAT | os.O_EXCL, mode), "w") as file:
        file.write(text)
    rename_durably(new, path)


def rename_durably(old: Path, new: Path) -> None:
    _flush(old)
    old.replace(new)
    _flush(new.parent)


def _flush(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
