"""Sentence pairs as examples, and the ids by which they are found again."""

import hashlib
import re
from collections.abc import Iterable, Iterator

from phrasemill.api.replies import Example
from phrasemill.api.translations import Segment
from phrasemill.errors import NotFoundError
from phrasemill.storage import manifest
from phrasemill.storage.database import Transaction
from phrasemill.storage.segments import text_files
from phrasemill.storage.segments.stored_batch import PAIR_BITS, StoredBatch
from phrasemill.storage.store.files import FileKind
from phrasemill.table.lookup.occurrence_text import Occurrence
from phrasemill.text.sentences import as_written, character_span

Marks = list[tuple[int, int]]

_DIGEST_LENGTH = 12  # Hexadecimal digits.
_ID = re.compile(f"([0-9]{{1,18}})-([0-9a-f]{{{_DIGEST_LENGTH}}})")


def example(index: int, pair: tuple[str, str], source_marks: Marks, target_marks: Marks) -> Example:
    """Build an example from a tokenized pair. Its id is its position and a digest of its text."""
    digest = _digest("\n".join(pair))
    return Example(
        source=as_written(pair[0]),
        target=as_written(pair[1]),
        id=f"{index}-{digest}",
        source_marks=source_marks,
        target_marks=target_marks,
    )


def segment(
    batch: StoredBatch, index: int, line: int, pair: tuple[str, str], marks: tuple[Marks, Marks]
) -> Segment:
    """Build an example with its place, from a tokenized pair and its index in a batch's files."""
    part, shown = batch.slice_at(index), example(batch.batch << PAIR_BITS | index, pair, *marks)
    return Segment(**dict(shown), corpus=part.corpus, file=part.file, line=line)


def shortest_examples(occurrences: Iterable[Occurrence], limit: int) -> list[Example]:
    """Return the shortest distinct sentence pairs of these occurrences, with the phrases marked."""
    distinct: dict[tuple[str, str], Occurrence] = {}
    for found in occurrences:
        distinct.setdefault((as_written(found.pair[0]), as_written(found.pair[1])), found)
    examples = []
    for text in sorted(distinct, key=lambda text: len(text[0]) + len(text[1]))[:limit]:
        position, pair, spans, _ = distinct[text]
        source, target = character_span(pair[0], *spans[0]), character_span(pair[1], *spans[1])
        examples.append(example(position, pair, [source], [target]))
    return examples


def position_of(catalog: Transaction, pair_id: str) -> int:
    """Return the position of the sentence pair that has this id.

    A pair moves when its batch is merged into an earlier one, and is then found by its digest.
    """
    if parts := _ID.fullmatch(pair_id):
        named = int(parts[1])
        for batch in _nearest_first(catalog, named >> PAIR_BITS):
            texts = text_files.read_all(catalog.store, batch.files[FileKind.TEXT]).to_pylist()
            found = [k for k in batch.indexes().tolist() if _digest(texts[k]) == parts[2]]
            if positions := [batch.batch << PAIR_BITS | k for k in found]:
                return named if named in positions else int(positions[0])
    raise NotFoundError(
        "There is no such sentence pair. Its corpus may have been forgotten; search again."
    )


def _nearest_first(catalog: Transaction, number: int) -> Iterator[StoredBatch]:
    """Yield the searchable batches: this one and the earlier ones backwards, and then the later."""
    sql = f"SELECT batch FROM batches WHERE {manifest.SEARCHABLE} AND batch"
    for order in ("<= ? ORDER BY batch DESC", "> ? ORDER BY batch"):
        for (batch,) in catalog.stream(f"{sql} {order}", number):
            yield from manifest.batches(catalog, [batch])


def _digest(text: str) -> str:
    return hashlib.md5(text.encode(), usedforsecurity=False).hexdigest()[:_DIGEST_LENGTH]
