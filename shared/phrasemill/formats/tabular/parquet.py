"""Parquet, with columns as JSON Lines has its fields."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from phrasemill.errors import PhrasemillError
from phrasemill.formats.files.compression import check_ratio
from phrasemill.formats.files.input_file import StoredFile
from phrasemill.formats.tabular.json_lines import cell, flattened
from phrasemill.formats.tabular.rows import SAMPLE_ROWS, Row, filled

_BATCH_ROWS, _BUFFER = 256, 1 << 20


class Parquet:
    separator = None

    def __init__(self, file: StoredFile) -> None:
        self.name, self._file = file.name, file
        self.notes: list[str] = []
        records = islice(self._records(), SAMPLE_ROWS)
        self.titles = list(dict.fromkeys(key for record in records for key in record))

    def rows(self) -> Iterator[Row]:
        for number, record in enumerate(self._records(), 1):
            if filled(cells := [cell(record.get(title)) for title in self.titles]):
                yield Row(number, cells, "")

    def line_count(self) -> None:
        return None

    def _records(self) -> Iterator[dict[str, Any]]:
        done = 0
        try:
            how = {"buffer_size": _BUFFER, "pre_buffer": False, "page_checksum_verification": True}
            with self._file.path.open("rb") as stream, pq.ParquetFile(stream, **how) as file:
                groups = map(file.metadata.row_group, range(file.num_row_groups))
                packed, size = self._file.path.stat().st_size, 0
                check_ratio(self.name, packed, sum(group.total_byte_size for group in groups))
                for batch in file.iter_batches(_BATCH_ROWS, use_threads=False):
                    check_ratio(self.name, packed, size := size + batch.nbytes)
                    yield from map(flattened, batch.to_pylist())
                    done += len(batch)
        except (pa.ArrowException, OSError, ValueError, OverflowError) as error:
            place = f"after row {done:,}" if done else "from the start"
            raise PhrasemillError(
                f"{self.name} is a damaged or cut-short Parquet file: it fails {place} "
                f"({str(error).strip()[:200]}). Copy it again."
            ) from error
