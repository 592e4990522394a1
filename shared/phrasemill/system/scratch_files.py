"""Temporary files for data that memory cannot hold."""

import errno
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from phrasemill.errors import DiskFullError

DISK_FULL_ERRNOS = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def scratch_folder(workspace: Path) -> Path:
    """Return the workspace's folder if it is writable, or else the system's temporary folder.

    The workspace is preferred since the system's folder is often small or in memory.
    """
    return workspace if os.access(workspace, os.W_OK) else Path(tempfile.gettempdir())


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
