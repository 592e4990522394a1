"""Sentence pairs as examples, and the ids by which they are found again."""

import hashlib
import re
from collections.abc import Iterable, Mapping

from phrasemill.api.replies import Example
from phrasemill.errors import NotFoundError
from phrasemill.languages import SIDES
from phrasemill.storage.database import Transaction
from phrasemill.storage.occurrences import PAIR_BITS, PAIR_POSITION, Columns
from phrasemill.text.sentences import as_written, character_span

Marks = list[tuple[int, int]]

_DIGEST_LENGTH = 12  # Hexadecimal digits.
_ID = re.compile(f"([0-9]{{1,18}})-([0-9a-f]{{{_DIGEST_LENGTH}}})")
_FIND_PAIR = f"""
    SELECT {PAIR_POSITION} FROM sentences JOIN batches USING (batch) WHERE revision IS NOT NULL
    AND {{}} AND starts_with(md5(source || chr(10) || target), ?) LIMIT 1
"""


def example(index: int, pair: tuple[str, str], source_marks: Marks, target_marks: Marks) -> Example:
    """Build an example from a tokenized pair. Its id is its position and a digest of its text."""
    digest = hashlib.md5("\n".join(pair).encode(), usedforsecurity=False).hexdigest()
    return Example(
        source=as_written(pair[0]),
        target=as_written(pair[1]),
        id=f"{index}-{digest[:_DIGEST_LENGTH]}",
        source_marks=source_marks,
        target_marks=target_marks,
    )


def shortest_examples(
    columns: Columns, rows: Iterable[int], sentences: Mapping[int, tuple[str, str]], limit: int
) -> list[Example]:
    """Return the shortest distinct sentence pairs of these occurrences, with the phrases marked."""
    distinct: dict[tuple[str, ...], int] = {}
    for row in rows:
        distinct.setdefault(tuple(map(as_written, sentences[int(columns["position"][row])])), row)
    examples = []
    for text in sorted(distinct, key=lambda text: sum(map(len, text)))[:limit]:
        row = distinct[text]
        pair = sentences[position := int(columns["position"][row])]
        edges = ([int(columns[f"{side}_{e}"][row]) for e in ("start", "end")] for side in SIDES)
        marks = ([character_span(side, *span)] for side, span in zip(pair, edges, strict=True))
        examples.append(example(position, pair, *marks))
    return examples


def position_of(store: Transaction, pair_id: str) -> int:
    """Return the position of the sentence pair that has this id.

    A pair moves when batches are merged, and is then found by the digest of its text.
    """
    if parts := _ID.fullmatch(pair_id):
        batch, pair = divmod(int(parts[1]), 1 << PAIR_BITS)
        for condition in (f"batch = {batch} AND pair = {pair}", "true"):
            if (position := store.value(_FIND_PAIR.format(condition), parts[2])) is not None:
                return int(position)
    raise NotFoundError(
        "There is no such sentence pair. Its corpus may have been forgotten; search again."
    )
