"""The columns that carry labels and head words through an export's sort."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from phrasemill.batch.columns import Candidates
from phrasemill.batch.text import Text
from phrasemill.languages import SIDES
from phrasemill.numeric.arrays import Array, Ints
from phrasemill.table.entry_labels import usual_rows
from phrasemill.table.phrase_text import excerpts
from phrasemill.text.tokens import Tokens


class EntryLabels(NamedTuple):
    """The label and head word of each entry, by side. Both are empty where it is no node."""

    labels: list[Array]
    heads: list[Array]


def syntax_columns(text: Text, candidates: Candidates) -> dict[str, Any]:
    """Return each occurrence's label, head position and head word, for both sides."""
    assert candidates.syntax
    columns = candidates.syntax._asdict()
    del columns["names"]
    for side, spans in (("source", candidates.spans), ("target", candidates.spans.mirrored())):
        tokens = Tokens.of(getattr(text, side))
        head = spans.source_tokens(tokens.first)[0] + columns[f"{side}_head"]
        columns[f"{side}_head_word"] = excerpts(tokens, head, head).arrow()
    return columns


def labels_of(rows: pa.RecordBatch, first: Ints, names: Sequence[str]) -> EntryLabels:
    """Return each entry's most frequent label and head word, from its rows' `syntax_columns`."""
    result = EntryLabels([], [])
    for side in SIDES:
        label, head = (rows[f"{side}_{kind}"].to_numpy() for kind in ("label", "head"))
        usual = usual_rows(first, label, head, names)
        words = rows[f"{side}_head_word"].take(usual).to_numpy(zero_copy_only=False)
        result.labels.append(np.array(names, object)[label[usual]])
        result.heads.append(np.where(label[usual] > 0, words, ""))
    return result
