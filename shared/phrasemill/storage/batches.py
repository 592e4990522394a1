"""One batch's text, links and occurrences, in and out of their tables."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from phrasemill.batch import stored_alignment
from phrasemill.batch.columns import Alignment, Candidates, Gaps, Links, Spans, Syntax
from phrasemill.batch.text import Text
from phrasemill.numeric.arrays import Shorts, group_ids
from phrasemill.settings import Extraction
from phrasemill.storage import blobs, labels, metadata, word_counts
from phrasemill.storage.corpus_names import no_such_corpus, sizes
from phrasemill.storage.database import Transaction, sql_in
from phrasemill.storage.metadata import stored_settings
from phrasemill.word_model.passes import Layer

if TYPE_CHECKING:
    from phrasemill.messages.pipeline import ScoredPhrases

# The tables that the last pass fills.
PHRASE_TABLES = ("links", "occurrences", "pair_scores", "alignments")

_NAMES = ("source_id", "target_id", "source_form", "target_form")


class Aligned(NamedTuple):
    text: Text  # Cut.
    links: Links


def searchable(store: Transaction, corpora: Sequence[str] = ()) -> list[int]:
    """In these corpora, or else in all."""
    sql = "SELECT batch FROM batches WHERE revision IS NOT NULL {} ORDER BY batch"
    if not corpora:
        return store.numbers(sql.format(""))
    known = sizes(store)
    for corpus in corpora:
        if corpus not in known:
            raise no_such_corpus(corpus, known)
    return store.numbers(sql.format("AND corpus IN ?"), list(corpora))


def occurrence_counts(store: Transaction, corpora: Sequence[str] = ()) -> dict[int, int]:
    """For each searchable batch that has any."""
    found = dict(store.rows("SELECT batch, count(*) FROM occurrences GROUP BY batch"))
    return {batch: found[batch] for batch in searchable(store, corpora) if batch in found}


def entries(store: Transaction) -> int:
    """Reads every occurrence."""
    sql = "SELECT count(*) FROM (SELECT DISTINCT source_id, target_id FROM occurrences)"
    return int(store.value(sql))


def text_to_align(store: Transaction, batches: Sequence[int]) -> tuple[Text, bool]:
    """The batches' text with its trees and the user's links, and whether it has been cut yet."""
    theirs = sql_in("batch", batches)
    cut = _text(store, "sentences", batches, with_trees=True)
    text = cut if cut.source else _text(store, "pairs", batches, with_trees=True)
    if store.value(f"SELECT 1 FROM batches WHERE {theirs} AND given_links"):
        given = store.rows(f"SELECT links FROM pairs WHERE {theirs} ORDER BY batch, pair")
        return text._replace(links=[links for (links,) in given]), text is cut
    return text, text is cut


def trees(store: Transaction, batch: int) -> tuple[list[str] | None, list[str] | None]:
    text = _text(store, "sentences", [batch], with_trees=True)
    return text.source_trees, text.target_trees


def has_given_trees(store: Transaction) -> bool:
    return bool(
        store.value("FROM pairs SELECT 1 WHERE source_tree != '' OR target_tree != '' LIMIT 1")
    )


def has_both_trees(store: Transaction) -> bool:
    """For any one pair, given or parsed."""
    return bool(
        store.value("FROM sentences SELECT 1 WHERE source_tree || target_tree IS NOT NULL LIMIT 1")
    )


def has_rules(store: Transaction) -> bool:
    return stored_settings(store).extract is Extraction.HIERARCHICAL


def sentences(store: Transaction, batch: int) -> Text:
    return _text(store, "sentences", [batch])


def aligned(store: Transaction, batch: int) -> Aligned:
    text = sentences(store, batch)
    sql = "SELECT pair, source, target FROM links WHERE batch = ? ORDER BY ALL"
    pair, source, target = store.columns(sql, batch).values()
    return Aligned(text, Links(pair.searchsorted(np.arange(len(text.source) + 1)), source, target))


def alignment(store: Transaction, batch: int) -> Alignment:
    return stored_alignment.from_bytes(blobs.read(store, "FROM alignments WHERE batch = ?", batch))


def occurrences(store: Transaction, batch: int) -> tuple[Candidates, Shorts]:
    names, is_of_rules = labels.names(store), has_rules(store)
    wanted = [*Spans._fields, *_NAMES, "score"]
    wanted += Syntax._fields[1:] * (len(names) > 1) + ("gaps", "share") * is_of_rules
    columns = store.columns(f"SELECT {', '.join(wanted)} FROM occurrences WHERE batch = ?", batch)
    syntax = Syntax(names, *map(columns.__getitem__, Syntax._fields[1:])) if names[1:] else None
    gaps = Gaps(columns["gaps"], columns["share"]) if is_of_rules else None
    source_id, target_id, source_form, target_form = (columns[name] for name in _NAMES)
    spans = Spans(*(columns[name] for name in Spans._fields))
    unparsed = store.value("SELECT unparsed FROM batches WHERE batch = ?", batch)
    ids = source_id, target_id, source_form, target_form
    return Candidates(spans, *ids, syntax, gaps, unparsed), columns["score"]


def write_sentences(store: Transaction, batch: int, cut: Text) -> None:
    columns: dict[str, Any] = {
        "pair": range(len(cut.source)),
        "source": cut.source,
        "target": cut.target,
    }
    for name, packed in (("source_tree", cut.source_trees), ("target_tree", cut.target_trees)):
        if packed:
            columns[name] = [tree or None for tree in packed]
    store.insert("sentences", columns, batch=batch)


def replace_phrases(store: Transaction, batch: int, phrases: "ScoredPhrases") -> None:
    links, candidates, scores, pair_scores, scored_by, kept = phrases
    is_redone = store.value("SELECT revision IS NOT NULL FROM batches WHERE batch = ?", batch)
    for table in PHRASE_TABLES if is_redone else ():
        store.execute(f"DELETE FROM {table} WHERE batch = ?", batch)
    blobs.write(store, "alignments", kept, batch=batch)
    store.insert(
        "pair_scores", {"pair": np.arange(len(pair_scores)), "score": pair_scores}, batch=batch
    )
    columns = {"pair": group_ids(links.first), "source": links.source, "target": links.target}
    store.insert("links", columns, batch=batch)
    columns = {**candidates.spans._asdict(), "score": scores}
    columns |= {name: getattr(candidates, name) for name in _NAMES}
    if syntax := candidates.syntax:
        number = labels.numbered(store, syntax.names)
        columns |= {"source_label": number[syntax.source_label], "source_head": syntax.source_head}
        columns |= {"target_label": number[syntax.target_label], "target_head": syntax.target_head}
    if candidates.gaps:
        columns |= {"gaps": candidates.gaps.bounds, "share": candidates.gaps.share}
    store.insert("occurrences", columns, batch=batch)
    sql = "UPDATE batches SET unparsed = ?, scored_by = ? WHERE batch = ?"
    store.execute(sql, candidates.unparsed, scored_by, batch)
    store.set_metadata(metadata.PHRASES, None)


def drop_derived_data(store: Transaction, numbers: Sequence[int]) -> None:
    """Drop all that was made from these batches' pairs, and all that was to be."""
    for layer in Layer:
        word_counts.retire(store, numbers, layer)
    theirs = sql_in("batch", numbers)
    for table in ("tasks", "sentences", *PHRASE_TABLES):
        store.execute(f"DELETE FROM {table} WHERE {theirs}")
    store.execute(f"UPDATE batches SET revision = NULL WHERE {theirs}")
    store.set_metadata(metadata.PHRASES, None)


