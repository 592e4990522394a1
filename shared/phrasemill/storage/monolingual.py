"""A workspace's monolingual text, which only its language model and its detokenizer read.

It is stored as it was given, and tokenized when it is read, so `rebuild` has nothing to redo.
"""

from collections.abc import Sequence
from typing import NamedTuple

from phrasemill.storage.corpus_names import inputs_of
from phrasemill.storage.database import Transaction, sql_in
from phrasemill.storage.manifest import FILE_COLUMNS
from phrasemill.storage.store.files import FileRef

COLUMN = "sentence"  # The one column of its Parquet files.


class MonolingualFile(NamedTuple):
    file: FileRef
    characters: int


def monolingual_files(
    catalog: Transaction, side: int, corpora: Sequence[str] = ()
) -> list[MonolingualFile]:
    """Return the files that these corpora, or else all, have on one side."""
    chosen = sql_in("input", inputs_of(catalog, corpora)) if corpora else "admitted"
    sql = f"""
        SELECT characters, {FILE_COLUMNS} FROM monolingual JOIN inputs USING (input)
        JOIN files USING (path) WHERE side = ? AND {chosen} ORDER BY input, part
    """
    rows = catalog.rows(sql, side)
    return [MonolingualFile(FileRef(*fields), characters) for characters, *fields in rows]
