"""One batch's text, links and occurrences, in and out of their tables."""

from typing import NamedTuple

import numpy as np

from phrasemill.arrays import Shorts, owners
from phrasemill.columns import Candidates, Links, Spans
from phrasemill.text.batch import Text
from phrasemill_coordinator.store.database import Transaction


class Aligned(NamedTuple):
    text: Text  # Cut.
    links: Links


def searchable(store: Transaction) -> list[int]:
    rows = store.rows("SELECT batch FROM batches WHERE revision IS NOT NULL ORDER BY batch")
    return [batch for (batch,) in rows]


def text_to_align(store: Transaction, batch: int) -> tuple[Text, bool]:
    """The batch's text with the user's links, and whether it has been cut yet."""
    cut = sentences(store, batch)
    text = cut if cut.source else _text(store, "pairs", batch)
    sql = "SELECT links FROM pairs WHERE batch = ? AND links IS NOT NULL ORDER BY pair"
    given = [links for (links,) in store.rows(sql, batch)]
    return text._replace(links=given or None), text is cut


def sentences(store: Transaction, batch: int) -> Text:
    return _text(store, "sentences", batch)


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
    store.set_fact("phrases", None)


def _text(store: Transaction, table: str, batch: int) -> Text:
    rows = store.rows(f"SELECT source, target FROM {table} WHERE batch = ? ORDER BY pair", batch)
    return Text([source for source, _ in rows], [target for _, target in rows])
