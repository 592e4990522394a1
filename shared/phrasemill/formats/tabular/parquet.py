"""A reader for Parquet, which flattens nested columns as for JSON Lines."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from phrasemill.errors import PhrasemillError
from phrasemill.formats.files.compression import check_ratio
from phrasemill.formats.files.input_file import StoredFile
from phrasemill.formats.tabular.json_lines import cell_text, flatten
from phrasemill.formats.tabular.rows import SAMPLE_ROWS, Row, filled_width

_BATCH_ROWS = 256
_OPTIONS = {"buffer_size": 1 << 20, "pre_buffer": False, "page_checksum_verification": True}


class Parquet:
    """A table in a Parquet file, read in small batches of rows."""

    separator = None

    def __init__(self, file: StoredFile) -> None:
        self.name, self._file = file.name, file
        self.notes: list[str] = []
        records = islice(self._records(), SAMPLE_ROWS)
        self.titles = list(dict.fromkeys(key for record in records for key in record))

    def rows(self) -> Iterator[Row]:
        for number, record in enumerate(self._records(), 1):
            if filled_width(cells := [cell_text(record.get(title)) for title in self.titles]):
                yield Row(number, cells, "")

    def line_count(self) -> None:
        return None

    def _records(self) -> Iterator[dict[str, Any]]:
        """Yield each row as a flat dictionary, checking the compression ratio as it goes."""
        rows_read = 0
        try:
            with self._file.path.open("rb") as stream, pq.ParquetFile(stream, **_OPTIONS) as file:
                groups = map(file.metadata.row_group, range(file.num_row_groups))
                compressed, size = self._file.path.stat().st_size, 0
                check_ratio(self.name, compressed, sum(group.total_byte_size for group in groups))
                for batch in file.iter_batches(_BATCH_ROWS, use_threads=False):
                    check_ratio(self.name, compressed, size := size + batch.nbytes)
                    yield from map(flatten, batch.to_pylist())
                    rows_read += len(batch)
        except (pa.ArrowException, OSError, ValueError, OverflowError) as error:
            where = f"after row {rows_read:,}" if rows_read else "from the start"
            raise PhrasemillError(
                f"{self.name} is a damaged or cut-short Parquet file: it fails {where} "
                f"({str(error).strip()[:200]}). Copy it again."
            ) from error
