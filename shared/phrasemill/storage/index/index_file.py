"""One file of the index, which has the rows of a range of phrases on one side.

It is Parquet, in small row groups: first the examples, and then the rest, each in order of id. Its
footer has every group's first and last id, so a reader decodes only the groups that it needs.
"""

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from phrasemill.errors import StorageError, StoreUnavailableError
from phrasemill.numeric.arrays import Array, Hashes, Ints, expand_ranges, offsets, run_offsets
from phrasemill.storage.index.rows import OPTIONAL_COLUMNS, REST_COLUMNS, concatenate, select
from phrasemill.storage.occurrences import Columns
from phrasemill.storage.segments.parquet import DELTA, SPLIT, WRITE_OPTIONS
from phrasemill.storage.store.base import Store
from phrasemill.storage.store.files import FileRef
from phrasemill.system.lru_cache import SizedCache
from phrasemill.system.memory import budget_share

# Smaller groups are quicker to decode, but each adds 2 KB to the file.
GROUP_ROWS = 4096

_STARTS = {"source_end": "source_start", "target_end": "target_start"}
_ALL_IDS = np.array([0], np.uint64), np.array([np.iinfo(np.uint64).max], np.uint64)
_BOUNDS_KEY = b"phrasemill.bounds"
_PARSED_FOOTER_FACTOR = 10  # A footer takes about so many times its stored size in memory.


class _Footer(NamedTuple):
    """A file's metadata, with the least and the greatest id of each row group."""

    metadata: pq.FileMetaData
    names: list[str]
    example_groups: int
    firsts: Hashes
    lasts: Hashes

    def groups(self, lows: Hashes, highs: Hashes, part: slice) -> Ints:
        """Return those of a slice of the row groups that may have ids in these ranges."""
        starts = self.lasts[part].searchsorted(lows)
        stops = np.maximum(self.firsts[part].searchsorted(highs, "right"), starts)
        groups: Ints = part.start + np.unique(expand_ranges(starts, stops))
        return groups


class _Totals(NamedTuple):
    """A file's distinct ids in order, and the number of occurrences before each and after all."""

    ids: Hashes
    before: Array


_TOTALS_BYTES = budget_share(0.1, 512 << 20)
_TOTALS: SizedCache[_Totals] = SizedCache(_TOTALS_BYTES, lambda t: t.ids.nbytes + t.before.nbytes)
# The totals of an index with so many occurrences fit, on both sides. Half of them have a new id.
MAX_COUNTED = _TOTALS_BYTES // 12
_COUNTED_IN: SizedCache[bool] = SizedCache(
    10_000, int
)  # The files that were lately asked for totals.
_FOOTERS: SizedCache[_Footer] = SizedCache(
    budget_share(0.03, 64 << 20), lambda f: _PARSED_FOOTER_FACTOR * f.metadata.serialized_size
)


def to_bytes(examples: Columns, rest: Columns, side: str) -> bytes:
    """Return the file of the rows that `sort_and_sum` gave."""
    names = [
        name
        for name in examples
        if name not in OPTIONAL_COLUMNS or examples[name].any() or rest[name].any()
    ]
    tables = [pa.table({name: _stored(part, name) for name in names}) for part in (examples, rest)]
    # The other side's ids repeat, and are compressed best as they are.
    encodings = {name: SPLIT for name in names if not name.endswith("_id")}
    encodings |= dict.fromkeys([f"{side}_id", *REST_COLUMNS], DELTA)
    options = {"use_dictionary": False, "column_encoding": encodings, "write_page_checksum": True}
    bounds, sink = [], pa.BufferOutputStream()
    with pq.ParquetWriter(sink, tables[0].schema, **options, **WRITE_OPTIONS) as writer:
        for table, ids in zip(tables, (examples[f"{side}_id"], rest[f"{side}_id"]), strict=True):
            starts = np.arange(0, len(ids), GROUP_ROWS)
            ends = np.minimum(starts + GROUP_ROWS, len(ids)) - 1
            bounds.append([ids[starts].tolist(), ids[ends].tolist()])
            if len(ids):
                writer.write_table(table, GROUP_ROWS)
        writer.add_key_value_metadata({_BOUNDS_KEY: json.dumps(bounds)})
    return bytes(sink.getvalue().to_pybytes())


