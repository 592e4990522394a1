"""A format 1 workspace that reads like one of format 2, and is left as it is.

Its small tables are copied to a temporary catalog. Its store makes each file when that is read.
"""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, NoReturn

from phrasemill.errors import StorageError
from phrasemill.storage.database import Database
from phrasemill.storage.format1 import catalog_rows
from phrasemill.storage.format1.duckdb_file import DuckdbFile
from phrasemill.storage.schema import CATALOG_FILE, FORMAT_1_FILE, TABLES
from phrasemill.storage.store.base import Store
from phrasemill.storage.store.files import FileKind, FileRef
from phrasemill.system.scratch_files import temporary_folder
from phrasemill.word_model.passes import Layer


class Format1Store(Store):
    """A store that cannot be written, whose paths are a kind and then a batch or a layer."""

    _remedy = ""

    def __init__(self, old: DuckdbFile, folder: Path) -> None:
        self._old, self.url = old, str(folder / FORMAT_1_FILE)

    def read(self, file: FileRef) -> bytes:
        from phrasemill.storage.format1 import file_contents  # It loads Arrow.

        kind, name = file.path.split("/")
        try:
            if kind == FileKind.MODEL:
                return file_contents.layer(self._old, name).compress()
            return file_contents.batch_file(self._old, FileKind(kind), int(name))
        except (ValueError, EOFError, IndexError) as error:
            raise self.damaged(file.path, "cannot be decoded") from error

    def stream(self, file: FileRef) -> Iterator[bytes]:
        yield self.read(file)

    @contextmanager
    def open(self, file: FileRef, *, is_cached: bool = True) -> Iterator[Any]:
        import pyarrow as pa

        yield pa.BufferReader(self.read(file))

    def _refuse(self, *arguments: Any, **options: Any) -> NoReturn:
        raise StorageError(f"{self.url} has format 1, and must be migrated before it is changed.")

    _open = _create = _delete = _list = _read_marker = _write_marker = _refuse


class Format1Database(Database):
    """The temporary catalog of a format 1 workspace."""

    format = 1

    def __init__(self, old: DuckdbFile, folder: Path, file: Path) -> None:
        super().__init__(folder, file, "mode=rwc")
        self.old, self.store = old, Format1Store(old, folder)
        self.run_script(f"PRAGMA synchronous = OFF; BEGIN; {TABLES}; COMMIT")
        with self.transaction() as catalog:
            catalog_rows.copy_catalog(old, catalog)
            files = [(b, kind, f"{kind}/{b}") for b, kind in catalog_rows.batch_files(old)]
            layers = [(layer, 1, f"{FileKind.MODEL}/{layer}") for layer in Layer]
            paths = [(path, 0, 0) for *_, path in (*files, *layers)]
            catalog.insert("files", "path, size, checksum", paths)
            catalog.insert("batch_files", "batch, kind, path", files)
            catalog.insert("model_parts", "layer, sign, path", layers)


@contextmanager
def open_format_1(folder: Path) -> Iterator[Format1Database]:
    with (
        closing(DuckdbFile(folder)) as old,
        temporary_folder() as copy,
        closing(Format1Database(old, folder, Path(copy, CATALOG_FILE))) as database,
    ):
        yield database
