"""The reading of the files in which any one pair's tokens can be found without the others."""

import struct
from collections import defaultdict
from collections.abc import Iterable, Mapping

import numpy as np
import pyarrow as pa

from phrasemill.storage.segments.stored_batch import PAIR_BITS
from phrasemill.storage.segments.writing import OFFSET_TYPE
from phrasemill.storage.store.base import Store
from phrasemill.storage.store.files import FileRef
from phrasemill.system.threads import map_waiting

_BOUNDS = struct.Struct("<II")


def read_pairs(
    store: Store, files: Mapping[int, FileRef], positions: Iterable[int]
) -> dict[int, tuple[str, str]]:
    """Return the tokenized source and target at each position. `files` has each batch's text."""
    by_batch = defaultdict(list)
    for position in set(positions):
        by_batch[position >> PAIR_BITS].append(position)

    def read_batch(batch: int) -> dict[int, tuple[str, str]]:
        pairs, file = {}, files[batch]
        with store.open(file) as stream:
            size = stream.size()
            for position in by_batch[batch]:
                index = position - (batch << PAIR_BITS)
                try:
                    start, stop = _BOUNDS.unpack(stream.read_at(8, index * OFFSET_TYPE.itemsize))
                    text = stream.read_at(max(min(stop, size) - start, 0), start)
                    source, target = text.decode().split("\n")
                except (ValueError, struct.error) as error:
                    raise store.damaged(file.path, "cannot be decoded") from error
                pairs[position] = source, target
        return pairs

    parts = map_waiting(read_batch, by_batch) if store.is_remote else map(read_batch, by_batch)
    return {position: pair for part in parts for position, pair in part.items()}


def read_all(store: Store, file: FileRef) -> pa.StringArray:
    """Return all the pairs of a text file, each with a line feed between its two sides."""
    with store.open(file) as stream:
        data = stream.read_buffer()
    try:
        pairs = int(np.frombuffer(data, OFFSET_TYPE, 1)[0]) // OFFSET_TYPE.itemsize - 1
        texts = pa.StringArray.from_buffers(pairs, data, data)
        texts.validate(full=True)
    except ValueError as error:
        raise store.damaged(file.path, "cannot be decoded") from error
    return texts
