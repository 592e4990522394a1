"""The names, sizes and content digests of a workspace's corpora."""

from collections.abc import Iterable

from phrasemill.errors import NotFoundError
from phrasemill.storage.database import Transaction

_NAMES_SHOWN = 20


def digests(catalog: Transaction) -> dict[str, str]:
    """Map the digest of each input that the workspace holds to the first corpus that has it."""
    return dict(
        catalog.rows("SELECT digest, corpus FROM inputs WHERE admitted ORDER BY input DESC")
    )


def sizes(catalog: Transaction) -> dict[str, int]:
    """Return the number of pairs in each corpus, oldest first."""
    sql = "SELECT corpus, sum(pairs) FROM inputs WHERE admitted GROUP BY corpus ORDER BY min(input)"
    return dict(catalog.rows(sql))


def inputs_of(catalog: Transaction, corpora: Iterable[str]) -> list[int]:
    """Return the numbers of these corpora's inputs. Raise if one of the corpora does not exist."""
    inputs = []
    for corpus in corpora:
        own = catalog.values("SELECT input FROM inputs WHERE corpus = ? AND admitted", corpus)
        if not own:
            names = ", ".join(map(repr, list(sizes(catalog))[:_NAMES_SHOWN])) or "none"
            raise NotFoundError(f"There is no corpus named {corpus!r}. The workspace has: {names}.")
        inputs += own
    return inputs
