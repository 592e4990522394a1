"""A temporary folder for Unix sockets, which only its owner can enter."""

import tempfile
from pathlib import Path

# A socket's whole path may have 103 bytes on macOS and 107 on Linux.
_LONGEST_PARENT = 60


def make_private_folder() -> Path:
    fits = len(tempfile.gettempdirb()) <= _LONGEST_PARENT
    return Path(tempfile.mkdtemp(prefix="phrasemill-", dir=None if fits else "/tmp"))