def read_rows(
    store: Store,
    file: FileRef,
    side: str,
    ranges: tuple[Hashes, Hashes],
    names: Sequence[str] | None,
    *,
    complete: bool,
) -> Columns:
    """Return the examples whose ids are in some inclusive ranges, and the rest too if `complete`.

    The ranges are sorted and do not overlap. `names` are the columns wanted, or None for all.
    """
    with _open(store, file) as stream:
        footer = _FOOTERS.get((store.url, file), lambda: _read_footer(stream))
        reader = pq.ParquetReader()
        reader.open(stream, metadata=footer.metadata, page_checksum_verification=True)
        unwanted = REST_COLUMNS if complete else ()
        wanted = [name for name in names or footer.names if name not in unwanted]
        indexes = list(map(footer.names.index, wanted))
        sections = [slice(0, footer.example_groups), slice(footer.example_groups, None)]
        parts = []
        for section in sections if complete else sections[:1]:
            if groups := footer.groups(*ranges, section).tolist():
                table = reader.read_row_groups(groups, indexes, use_threads=False)
                rows = {name: table[name].to_numpy() for name in wanted}
                ids = rows[f"{side}_id"]
                found = expand_ranges(
                    ids.searchsorted(ranges[0]), ids.searchsorted(ranges[1], "right")
                )
                parts.append(rows if len(found) == len(ids) else select(rows, found))
    rows = concatenate(parts)
    return rows | {end: rows[end] + rows[start] for end, start in _STARTS.items() if end in rows}


def count_ids(
    store: Store, file: FileRef, side: str, ranges: tuple[Hashes, Hashes], *, may_keep: bool
) -> Ints:
    """Count the occurrences whose ids are in each of some sorted and inclusive ranges.

    A frequent phrase has translations in nearly every row group, and needs the count of each. So
    when a file is asked a second time, as in a service, all its counts are read and kept.
    """

    def read(wanted: tuple[Hashes, Hashes] = _ALL_IDS) -> _Totals:
        names = [f"{side}_id", "rest_count"]
        rows = read_rows(store, file, side, wanted, names, complete=False)
        ids, rest = (rows.get(name, np.empty(0, np.uint64)) for name in names)
        first = run_offsets(ids)
        return _Totals(ids[first[:-1]], offsets(rest + 1)[first].astype(np.uint32))

    key, (lows, highs) = (store.url, file), ranges
    is_kept = key in _TOTALS or (may_keep and key in _COUNTED_IN)
    _COUNTED_IN.get(key, lambda: True)
    ids, before = _TOTALS.get(key, read) if is_kept else read(ranges)
    counts: Ints = before[ids.searchsorted(highs, "right")] - before[ids.searchsorted(lows)]
    return counts


def _stored(rows: Columns, name: str) -> Array:
    """Return a column as a file has it. An end counts from its start, which halves its size."""
    return rows[name] - rows[_STARTS[name]] if name in _STARTS else rows[name]


def _read_footer(stream: Any) -> _Footer:
    metadata = pq.read_metadata(stream)
    examples, rest = json.loads(metadata.metadata[_BOUNDS_KEY])
    firsts, lasts = (np.array(a + b, np.uint64) for a, b in zip(examples, rest, strict=True))
    return _Footer(metadata, metadata.schema.names, len(examples[0]), firsts, lasts)


@contextmanager
def _open(store: Store, file: FileRef) -> Iterator[Any]:
    """Open a file to read parts of it. After an error, its checksum tells whether it is damaged."""
    try:
        with store.open(file) as stream:
            yield stream
    except (ValueError, KeyError, TypeError, StoreUnavailableError) as error:
        store.read(file)
        if isinstance(error, StorageError):
            raise
        raise store.damaged(file.path, "cannot be decoded") from error
