"""The kinds of file in a store, and the references by which the catalog and messages name them."""

import re
from enum import StrEnum
from typing import NamedTuple

# A file's path is its kind's folder, then the name of its writer, and then a random suffix.
_PATH = re.compile(r"[a-z_]+/([0-9a-f]+)-[0-9a-f]+\.[a-z]+")


class FileKind(StrEnum):
    """What a file holds. Each kind has a folder of this name."""

    PAIRS = "pairs"
    TOKENS = "tokens"
    LINKS = "links"
    OCCURRENCES = "occurrences"
    TEXT = "text"  # The tokens again, uncompressed, so that one pair can be read alone.
    SEED_COUNTS = "seed_counts"
    HMM_COUNTS = "hmm_counts"
    ALIGNMENT = "alignment"
    MODEL = "model"
    INDEX = "index"
    MONOLINGUAL = "monolingual"
    SCRATCH = "scratch"  # What one job hands to another. It is never in the manifest.

    @classmethod
    def counts_of(cls, layer: str) -> "FileKind":
        """Return the kind of a batch's counts for a layer of the word model."""
        return cls(f"{layer}_counts")

    @property
    def extension(self) -> str:
        is_parquet = self in ("pairs", "tokens", "links", "occurrences", "index", "monolingual")
        return "parquet" if is_parquet else "bin"


class FileRef(NamedTuple):
    """A file in a store, with the size and the CRC-32 that it was written with."""

    path: str
    size: int
    checksum: int


def writer_of(path: str) -> str | None:
    """Return the name of a file's writer, or None if phrasemill would not write such a path."""
    match = _PATH.fullmatch(path)
    return match[1] if match else None
