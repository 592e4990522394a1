"""Notices mistakes in inputs that have just been stored, which no single line shows."""

import re
import shlex
from collections.abc import Iterator, Sequence

from phrasemill.api.ingest.input_specs import InputSpec
from phrasemill.storage.database import Transaction
from phrasemill.storage.metadata import stored_settings

# Below this, shared pairs may be "Yes" and "Cancel", and spaces before full stops a slip.
MIN_PAIRS = 20
_SAMPLE_PAIRS = 500
_SPACED_STOP = re.compile(r"\s[.,。，](\s|$)")  # Not ? or !, which French sets off.

# For each input from $1 on, the earlier corpus that shares most pairs, if half of either's pairs.
_OVERLAPS = """
    WITH new AS (SELECT DISTINCT input, hash(source, target) AS pair FROM pairs WHERE input >= $1),
    old AS (
        SELECT corpus, hash(source, target) AS pair, min(input) AS since
        FROM pairs JOIN inputs USING (input) WHERE admitted GROUP BY ALL
    ),
    matches AS (
        SELECT input, corpus, count(*) AS shared FROM new JOIN old USING (pair)
        WHERE since < input GROUP BY ALL HAVING shared >= $2
    ),
    sizes AS (SELECT input, count(*) AS size FROM new GROUP BY ALL),
    growth AS (SELECT corpus, since, count(*) AS added FROM old GROUP BY ALL),
    large AS (
        SELECT input, corpus, shared
        FROM matches JOIN sizes USING (input) JOIN growth USING (corpus) WHERE since < input
        GROUP BY input, corpus, shared, size HAVING 2 * shared >= least(size, sum(added))
    )
    SELECT DISTINCT ON (input) * FROM large ORDER BY input, shared DESC, corpus
"""


def warnings(store: Transaction, stored: Sequence[tuple[InputSpec, int]]) -> Iterator[str]:
    """Yield a warning for each input that looks tokenized, or that repeats an earlier corpus.

    `stored` has the latest inputs, each with its number. This reads every pair in the workspace, so
    a service does not call it.
    """
    is_raw = not stored_settings(store).tokenized
    overlaps = {}
    if stored and store.value("SELECT count(*) > 1 FROM inputs WHERE admitted"):
        rows = store.rows(_OVERLAPS, min(number for _, number in stored), MIN_PAIRS)
        overlaps = {number: (corpus, shared) for number, corpus, shared in rows}
    for spec, number in stored:
        if is_raw and _looks_tokenized(store, number):
            yield (
                f"Warning: {spec.file} looks tokenized, and is being split again. To keep its "
                "tokens, give a new workspace --tokenized, or use `phrasemill rebuild --tokenized`."
            )
        if number in overlaps:
            corpus, shared = overlaps[number]
            forget = f"take the old one out with `phrasemill forget {shlex.quote(corpus)}`"
            remedy = "give it again with --replace" if corpus == spec.corpus else forget
            yield (
                f"Warning: {shared:,} pairs of {spec.file} were already in corpus {corpus!r}, and "
                f"now count twice. If it is a newer version of that corpus, {remedy}."
            )


def _looks_tokenized(store: Transaction, number: int) -> bool:
    """Return whether most of an input's first pairs have a space before a full stop or comma."""
    sql = "SELECT source, target FROM pairs WHERE input = ? ORDER BY batch, pair LIMIT ?"
    pairs = store.rows(sql, number, _SAMPLE_PAIRS)
    spaced = sum(any(map(_SPACED_STOP.search, pair)) for pair in pairs)
    return spaced >= MIN_PAIRS and 2 * spaced > len(pairs)
