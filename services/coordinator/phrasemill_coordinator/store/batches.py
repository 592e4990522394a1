"""One batch's text, links and occurrences, in and out of their tables."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from phrasemill.arrays import Shorts, owners
from phrasemill.columns import Candidates, Links, Spans
from phrasemill.text.batch import Text
from phrasemill.words.schedule import Layer
from phrasemill_coordinator.store import facts, word_counts
from phrasemill_coordinator.store.database import Transaction, among
from phrasemill_coordinator.store.names import no_such_corpus, sizes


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


def entries(store: Transaction) -> int:
    """Reads every occurrence."""
    sql = "SELECT count(*) FROM (SELECT DISTINCT source_id, target_id FROM occurrences)"
    return int(store.value(sql))


def text_to_align(store: Transaction, batches: Sequence[int]) -> tuple[Text, bool]:
    """The batches' text with the user's links, and whether it has been cut yet."""
    cut = _text(store, "sentences", batches)
    text = cut if cut.source else _text(store, "pairs", batches)
    theirs = f"{among('batch', batches)} AND links IS NOT NULL"
    given = store.rows(f"SELECT links FROM pairs WHERE {theirs} ORDER BY batch, pair")
    return text._replace(links=[links for (links,) in given] or None), text is cut


def sentences(store: Transaction, batch: int) -> Text:
    return _text(store, "sentences", [batch])


def aligned(store: Transaction, batch: int) -> Aligned:
    text = sentences(store, batch)
    sql = "SELECT pair, source, target FROM links WHERE batch = ? ORDER BY ALL"
    pair, source, target = store.columns(sql, batch).values()
    return Aligned(text, Links(pair.searchsorted(np.arange(len(text.source) + 1)), source, target))


def occurrences(store: Transaction, batch: int) -> tuple[Candidates, Shorts]:
    columns = store.columns("SELECT * EXCLUDE (batch) FROM occurrences WHERE batch = ?", batch)
    spans = Spans(*(columns[name] for name in Spans._fields))
    return Candidates(spans, *(columns[name] for name in Candidates._fields[1:])), columns["score"]


def write_sentences(store: Transaction, batch: int, cut: Text) -> None:
    columns = {"pair": range(len(cut.source)), "source": cut.source, "target": cut.target}
    store.insert("sentences", columns, batch=batch)


def replace_phrases(
    store: Transaction, batch: int, links: Links, candidates: Candidates, scores: Shorts
) -> None:
    for table in ("links", "occurrences"):
        store.run(f"DELETE FROM {table} WHERE batch = ?", batch)
    columns = {"pair": owners(links.first), "source": links.source, "target": links.target}
    store.insert("links", columns, batch=batch)
    columns = {**candidates.spans._asdict(), **candidates._asdict(), "score": scores}
    del columns["spans"]
    store.insert("occurrences", columns, batch=batch)
    store.set_fact(facts.PHRASES, None)


def unlearn(store: Transaction, numbers: Sequence[int]) -> None:
    """Drop all that was made from these batches' pairs, and all that was to be."""
    for layer in Layer:
        word_counts.retire(store, numbers, layer)
    theirs = among("batch", numbers)
    for table in ("tasks", "sentences", "links", "occurrences"):
        store.run(f"DELETE FROM {table} WHERE {theirs}")
    store.run(f"UPDATE batches SET revision = NULL WHERE {theirs}")
    store.set_fact(facts.PHRASES, None)


def absorb(store: Transaction, batch: int, others: Sequence[int]) -> None:
    """Move later batches' pairs to the end of this one, and drop their links and occurrences."""
    theirs, every = among("batch", others), among("batch", [batch, *others])
    start = "sum(pairs) OVER (ORDER BY batch) - pairs AS start"
    starts = f"SELECT batch, {start} FROM batches WHERE {every}"
    for table in ("pairs", "sentences"):
        moved = f"SELECT {table}.* REPLACE (? AS batch, pair + start AS pair) FROM {table}"
        store.run(
            f"INSERT INTO {table} {moved} JOIN ({starts}) USING (batch) WHERE {theirs}", batch
        )
    ((pairs, load),) = store.rows(f"SELECT sum(pairs), sum(load) FROM batches WHERE {every}")
    store.run("UPDATE batches SET pairs = ?, load = ? WHERE batch = ?", pairs, load, batch)
    for table in ("pairs", "sentences", "links", "occurrences", "batches"):
        store.run(f"DELETE FROM {table} WHERE {theirs}")


def _text(store: Transaction, table: str, batches: Sequence[int]) -> Text:
    sql = f"SELECT source, target FROM {table} WHERE {among('batch', batches)} ORDER BY batch, pair"
    rows = store.rows(sql)
    return Text([source for source, _ in rows], [target for _, target in rows])
