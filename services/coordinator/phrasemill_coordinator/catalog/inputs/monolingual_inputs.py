"""The catalog's rows for inputs of monolingual text."""

from typing import NamedTuple

from phrasemill.api.ingest.monolingual_parts import MonolingualPart
from phrasemill.storage.database import Transaction
from phrasemill.storage.store.files import FileRef


class StoredInput(NamedTuple):
    input: int
    digest: str
    parts: int


def find(catalog: Transaction, upload: str) -> StoredInput | None:
    """Return what has come of an upload, if anything has."""
    sql = """
        SELECT input, digest, count(*) FROM inputs JOIN monolingual USING (input)
        WHERE upload = ? GROUP BY input
    """
    return next(map(StoredInput._make, catalog.rows(sql, upload)), None)


def add_file(catalog: Transaction, number: int, part: MonolingualPart, file: FileRef) -> None:
    """Record that an input has a part of target text, in a file that the manifest has."""
    sizes = len(part.sentences), sum(map(len, part.sentences))
    row = number, part.number, 1, *sizes, file.path
    catalog.insert("monolingual", "input, part, side, sentences, characters, path", [row])


def sentences_by_corpus(catalog: Transaction) -> dict[str, int]:
    sql = """
        SELECT corpus, sum(sentences) FROM monolingual JOIN inputs USING (input)
        WHERE admitted GROUP BY corpus
    """
    return dict(catalog.rows(sql))


def corpus_with(catalog: Transaction, path: str) -> str | None:
    """Return the corpus that has a file of monolingual text."""
    sql = "SELECT corpus FROM monolingual JOIN inputs USING (input) WHERE path = ?"
    corpus: str | None = catalog.value(sql, path)
    return corpus
