"""The description of a stored batch, which is all that a process needs to read it from a store."""

from typing import NamedTuple

import numpy as np

from phrasemill.numeric.arrays import Ints, expand_ranges
from phrasemill.storage.store.files import FileKind, FileRef

# A sentence pair's position in the workspace is one number: its batch, then its index there.
PAIR_BITS = 16


class Slice(NamedTuple):
    """Consecutive pairs of a batch that came from one input."""

    start: int
    pairs: int
    input: int
    corpus: str
    file: str


class StoredBatch(NamedTuple):
    """A batch's files, and the slices of them that are to be read.

    The files may have other pairs: of a corpus that is not selected, or that has been forgotten.
    """

    batch: int
    stored_pairs: int  # In the files.
    slices: list[Slice]
    files: dict[FileKind, FileRef]
    occurrences: int = 0  # In the files.
    unparsed: int = 0
    has_labels: bool = False
    finished: float | None = None

    @property
    def pairs(self) -> int:
        return sum(part.pairs for part in self.slices)

    @property
    def is_whole(self) -> bool:
        return self.pairs == self.stored_pairs

    def indexes(self) -> Ints:
        """Return the index in the files of each pair that is to be read."""
        starts, sizes = np.array([part[:2] for part in self.slices], np.int64).reshape(-1, 2).T
        return expand_ranges(starts, starts + sizes)

    def slice_at(self, index: int) -> Slice:
        """Return the slice that has the pair with this index in the files."""
        return next(part for part in self.slices if index < part.start + part.pairs)

    def unsliced(self) -> "StoredBatch":
        """Return the batch with every pair of its files, so that an index is that in the files."""
        return self._replace(slices=[Slice(0, self.stored_pairs, -1, "", "")])

    def with_files(self, *kinds: FileKind) -> "StoredBatch":
        """Return the batch with no other files than these, to keep a message small."""
        return self._replace(files={kind: self.files[kind] for kind in kinds if kind in self.files})
