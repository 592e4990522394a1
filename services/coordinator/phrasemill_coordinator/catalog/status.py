"""Reports how much a workspace holds, and how much it has still to do."""

import time
from contextlib import suppress

from phrasemill.api.replies import Corpus, Status
from phrasemill.formats.pairs import Reject
from phrasemill.storage import batches, metadata
from phrasemill.storage.database import Transaction
from phrasemill.storage.folder_and_lock import WorkspaceFolder
from phrasemill.storage.metadata import stored_settings
from phrasemill.storage.resources import dictionaries, filters
from phrasemill_coordinator.catalog.realignment import realignment_limit

_CORPORA = """
    SELECT corpus, coalesce(pairs, 0), rejected, coalesce(pending, 0), oldest
    FROM (
        SELECT corpus, min(input) AS first, coalesce(sum(rejected), 0) AS rejected FROM inputs
        LEFT JOIN (SELECT input, count(*) AS rejected FROM rejects GROUP BY input) USING (input)
        WHERE admitted GROUP BY corpus
    ) LEFT JOIN (
        SELECT corpus, sum(pairs) AS pairs, sum(pairs) FILTER (revision IS NULL) AS pending,
               min(received) FILTER (revision IS NULL) AS oldest
        FROM batches GROUP BY corpus
    ) USING (corpus) ORDER BY first
"""
_BACKGROUND = """
    SELECT coalesce(sum(pairs), 0) FROM batches WHERE revision IS NOT NULL
    AND (batch IN (SELECT batch FROM tasks) OR aligned_at <= ? OR scored_by != ?)
"""
_UNPARSED = "SELECT coalesce(sum(unparsed), 0) FROM batches WHERE revision IS NOT NULL"


def status(store: Transaction, phrases: int | None = None) -> Status:
    """Return a workspace's status.

    Counting the entries reads the whole table, so a caller that knows their number, or does not
    need it, gives `phrases`.
    """
    rows = store.rows(_CORPORA)
    corpora = [Corpus(name=n, pairs=p, rejected=r, pending=w) for n, p, r, w, _ in rows]
    pairs, pending = sum(c.pairs for c in corpora), sum(c.pending for c in corpora)
    now, model = time.time(), filters.in_use(store)
    return Status(
        pair=str(stored_settings(store).pair),
        pairs=pairs,
        rejected=sum(corpus.rejected for corpus in corpora),
        pending=pending,
        background=store.value(_BACKGROUND, realignment_limit(pairs - pending), model.id),
        phrases=count_phrases(store) if phrases is None else phrases,
        unparsed=store.value(_UNPARSED),
        corpora=corpora,
        dictionaries=dictionaries.names(store),
        filter=model.kind,
        threshold=model.threshold,
        filter_labels=model.labels,
        verdicts=store.value("SELECT count(*) FROM verdicts"),
        lag=round(max([0, *(now - oldest for *_, oldest in rows if oldest)]), 2),
        disk=_disk_bytes(WorkspaceFolder(store.folder)),
    )


def count_phrases(store: Transaction) -> int:
    """Return the number of entries, counting them only if it is not stored."""
    return int(store.get_metadata(metadata.PHRASES) or batches.count_entries(store))


def latest_rejects(store: Transaction, count: int) -> list[Reject]:
    """Return the first `count` rejects, starting with those of the newest input."""
    sql = "SELECT * EXCLUDE (input) FROM rejects ORDER BY input DESC, line LIMIT ?"
    return list(map(Reject._make, store.rows(sql, count)))


def _disk_bytes(folder: WorkspaceFolder) -> int:
    total = 0
    for path in folder.workspace_paths():
        with suppress(OSError):  # The write-ahead log comes and goes.
            total += path.stat().st_size if path.is_file() else 0
    return total
