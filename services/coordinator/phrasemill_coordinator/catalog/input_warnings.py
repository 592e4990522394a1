"""Notices mistakes in inputs that have just been stored, which no single line shows."""

import re
import shlex
from collections.abc import Iterator, Sequence

from phrasemill.api.ingest.input_specs import InputSpec
from phrasemill.storage.database import Transaction
from phrasemill.storage.metadata import stored_settings

# Below this, shared pairs may be "Yes" and "Cancel", and spaces before full stops a slip.
LEAST_PAIRS = 20
_SAMPLE = 500
_LOOSE_STOP = re.compile(r"\s[.,。，](\s|$)")  # Not ? or !, which French sets off.

# For each input from $1 on, the corpus that already had most of its pairs, if half of either's.
_SHARED = """
    WITH new AS (SELECT DISTINCT input, hash(source, target) AS pair FROM pairs WHERE input >= $1),
    old AS (
        SELECT corpus, hash(source, target) AS pair, min(input) AS since
        FROM pairs JOIN inputs USING (input) WHERE admitted GROUP BY ALL
    ),
    meetings AS (
        SELECT input, corpus, count(*) AS shared FROM new JOIN old USING (pair)
        WHERE since < input GROUP BY ALL HAVING shared >= $2
    ),
    sizes AS (SELECT input, count(*) AS size FROM new GROUP BY ALL),
    growth AS (SELECT corpus, since, count(*) AS added FROM old GROUP BY ALL),
    halves AS (
        SELECT input, corpus, shared
        FROM meetings JOIN sizes USING (input) JOIN growth USING (corpus) WHERE since < input
        GROUP BY input, corpus, shared, size HAVING 2 * shared >= least(size, sum(added))
    )
    SELECT DISTINCT ON (input) * FROM halves ORDER BY input, shared DESC, corpus
"""


def warnings(store: Transaction, stored: Sequence[tuple[InputSpec, int]]) -> Iterator[str]:
    """Of the latest inputs, with their numbers. It reads every pair, so a service does not ask."""
    is_raw, repeats = not stored_settings(store).tokenized, {}
    if stored and store.value("SELECT count(*) > 1 FROM inputs WHERE admitted"):
        repeats = {row[0]: row[1:] for row in store.rows(_SHARED, stored[0][1], LEAST_PAIRS)}
    for offer, number in stored:
        if is_raw and _looks_tokenized(store, number):
            yield (
                f"Warning: {offer.file} looks tokenized, and is being cut again. To keep its "
                "tokens, give a new workspace --tokenized, or use `phrasemill rebuild --tokenized`."
            )
        if number in repeats:
            corpus, shared = repeats[number]
            is_own = corpus == offer.corpus
            remedy = "give it again with --replace" if is_own else _forgetting(corpus)
            yield (
                f"Warning: {shared:,} pairs of {offer.file} were already in corpus {corpus!r}, and "
                f"now count twice. If it is a newer version of that corpus, {remedy}."
            )


def _forgetting(corpus: str) -> str:
    return f"take the old one out with `phrasemill forget {shlex.quote(corpus)}`"


def _looks_tokenized(store: Transaction, number: int) -> bool:
    sql = "SELECT source, target FROM pairs WHERE input = ? ORDER BY batch, pair LIMIT ?"
    pairs = store.rows(sql, number, _SAMPLE)
    loose = sum(any(map(_LOOSE_STOP.search, pair)) for pair in pairs)
    return loose >= LEAST_PAIRS and 2 * loose > len(pairs)
