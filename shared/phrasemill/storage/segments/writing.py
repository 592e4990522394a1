"""The content of each of a batch's files. docs/open-data.md describes the Parquet columns."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from phrasemill.batch import text
from phrasemill.batch.columns import Candidates, Links, Spans
from phrasemill.batch.text import Text
from phrasemill.formats.pairs import Pair
from phrasemill.languages import SIDES
from phrasemill.numeric.arrays import Shorts, offsets
from phrasemill.settings import Settings
from phrasemill.storage.segments.parquet import DELTA, SPLIT, to_parquet
from phrasemill.storage.store.base import FileWriter
from phrasemill.storage.store.files import FileKind, FileRef

ID_COLUMNS = ("source_id", "target_id", "source_form", "target_form")
SIMILARITIES = "similarities"
# The columns that are null for a sentence that has none, each with its field of `Text`.
OPTIONAL_TEXTS = {f"{side}_tree": f"{side}_trees" for side in SIDES}
OPTIONAL_TEXTS |= {f"{side}_names": f"{side}_names" for side in SIDES}
OFFSET_TYPE = np.dtype("<u4")  # Of a text file.

_KEY_ENCODINGS = {"batch": DELTA, "pair": DELTA}
_OCCURRENCE_ENCODINGS = (
    dict.fromkeys([*Spans._fields, *ID_COLUMNS[2:], "score"], SPLIT) | _KEY_ENCODINGS
)
_OCCURRENCE_ENCODINGS |= dict.fromkeys(["source_head", "target_head", "gaps", "share"], DELTA)


class NewBatch(NamedTuple):
    """What the catalog records of pairs that are to be a batch."""

    pairs: int
    load: float
    given_links: bool
    given_trees: bool
    file: FileRef | None = None  # None while the pairs are in the inbox.

    @classmethod
    def of(cls, pairs: Sequence[Pair], settings: Settings) -> "NewBatch":
        has_trees = any(pair.source_tree or pair.target_tree for pair in pairs)
        load = text.batch_fraction(pairs, settings)
        return cls(len(pairs), load, pairs[0].links is not None, has_trees)

    @classmethod
    def write(cls, writer: FileWriter, pairs: Sequence[Pair], settings: Settings) -> "NewBatch":
        """Write pairs as one batch."""
        return cls.of(pairs, settings)._replace(file=write_pairs(writer, pairs))


def divide_into_batches(pairs: Iterable[Pair], settings: Settings) -> Iterator[list[Pair]]:
    """Group one input's pairs into batches. None has pairs both with and without given links."""
    for _, group in groupby(pairs, lambda pair: pair.links is not None):
        yield from text.batches(group, settings)


def write_pairs(writer: FileWriter, pairs: Sequence[Pair]) -> FileRef:
    return writer.write(FileKind.PAIRS, pairs_file(pairs))


def pairs_file(pairs: Sequence[Pair]) -> bytes:
    """Return the file of some pairs as they were given, which is written before it has a batch."""
    lines, *texts = zip(*pairs, strict=True)
    columns = {"pair": np.arange(len(pairs), dtype=np.uint16), "line": pa.array(lines, pa.int64())}
    columns |= dict(zip(Pair._fields[1:], map(_strings, texts), strict=True))
    return to_parquet(columns, {"pair": DELTA, "line": DELTA})


def tokens_file(batch: int, tokenized: Text) -> bytes:
    """Return the file of a batch's tokenized text, with any trees, names and similarities."""
    columns = _keys(batch, np.arange(len(tokenized.source), dtype=np.uint16))
    for side in SIDES:
        columns[side] = _strings(getattr(tokenized, side))
    for name, field in OPTIONAL_TEXTS.items():
        texts = getattr(tokenized, field) or [""] * len(tokenized.source)
        columns[name] = _strings([text or None for text in texts])
    if tokenized.similarities:
        columns[SIMILARITIES] = pa.array(tokenized.similarities, pa.binary())
    return to_parquet(columns, _KEY_ENCODINGS)


def text_file(tokenized: Text) -> bytes:
    """Return the file from which a look-up takes single pairs.

    It has the offset at which each pair starts and the last one ends, and then the pairs, each with
    a line feed between its two sides.
    """
    sides = zip(tokenized.source, tokenized.target, strict=True)
    pairs = [f"{source}\n{target}".encode() for source, target in sides]
    starts = offsets(np.array(list(map(len, pairs)))) + OFFSET_TYPE.itemsize * (len(pairs) + 1)
    return b"".join([starts.astype(OFFSET_TYPE).tobytes(), *pairs])


def links_file(batch: int, links: Links, pair_scores: Shorts) -> bytes:
    """Return the file that has each pair's score and its links."""
    columns = _keys(batch, np.arange(len(pair_scores), dtype=np.uint16)) | {"score": pair_scores}
    for side in SIDES:
        columns[side] = pa.ListArray.from_arrays(links.first.astype(np.int32), getattr(links, side))
    lists = dict.fromkeys((f"{side}.list.element" for side in SIDES), SPLIT)
    return to_parquet(columns, _KEY_ENCODINGS | lists)


def occurrences_file(batch: int, candidates: Candidates, scores: Shorts) -> bytes:
    """Return the file of a batch's occurrences. It has labels by name, and not by number."""
    size, syntax, gaps = len(scores), candidates.syntax, candidates.gaps
    columns = _keys(batch, candidates.spans.pair) | candidates.spans._asdict()
    columns |= {name: getattr(candidates, name) for name in ID_COLUMNS} | {"score": scores}
    names, zeros = _strings(syntax.names if syntax else [""]), np.zeros(size, np.uint8)
    for side in SIDES:
        labels = getattr(syntax, f"{side}_label", zeros).astype(np.int32)
        columns[f"{side}_label"] = pa.DictionaryArray.from_arrays(labels, names)
        columns[f"{side}_head"] = getattr(syntax, f"{side}_head", zeros)
    columns["gaps"] = gaps.bounds if gaps else np.zeros(size, np.uint64)
    columns["share"] = gaps.share.astype(np.uint32) if gaps else np.ones(size, np.uint32)
    return to_parquet(columns, _OCCURRENCE_ENCODINGS)


def _keys(batch: int, pairs: Shorts) -> dict[str, Any]:
    return {"batch": np.full(len(pairs), batch, np.int64), "pair": pairs}


def _strings(values: Sequence[str | None]) -> pa.Array:
    return pa.array(values, pa.string())