def merge(store: Transaction, batch: int, others: Sequence[int]) -> None:
    """Move later batches' pairs to the end of this one, and drop their links and occurrences."""
    theirs, every = sql_in("batch", others), sql_in("batch", [batch, *others])
    start = "sum(pairs) OVER (ORDER BY batch) - pairs AS start"
    starts = f"SELECT batch, {start} FROM batches WHERE {every}"
    for table in ("pairs", "sentences"):
        moved = f"SELECT {table}.* REPLACE (? AS batch, pair + start AS pair) FROM {table}"
        store.execute(
            f"INSERT INTO {table} {moved} JOIN ({starts}) USING (batch) WHERE {theirs}", batch
        )
    ((pairs, load),) = store.rows(f"SELECT sum(pairs), sum(load) FROM batches WHERE {every}")
    store.execute("UPDATE batches SET pairs = ?, load = ? WHERE batch = ?", pairs, load, batch)
    for table in ("pairs", "sentences", "batches", *PHRASE_TABLES):
        store.execute(f"DELETE FROM {table} WHERE {theirs}")


def _text(
    store: Transaction, table: str, batches: Sequence[int], *, with_trees: bool = False
) -> Text:
    wanted = "source, target" + ", source_tree, target_tree" * with_trees
    sql = f"SELECT batch, pair, {wanted} FROM {table} WHERE {sql_in('batch', batches)}"
    if not (rows := sorted(store.rows(sql))):  # They are in order already, or nearly.
        return Text([], [])
    _, _, source, target, *both = map(list, zip(*rows, strict=True))
    trees = ([tree or "" for tree in own] if any(own) else None for own in both)
    return Text(source, target, None, *trees)
