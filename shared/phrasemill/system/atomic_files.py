"""Changes to files that are made whole or not at all, whenever the process or machine stops."""

import os
from pathlib import Path


def write_durably(path: Path, text: str, mode: int = 0o666) -> None:
    """Replace a file's text atomically, and flush it to disk."""
    new = path.with_name(f"{path.name}.new")
    new.unlink(missing_ok=True)
    with os.fdopen(os.open(new, os.O_WRONLY | os.O_CREAT | os.O_EXCL, mode), "w") as file:
        file.write(text)
    rename_durably(new, path)


def rename_durably(old: Path, new: Path) -> None:
    """Rename a file, flushing its contents before and its new folder after."""
    fsync(old)
    old.replace(new)
    fsync(new.parent)


def fsync(path: Path) -> None:
    """Flush a file's content, or a folder's list of names, to disk."""
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
