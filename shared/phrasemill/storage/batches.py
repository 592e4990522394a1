"""The reading and writing of a batch's text, links and occurrences."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from phrasemill.batch import stored_alignment
from phrasemill.batch.columns import Alignment, Candidates, Gaps, Links, Spans, Syntax
from phrasemill.batch.text import Text
from phrasemill.numeric.arrays import Shorts, group_ids
from phrasemill.settings import Extraction
from phrasemill.storage import blobs, labels, metadata, word_counts
from phrasemill.storage.corpus_names import sizes
from phrasemill.storage.database import Transaction, sql_in
from phrasemill.word_model.passes import Layer

if TYPE_CHECKING:
    from phrasemill.messages.pipeline import ScoredPhrases

# The tables that the final pass fills.
PHRASE_TABLES = ("links", "occurrences", "pair_scores", "alignments")

_ID_COLUMNS = ("source_id", "target_id", "source_form", "target_form")
_SYNTAX_COLUMNS = ("source_label", "target_label", "source_head", "target_head")


class AlignedText(NamedTuple):
    """A batch's tokenized text and its word links."""

    text: Text
    links: Links


def searchable(store: Transaction, corpora: Sequence[str] = ()) -> list[int]:
    """Return the numbers of the searchable batches in these corpora, or else in all."""
    sql = "SELECT batch FROM batches WHERE revision IS NOT NULL {} ORDER BY batch"
    if not corpora:
        return store.numbers(sql.format(""))
    sizes(store, required=corpora)
    return store.numbers(sql.format("AND corpus IN ?"), list(corpora))


def occurrence_counts(store: Transaction, corpora: Sequence[str] = ()) -> dict[int, int]:
    """Return the number of occurrences in each searchable batch that has any."""
    counts = dict(store.rows("SELECT batch, count(*) FROM occurrences GROUP BY batch"))
    return {batch: counts[batch] for batch in searchable(store, corpora) if batch in counts}


def count_entries(store: Transaction) -> int:
    """Count the table's entries. This reads every occurrence."""
    sql = "SELECT count(*) FROM (SELECT DISTINCT source_id, target_id FROM occurrences)"
    return int(store.value(sql))


def text_to_align(store: Transaction, batches: Sequence[int]) -> tuple[Text, bool]:
    """Return the batches' text with its trees and the user's links, and whether it is tokenized."""
    in_batches = sql_in("batch", batches)
    tokenized = _read_text(store, "sentences", batches, with_trees=True)
    is_tokenized = bool(tokenized.source)
    text = tokenized if is_tokenized else _read_text(store, "pairs", batches, with_trees=True)
    if store.value(f"SELECT 1 FROM batches WHERE {in_batches} AND given_links"):
        given = store.rows(f"SELECT links FROM pairs WHERE {in_batches} ORDER BY batch, pair")
        text = text._replace(links=[links for (links,) in given])
    return text, is_tokenized


def has_given_trees(store: Transaction) -> bool:
    """Return whether any pair came with a tree."""
    sql = "FROM pairs SELECT 1 WHERE source_tree != '' OR target_tree != '' LIMIT 1"
    return bool(store.value(sql))


def has_both_trees(store: Transaction) -> bool:
    """Return whether any one pair has trees on both sides, whether given or parsed."""
    sql = "FROM sentences SELECT 1 WHERE source_tree || target_tree IS NOT NULL LIMIT 1"
    return bool(store.value(sql))


def has_rules(store: Transaction) -> bool:
    """Return whether the workspace's entries are hierarchical rules."""
    return metadata.stored_settings(store).extract is Extraction.HIERARCHICAL


def sentences(store: Transaction, batch: int, *, with_trees: bool = False) -> Text:
    """Return a batch's tokenized text, and its trees if they are asked for."""
    return _read_text(store, "sentences", [batch], with_trees=with_trees)


def aligned_text(store: Transaction, batch: int) -> AlignedText:
    """Return a batch's tokenized text and its word links."""
    text = sentences(store, batch)
    sql = "SELECT pair, source, target FROM links WHERE batch = ? ORDER BY ALL"
    pair, source, target = store.columns(sql, batch).values()
    first = pair.searchsorted(np.arange(len(text.source) + 1))
    return AlignedText(text, Links(first, source, target))


def alignment(store: Transaction, batch: int) -> Alignment:
    """Return the alignment that the filter was given for a batch."""
    return stored_alignment.from_bytes(blobs.read(store, "FROM alignments WHERE batch = ?", batch))


