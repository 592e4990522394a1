"""Sentence pairs as examples, and the ids by which they are found again."""

import hashlib
import re
from collections.abc import Iterable, Mapping

from phrasemill.api.replies import Example
from phrasemill.errors import NotFoundError
from phrasemill.languages import SIDES
from phrasemill.storage.database import Transaction
from phrasemill.storage.occurrences import PAIR_BITS, PLACE, Columns
from phrasemill.text.sentences import written, written_slice

Marks = list[tuple[int, int]]

_DIGEST = 12  # Hexadecimal digits.
_ID = re.compile(f"([0-9]{{1,18}})-([0-9a-f]{{{_DIGEST}}})")
_FIND = f"""
    SELECT {PLACE} FROM sentences JOIN batches USING (batch) WHERE revision IS NOT NULL AND {{}}
    AND starts_with(md5(source || chr(10) || target), ?) LIMIT 1
"""


def example(place: int, cut: tuple[str, str], source_marks: Marks, target_marks: Marks) -> Example:
    digest = hashlib.md5("\n".join(cut).encode(), usedforsecurity=False).hexdigest()
    return Example(
        source=written(cut[0]),
        target=written(cut[1]),
        id=f"{place}-{digest[:_DIGEST]}",
        source_marks=source_marks,
        target_marks=target_marks,
    )


def shortest_examples(
    columns: Columns, rows: Iterable[int], sentences: Mapping[int, tuple[str, str]], limit: int
) -> list[Example]:
    """Of these occurrences, each sentence pair once."""
    distinct: dict[tuple[str, ...], int] = {}
    for row in rows:
        distinct.setdefault(tuple(map(written, sentences[int(columns["place"][row])])), row)
    found = []
    for text in sorted(distinct, key=lambda text: sum(map(len, text)))[:limit]:
        row = distinct[text]
        cut = sentences[place := int(columns["place"][row])]
        edges = ([int(columns[f"{side}_{e}"][row]) for e in ("start", "end")] for side in SIDES)
        marks = ([written_slice(one, *own)] for one, own in zip(cut, edges, strict=True))
        found.append(example(place, cut, *marks))
    return found


def place_of(store: Transaction, pair_id: str) -> int:
    """A pair moves when batches are merged, and is then found by the digest of its text."""
    if parts := _ID.fullmatch(pair_id):
        batch, pair = divmod(int(parts[1]), 1 << PAIR_BITS)
        for condition in (f"batch = {batch} AND pair = {pair}", "true"):
            if (place := store.value(_FIND.format(condition), parts[2])) is not None:
                return int(place)
    raise NotFoundError(
        "There is no such sentence pair. Its corpus may have been forgotten; search again."
    )
