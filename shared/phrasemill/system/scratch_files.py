"""Room on disk for what memory cannot hold."""

import errno
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from phrasemill.errors import DiskFullError

NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def scratch_folder(workspace: Path) -> Path:
    """The workspace's own, since the system's is often small or in memory."""
    return workspace if os.access(workspace, os.W_OK) else Path(tempfile.gettempdir())


@contextmanager
def scratch_file(workspace: Path) -> Iterator[BinaryIO]:
    """It has no name, so nothing is left of it when the process dies."""
    folder = scratch_folder(workspace)
    try:
        with tempfile.TemporaryFile(dir=folder) as file:
            yield file
    except OSError as error:
        if error.errno not in NO_ROOM:
            raise
        raise DiskFullError(
            f"There is no room in {folder} for sorting: {error.strerror}. Make room on its disk."
        ) from error