def occurrences(store: Transaction, batch: int) -> tuple[Candidates, Shorts]:
    """Return a batch's occurrences and their scores."""
    names = labels.names(store)
    syntax_columns = _SYNTAX_COLUMNS if len(names) > 1 else ()
    gap_columns = ("gaps", "share") if has_rules(store) else ()
    wanted = ", ".join([*Spans._fields, *_ID_COLUMNS, "score", *syntax_columns, *gap_columns])
    columns = store.columns(f"SELECT {wanted} FROM occurrences WHERE batch = ?", batch)
    spans = Spans._make(columns[name] for name in Spans._fields)
    ids = {name: columns[name] for name in _ID_COLUMNS}
    syntax = Syntax(names, **{c: columns[c] for c in syntax_columns}) if syntax_columns else None
    gaps = Gaps(columns["gaps"], columns["share"]) if gap_columns else None
    unparsed = store.value("SELECT unparsed FROM batches WHERE batch = ?", batch)
    return Candidates(spans, **ids, syntax=syntax, gaps=gaps, unparsed=unparsed), columns["score"]


def write_sentences(store: Transaction, batch: int, text: Text) -> None:
    """Store a batch's tokenized text and its trees."""
    columns: dict[str, Any] = {"source": text.source, "target": text.target}
    for name, packed in (("source_tree", text.source_trees), ("target_tree", text.target_trees)):
        if packed:
            columns[name] = [tree or None for tree in packed]
    store.insert("sentences", {"pair": range(len(text.source)), **columns}, batch=batch)


def replace_phrases(store: Transaction, batch: int, phrases: "ScoredPhrases") -> None:
    """Store the results of a batch's final pass, in place of any earlier ones."""
    links, candidates = phrases.links, phrases.candidates
    if store.value("SELECT revision IS NOT NULL FROM batches WHERE batch = ?", batch):
        for table in PHRASE_TABLES:
            store.execute(f"DELETE FROM {table} WHERE batch = ?", batch)
    blobs.write(store, "alignments", phrases.alignment, batch=batch)
    columns = {"pair": np.arange(len(phrases.pair_scores)), "score": phrases.pair_scores}
    store.insert("pair_scores", columns, batch=batch)
    columns = {"pair": group_ids(links.first), "source": links.source, "target": links.target}
    store.insert("links", columns, batch=batch)
    columns = {**candidates.spans._asdict(), "score": phrases.scores}
    columns |= {name: getattr(candidates, name) for name in _ID_COLUMNS}
    if syntax := candidates.syntax:
        number = labels.assign_numbers(store, syntax.names)
        columns |= {"source_label": number[syntax.source_label], "source_head": syntax.source_head}
        columns |= {"target_label": number[syntax.target_label], "target_head": syntax.target_head}
    if candidates.gaps:
        columns |= {"gaps": candidates.gaps.bounds, "share": candidates.gaps.share}
    store.insert("occurrences", columns, batch=batch)
    sql = "UPDATE batches SET unparsed = ?, scored_by = ? WHERE batch = ?"
    store.execute(sql, candidates.unparsed, phrases.scored_by, batch)
    store.set_metadata(metadata.PHRASES, None)


def drop_derived_data(store: Transaction, numbers: Sequence[int]) -> None:
    """Drop all that was made from these batches' pairs, and their pending tasks."""
    for layer in Layer:
        word_counts.retire(store, numbers, layer)
    in_batches = sql_in("batch", numbers)
    for table in ("tasks", "sentences", *PHRASE_TABLES):
        store.execute(f"DELETE FROM {table} WHERE {in_batches}")
    store.execute(f"UPDATE batches SET revision = NULL WHERE {in_batches}")
    store.set_metadata(metadata.PHRASES, None)


def merge(store: Transaction, batch: int, others: Sequence[int]) -> None:
    """Move later batches' pairs to the end of this one, and drop their links and occurrences."""
    in_others, in_all = sql_in("batch", others), sql_in("batch", [batch, *others])
    start = "sum(pairs) OVER (ORDER BY batch) - pairs AS start"
    starts = f"SELECT batch, {start} FROM batches WHERE {in_all}"
    for table in ("pairs", "sentences"):
        moved = f"SELECT {table}.* REPLACE (? AS batch, pair + start AS pair) FROM {table}"
        moved += f" JOIN ({starts}) USING (batch) WHERE {in_others}"
        store.execute(f"INSERT INTO {table} {moved}", batch)
    ((pairs, load),) = store.rows(f"SELECT sum(pairs), sum(load) FROM batches WHERE {in_all}")
    store.execute("UPDATE batches SET pairs = ?, load = ? WHERE batch = ?", pairs, load, batch)
    for table in ("pairs", "sentences", "batches", *PHRASE_TABLES):
        store.execute(f"DELETE FROM {table} WHERE {in_others}")


def _read_text(
    store: Transaction, table: str, batches: Sequence[int], *, with_trees: bool = False
) -> Text:
    """Read the batches' text from `pairs`, where it is raw, or from `sentences`."""
    wanted = "source, target, source_tree, target_tree" if with_trees else "source, target"
    sql = f"SELECT batch, pair, {wanted} FROM {table} WHERE {sql_in('batch', batches)}"
    if not (rows := sorted(store.rows(sql))):  # They are in order already, or nearly.
        return Text([], [])
    _, _, source, target, *tree_columns = map(list, zip(*rows, strict=True))
    trees = ([tree or "" for tree in column] if any(column) else None for column in tree_columns)
    return Text(source, target, None, *trees)
