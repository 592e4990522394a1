"""The reading of a batch's files.

Each function gives only the pairs of the batch's slices, and numbers those from 0.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from phrasemill.batch import stored_alignment
from phrasemill.batch.columns import Alignment, Candidates, Gaps, Links, Spans, Syntax
from phrasemill.batch.text import Text
from phrasemill.formats.pairs import Pair
from phrasemill.languages import SIDES
from phrasemill.numeric.arrays import Array, Ints, Shorts, group_ids
from phrasemill.storage.segments.parquet import as_numpy, decoding, read_parquet
from phrasemill.storage.segments.stored_batch import StoredBatch
from phrasemill.storage.segments.writing import ID_COLUMNS, OPTIONAL_TEXTS, SIMILARITIES
from phrasemill.storage.store.base import Store
from phrasemill.storage.store.files import FileKind

# A doubtful link forbids more good pairs than it adds. The gain in BLEU is level from 0.55 to 0.7.
CONFIDENT_LINK = 0.55

_TREES, _NAMES = ("source_tree", "target_tree"), ("source_names", "target_names")
_LABELS, _HEADS = ("source_label", "target_label"), ("source_head", "target_head")


class AlignedText(NamedTuple):
    """A batch's tokenized text and its word links."""

    text: Text
    links: Links


def pairs(store: Store, batch: StoredBatch) -> list[Pair]:
    """Return the pairs as they were given."""
    table = _read_rows(store, batch, FileKind.PAIRS, Pair._fields)
    return list(map(Pair, *(column.to_pylist() for column in table.columns)))


def lines(store: Store, batch: StoredBatch) -> list[int]:
    """Return each pair's line in its input."""
    numbers: list[int] = _read_rows(store, batch, FileKind.PAIRS, ["line"])[0].to_pylist()
    return numbers


def origins(store: Store, batch: StoredBatch) -> pa.Table:
    """Return each pair's `line`, and any `written_source` and `written_target`."""
    return _read_rows(store, batch, FileKind.PAIRS, ["line", "written_source", "written_target"])


def text_to_align(store: Store, batch: StoredBatch, *, with_links: bool, has_encoder: bool) -> Text:
    """Return the text with its trees, and with any given links.

    If it has been tokenized, it comes so, with the names and the similarities that were then found.
    """
    kind = FileKind.TOKENS if FileKind.TOKENS in batch.files else FileKind.PAIRS
    columns = SIDES + _TREES + (_NAMES if kind is FileKind.TOKENS else ())
    if has_encoder and kind is FileKind.TOKENS and not with_links:
        table = _read_rows(store, batch, kind, [*columns, SIMILARITIES])
        text = _as_text(table.drop_columns(SIMILARITIES))
        return text._replace(similarities=table[SIMILARITIES].to_pylist())
    text = _as_text(_read_rows(store, batch, kind, columns))
    if not with_links:
        return text
    return text._replace(links=_read_rows(store, batch, FileKind.PAIRS, ["links"])[0].to_pylist())


def sentences(store: Store, batch: StoredBatch, *, with_trees: bool = False) -> Text:
    """Return the tokenized text, and its trees if they are asked for."""
    columns = SIDES + _TREES if with_trees else SIDES
    return _as_text(_read_rows(store, batch, FileKind.TOKENS, columns))


def aligned_text(store: Store, batch: StoredBatch) -> AlignedText:
    return AlignedText(sentences(store, batch), links(store, batch))


def named_text(store: Store, batch: StoredBatch) -> AlignedText:
    """Return the tokenized text with its names, and its links."""
    text = _as_text(_read_rows(store, batch, FileKind.TOKENS, SIDES + _NAMES))
    return AlignedText(text, links(store, batch))


def links(store: Store, batch: StoredBatch) -> Links:
    source, target = (c.combine_chunks() for c in _read_rows(store, batch, FileKind.LINKS, SIDES))
    first = source.offsets.to_numpy().astype(np.int64)
    sides = (side.values.to_numpy()[first[0] : first[-1]].copy() for side in (source, target))
    return Links(first - first[0], *sides)


def confident_links(store: Store, batch: StoredBatch) -> Links:
    """Return the links that the aligner was confident of, which are those that a decoder gets."""
    chosen, posteriors = links(store, batch), alignment(store, batch).posteriors
    possible = _link_keys(group_ids(posteriors.links.first), posteriors.links)
    keys = _link_keys(batch.indexes()[group_ids(chosen.first)], chosen)
    return chosen.select(posteriors.probability[possible.searchsorted(keys)] > CONFIDENT_LINK)


