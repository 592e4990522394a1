"""Temporary files for data that memory cannot hold."""

import errno
import fcntl
import os
import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from phrasemill.errors import DiskFullError

DISK_FULL_ERRNOS = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
SPILL_PREFIX = "phrasemill.spill-"

_LOCKING_SECONDS = 10  # A newer folder that is empty may be about to be locked.


def scratch_folder(workspace: Path) -> Path:
    """Return the workspace's folder if it is writable, or else the system's temporary folder.

    The workspace is preferred since the system's folder is often small or in memory.
    """
    return workspace if os.access(workspace, os.W_OK) else Path(tempfile.gettempdir())


@contextmanager
def spill_folder(workspace: Path) -> Iterator[Path]:
    """Make a folder for a library that needs named files, after removing any that a kill left.

    It is locked while it is in use, which tells it from those.
    """
    remove_leftover_folders(parent := scratch_folder(workspace).absolute())
    with tempfile.TemporaryDirectory(prefix=SPILL_PREFIX, dir=parent) as name, ExitStack() as lock:
        with suppress(OSError):  # On a file system that cannot lock it, nothing removes it either.
            lock.enter_context(_locked(Path(name)))
        yield Path(name)


def temporary_folder() -> AbstractContextManager[Path]:
    """Make a `spill_folder` in the system's temporary folder."""
    return spill_folder(Path(tempfile.gettempdir()))


def remove_leftover_folders(parent: Path | None = None) -> None:
    """Remove the spill folders of killed processes, by default from the system's folder."""
    for folder in (parent or Path(tempfile.gettempdir())).glob(f"{SPILL_PREFIX}*"):
        with suppress(OSError):
            if any(folder.iterdir()) or time.time() - folder.stat().st_mtime > _LOCKING_SECONDS:
                with _locked(folder):
                    shutil.rmtree(folder)


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        yield
    finally:
        os.close(descriptor)


@contextmanager
def scratch_file(workspace: Path) -> Iterator[BinaryIO]:
    """Open a file that has no name, so that nothing is left of it when the process dies.

    A full disk is raised as `DiskFullError`.
    """
    folder = scratch_folder(workspace)
    try:
        with tempfile.TemporaryFile(dir=folder) as file:
            yield file
    except OSError as error:
        if error.errno not in DISK_FULL_ERRNOS:
            raise
        raise DiskFullError(
            f"There is no room in {folder} for sorting: {error.strerror}. Make room on its disk."
        ) from error
