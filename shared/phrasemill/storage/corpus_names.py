"""The names, sizes and content digests of a workspace's corpora."""

from collections.abc import Iterable

from phrasemill.errors import NotFoundError
from phrasemill.storage.database import Transaction

_NAMES_SHOWN = 20


def digests(store: Transaction) -> dict[str, str]:
    """Map the digest of each input that the workspace holds to the first corpus that has it."""
    sql = "SELECT digest, min_by(corpus, input) FROM inputs WHERE admitted GROUP BY digest"
    return dict(store.rows(sql))


def sizes(store: Transaction, required: Iterable[str] = ()) -> dict[str, int]:
    """Return the number of pairs in each corpus, oldest first. The `required` must exist."""
    sql = """
        SELECT corpus, coalesce(pairs, 0)
        FROM (SELECT corpus, min(input) AS first FROM inputs WHERE admitted GROUP BY corpus)
        LEFT JOIN (SELECT corpus, sum(pairs) AS pairs FROM batches GROUP BY corpus) USING (corpus)
        ORDER BY first
    """
    known = dict(store.rows(sql))
    for corpus in required:
        if corpus not in known:
            names = ", ".join(map(repr, list(known)[:_NAMES_SHOWN])) or "none"
            raise NotFoundError(f"There is no corpus named {corpus!r}. The workspace has: {names}.")
    return known