def pair_scores(store: Store, batch: StoredBatch) -> Shorts:
    return as_numpy(_read_rows(store, batch, FileKind.LINKS, ["score"])[0])


def alignment(store: Store, batch: StoredBatch) -> Alignment:
    """Return the alignment that the filter was given. It has every pair of the batch's files."""
    data = store.read(file := batch.files[FileKind.ALIGNMENT])
    with decoding(store, file):
        return stored_alignment.from_bytes(data)


def occurrence_columns(store: Store, batch: StoredBatch, names: Sequence[str]) -> dict[str, Array]:
    """Return some of the occurrences' columns of numbers."""
    table = _read_occurrences(store, batch, names)
    return {name: as_numpy(table[name]) for name in names}


def occurrences(
    store: Store, batch: StoredBatch, *, has_rules: bool, labels: Sequence[str] | None = None
) -> tuple[Candidates, Shorts]:
    """Return the occurrences and their scores.

    Labels are numbered by their place in `labels`, which starts with "". By default those are the
    batch's own.
    """
    has_syntax = batch.has_labels if labels is None else len(labels) > 1
    numbers = [*Spans._fields, *ID_COLUMNS, "score"]
    numbers += [*(_HEADS if has_syntax else ()), *(("gaps", "share") if has_rules else ())]
    table = _read_occurrences(store, batch, [*numbers, *(_LABELS if has_syntax else ())])
    columns = {name: as_numpy(table[name]) for name in numbers}
    candidates = Candidates(
        Spans._make(columns[name] for name in Spans._fields),
        **{name: columns[name] for name in ID_COLUMNS},
        syntax=_syntax(table, labels) if has_syntax else None,
        gaps=Gaps(columns["gaps"], columns["share"]) if has_rules else None,
        unparsed=batch.unparsed,
    )
    return candidates, columns["score"]


def _link_keys(pairs: Ints, links: Links) -> Ints:
    """Return a number for each link, which rises in the order that links have."""
    keys: Ints = (pairs << 16 | links.source) << 16 | links.target
    return keys


def _read_rows(store: Store, batch: StoredBatch, kind: FileKind, names: Sequence[str]) -> pa.Table:
    """Read the slices of a file that has a row for each pair."""
    table = read_parquet(store, file := batch.files[kind], names)
    if len(table) != batch.stored_pairs:
        cause = f"has {len(table):,} pairs, and should have {batch.stored_pairs:,}"
        raise store.damaged(file.path, cause)
    return table if batch.is_whole else table.take(batch.indexes())


def _read_occurrences(store: Store, batch: StoredBatch, names: Sequence[str]) -> pa.Table:
    file, labels = batch.files[FileKind.OCCURRENCES], [name for name in names if name in _LABELS]
    if batch.is_whole:
        return read_parquet(store, file, names, labels)
    table = read_parquet(store, file, ["pair", *(n for n in names if n != "pair")], labels)
    new_index = np.full(batch.stored_pairs, -1)
    new_index[batch.indexes()] = np.arange(batch.pairs)
    pair = new_index[table["pair"].to_numpy()]
    return table.set_column(0, "pair", pa.array(pair.astype(np.uint16))).filter(pair >= 0)


def _as_text(table: pa.Table) -> Text:
    optional: dict[str, Any] = {
        field: [text or "" for text in table[name].to_pylist()]
        for name, field in OPTIONAL_TEXTS.items()
        if name in table.column_names and table[name].null_count < len(table)
    }
    return Text(table["source"].to_pylist(), table["target"].to_pylist(), **optional)


def _syntax(table: pa.Table, names: Sequence[str] | None) -> Syntax:
    """Return the occurrences' labels and heads. A label that is not in `names` becomes none."""
    columns: list[Any] = [table[name].combine_chunks() for name in _LABELS]
    dictionaries = [column.dictionary.to_pylist() for column in columns]
    names = names or sorted({"", *dictionaries[0], *dictionaries[1]})
    numbers = {name: k for k, name in enumerate(names)}
    labels = (
        np.array([numbers.get(name, 0) for name in dictionary], np.uint16)[
            column.indices.to_numpy()
        ]
        for column, dictionary in zip(columns, dictionaries, strict=True)
    )
    return Syntax(list(names), *labels, *(as_numpy(table[name]) for name in _HEADS))
