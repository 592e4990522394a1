"""A temporary folder for Unix sockets, which only its owner can enter."""

import tempfile
from pathlib import Path

# A socket's whole path may have 103 bytes on macOS and 107 on Linux.
_MAX_PARENT_BYTES = 60


def make_private_folder() -> Path:
    """Make the folder, under /tmp if the usual temporary folder's path is too long for a socket."""
    fits = len(tempfile.gettempdirb()) <= _MAX_PARENT_BYTES
    return Path(tempfile.mkdtemp(prefix="phrasemill-", dir=None if fits else "/tmp"))
