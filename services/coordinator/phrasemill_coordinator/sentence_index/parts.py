"""A part of the sentence index: a Tantivy index of some batches, in a folder that never changes.

So no two processes write to one index, and forgotten text leaves the disk with its folder.
"""

import hashlib
import json
import zlib
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

import pyarrow as pa
import tantivy

from phrasemill.matching.similarity import units_by_sentence
from phrasemill.settings import Settings
from phrasemill.storage.segments import reading
from phrasemill.storage.segments.stored_batch import PAIR_BITS, StoredBatch
from phrasemill.storage.store.base import Store
from phrasemill.system.scratch_files import spill_folder
from phrasemill.text.folding import Folding
from phrasemill_coordinator.sentence_index import terms
from phrasemill_coordinator.sentence_index.cache_folder import BATCH_KEYS, PART_PREFIX, batch_key

# The fields that results are ordered by. Each has a pair's row in its lowest bits.
BY_LENGTH, BY_HASH = "by_length", "by_hash"
ROW_MASK = (1 << (_ROW_BITS := 24)) - 1
BIGRAMS, CORPUS = "bigrams", "corpus"

_PAIRS_FILE, _WORDS = "pairs.arrow", "words"
_WRITER_BYTES = 64 << 20
_COLUMNS = pa.schema(
    {"position": pa.int64(), "line": pa.int64()}
    | dict.fromkeys(("source", "target", "codes"), pa.string())
)


def _schema() -> tantivy.Schema:
    builder = tantivy.SchemaBuilder()
    builder.add_text_field("source", tokenizer_name=_WORDS)
    builder.add_text_field("target", tokenizer_name=_WORDS)
    builder.add_text_field(BIGRAMS, tokenizer_name="whitespace", index_option="freq")
    builder.add_text_field(CORPUS, tokenizer_name="raw", index_option="basic")
    builder.add_unsigned_field(BY_LENGTH, fast=True)
    builder.add_unsigned_field(BY_HASH, fast=True)
    return builder.build()


SCHEMA = _schema()


class Part:
    """An open part. `pairs` has a row for each pair, the newest first, and is mapped from disk."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.keys = frozenset[str](json.loads((folder / BATCH_KEYS).read_bytes()))
        index = tantivy.Index.open(str(folder))
        index.config_reader("manual")
        self.searcher = index.searcher()
        self.pairs = pa.ipc.open_file(pa.memory_map(str(folder / _PAIRS_FILE))).get_batch(0)
        self.codes = self.pairs["codes"]


def write_part(
    cache: Path, store: Store, settings: Settings, batches: Sequence[StoredBatch]
) -> Path:
    """Index some batches, and return the part's folder."""
    keys = json.dumps(sorted(batch_key(batch, settings) for batch in batches)).encode()
    folder = cache / f"{PART_PREFIX}{hashlib.sha256(keys).hexdigest()[:24]}"
    with spill_folder(cache) as scratch:
        (new := scratch / "part").mkdir()
        index = tantivy.Index(SCHEMA, str(new))
        analyzer = tantivy.TextAnalyzerBuilder(tantivy.Tokenizer.regex(terms.WORD)).build()
        index.register_tokenizer(_WORDS, analyzer)
        writer, indexer, tables = index.writer(_WRITER_BYTES, 1), _Indexer(settings), []
        for batch in sorted(batches, reverse=True):
            tables.append(table := indexer.read(store, batch))
            for document in indexer.documents(batch, table):
                writer.add_document(document)
        writer.commit()
        writer.wait_merging_threads()
        with pa.ipc.new_file(str(new / _PAIRS_FILE), _COLUMNS) as file:
            file.write_batch(pa.concat_batches(tables))
        (new / BATCH_KEYS).write_bytes(keys)
        with suppress(OSError):  # Another process has just made the same.
            new.rename(folder)
    return folder


class _Indexer:
    """Makes one part's rows and documents, from the newest batch to the oldest."""

    def __init__(self, settings: Settings) -> None:
        self._folding, self._codes = Folding.by_side(settings)[0], terms.Codes()
        self._units: list[list[str]] = []
        self._seen: set[int] = set()
        self._rows = 0

    def read(self, store: Store, batch: StoredBatch) -> pa.RecordBatch:
        text = reading.sentences(store, batch)
        self._units = units_by_sentence(text.source[::-1], self._folding)
        columns = (
            batch.batch << PAIR_BITS | batch.indexes(),
            reading.lines(store, batch),
            *text[:2],
        )
        codes = list(map(self._codes.of, self._units))
        return pa.record_batch([*(column[::-1] for column in columns), codes], _COLUMNS)

    def documents(self, batch: StoredBatch, table: pa.RecordBatch) -> Iterator[tantivy.Document]:
        """Yield the documents of the batch that was read last.

        A pair that a corpus has again gets no bigrams, or its copies would crowd out other matches.
        """
        corpora = [part.corpus for part in reversed(batch.slices) for _ in range(part.pairs)]
        sides = [table[side].to_pylist() for side in ("source", "target")]
        searched = zip(*map(terms.searched_texts, sides), strict=True)
        rows = zip(corpora, self._units, searched, *sides, strict=True)
        for corpus, units, (source, target), *pair in rows:
            document = tantivy.Document(source=source, target=target, corpus=corpus)
            if (key := hash((corpus, *pair))) not in self._seen:
                self._seen.add(key)
                document.add_text(BIGRAMS, " ".join(terms.bigrams(units)))
            document.add_unsigned(BY_LENGTH, len(source) + len(target) << _ROW_BITS | self._rows)
            document.add_unsigned(BY_HASH, zlib.crc32(pair[0].encode()) << _ROW_BITS | self._rows)
            self._rows += 1
            yield document
