"""Notices mistakes in an input that has just been stored, which no single line of it shows."""

import re
import shlex
from collections.abc import Iterator

from phrasemill.offers import Offer
from phrasemill_coordinator.store.database import Transaction
from phrasemill_coordinator.store.workspace import stored_settings

# Below this, shared pairs may be "Yes" and "Cancel", and spaces before full stops a slip.
LEAST_PAIRS = 20
_SAMPLE = 500
_LOOSE_STOP = re.compile(r"\s[.,。，](\s|$)")  # Not ? or !, which French sets off.

_SHARED = """
    WITH new AS (SELECT DISTINCT hash(source, target) AS pair FROM pairs WHERE input = $1),
    old AS (
        SELECT DISTINCT corpus, hash(source, target) AS pair FROM pairs JOIN inputs USING (input)
        WHERE admitted AND input < $1
    )
    SELECT corpus, count(new.pair) AS shared FROM old LEFT JOIN new USING (pair) GROUP BY corpus
    HAVING shared >= $2 AND 2 * shared >= least(count(*), (SELECT count(*) FROM new))
    ORDER BY shared DESC, corpus LIMIT 1
"""


def warnings(store: Transaction, offer: Offer, number: int) -> Iterator[str]:
    """This reads every pair of the workspace, so a service does not ask."""
    if not stored_settings(store).tokenized and _looks_tokenized(store, number):
        yield (
            f"Warning: {offer.file} looks tokenized, and is being cut again. To keep its tokens, "
            "give a new workspace --tokenized, or use `phrasemill rebuild --tokenized`."
        )
    if not store.value("SELECT count(*) FROM inputs WHERE admitted AND input < ?", number):
        return
    for corpus, shared in store.rows(_SHARED, number, LEAST_PAIRS):
        is_own = corpus == offer.corpus
        remedy = "give it again with --replace" if is_own else _forgetting(corpus)
        yield (
            f"Warning: {shared:,} pairs of {offer.file} were already in corpus {corpus!r}, and now "
            f"count twice. If it is a newer version of that corpus, {remedy}."
        )


def _forgetting(corpus: str) -> str:
    return f"take the old one out with `phrasemill forget {shlex.quote(corpus)}`"


def _looks_tokenized(store: Transaction, number: int) -> bool:
    sql = "SELECT source, target FROM pairs WHERE input = ? ORDER BY batch, pair LIMIT ?"
    pairs = store.rows(sql, number, _SAMPLE)
    loose = sum(any(map(_LOOSE_STOP.search, pair)) for pair in pairs)
    return loose >= LEAST_PAIRS and 2 * loose > len(pairs)
