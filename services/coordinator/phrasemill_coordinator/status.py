"""How much a workspace holds, and how much it has still to do."""

from phrasemill.answers import Corpus, Status
from phrasemill.formats.pairs import Reject
from phrasemill_coordinator.store.database import Transaction
from phrasemill_coordinator.store.workspace import stored_settings

_CORPORA = """
    SELECT corpus, coalesce(sum(pairs), 0), coalesce(sum(rejected), 0) FROM inputs
    LEFT JOIN (SELECT input, sum(pairs) AS pairs FROM batches GROUP BY input) USING (input)
    LEFT JOIN (SELECT input, count(*) AS rejected FROM rejects GROUP BY input) USING (input)
    GROUP BY corpus ORDER BY min(input)
"""
_WORK = """
    SELECT coalesce(sum(pairs) FILTER (revision IS NULL), 0),
           coalesce(sum(pairs) FILTER (revision IS NOT NULL), 0)
    FROM batches WHERE batch IN (SELECT batch FROM tasks)
"""
_PHRASES = "SELECT count(*) FROM (SELECT DISTINCT source_id, target_id FROM occurrences)"


def status(store: Transaction) -> Status:
    corpora = [Corpus(name=n, pairs=p, rejected=r) for n, p, r in store.rows(_CORPORA)]
    ((pending, background),) = store.rows(_WORK)
    return Status(
        pair=str(stored_settings(store).pair),
        pairs=sum(corpus.pairs for corpus in corpora),
        rejected=sum(corpus.rejected for corpus in corpora),
        pending=pending,
        background=background,
        phrases=store.fact("phrases") or store.value(_PHRASES),
        corpora=corpora,
    )


def latest_rejects(store: Transaction, count: int) -> list[Reject]:
    """The first few of the newest inputs."""
    sql = "SELECT file, line, reason, text FROM rejects ORDER BY input DESC, line LIMIT ?"
    return list(map(Reject._make, store.rows(sql, count)))
