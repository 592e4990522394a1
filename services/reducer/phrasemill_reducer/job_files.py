"""The places where a reducer's job reads and writes."""

from pathlib import Path
from typing import NamedTuple

from phrasemill.storage.store.base import FileWriter, Store


class JobFiles(NamedTuple):
    writer: FileWriter
    scratch_folder: Path  # On this host, for what memory cannot hold.

    @property
    def store(self) -> Store:
        return self.writer.store
