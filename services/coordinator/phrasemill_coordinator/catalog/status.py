"""Reports how much a workspace holds, and how much it has still to do."""

import time
from contextlib import suppress

from phrasemill.api.replies import Corpus, Status
from phrasemill.formats.pairs import Reject
from phrasemill.storage import metadata
from phrasemill.storage.database import Transaction
from phrasemill.storage.folder_and_lock import WorkspaceFolder
from phrasemill.storage.manifest import SEARCHABLE
from phrasemill.storage.metadata import stored_settings
from phrasemill.storage.resources import dictionaries, filters, tokenizer_models
from phrasemill_coordinator.catalog import entry_count
from phrasemill_coordinator.catalog.inputs.corpora import REJECT_COLUMNS, as_reject
from phrasemill_coordinator.catalog.inputs.monolingual_inputs import sentences_by_corpus
from phrasemill_coordinator.catalog.realignment import realignment_limit

_CORPORA = """
    SELECT corpus, sum(pairs), sum(rejects) FROM inputs WHERE admitted
    GROUP BY corpus ORDER BY min(input)
"""
_PENDING = """
    SELECT inputs.corpus, sum(slices.pairs), min(received)
    FROM batches CROSS JOIN slices USING (batch) CROSS JOIN inputs USING (input)
    WHERE revision IS NULL AND admitted GROUP BY inputs.corpus
"""
_BACKGROUND = f"""
    SELECT total(pairs) FROM batches WHERE +{SEARCHABLE} AND batch IN (
        SELECT batch FROM tasks
        UNION ALL SELECT batch FROM batches WHERE pairs_at_alignment <= ?
        UNION ALL SELECT batch FROM batches WHERE pairs < stored_pairs
        UNION ALL SELECT batch FROM batches WHERE {{}}
    )
"""


def status(catalog: Transaction) -> Status:
    """Return a workspace's status. Only the catalog is read, and of its batches only the due."""
    waiting = catalog.rows(_PENDING)
    pending = {name: pairs for name, pairs, _ in waiting}
    monolingual = sentences_by_corpus(catalog)
    corpora = [
        Corpus(
            name=name,
            pairs=pairs,
            rejected=rejected,
            pending=pending.get(name, 0),
            monolingual=monolingual.get(name, 0),
        )
        for name, pairs, rejected in catalog.rows(_CORPORA)
    ]
    now, model = time.time(), filters.in_use(catalog)
    limit = realignment_limit(catalog.counter("searchable_pairs"))
    return Status(
        pair=str(stored_settings(catalog).pair),
        pairs=sum(corpus.pairs for corpus in corpora),
        rejected=sum(corpus.rejected for corpus in corpora),
        pending=sum(pending.values()),
        background=catalog.value(_BACKGROUND.format(filters.needs_rescoring(catalog)), limit),
        phrases=entry_count.latest(catalog),
        unparsed=min(catalog.counter("unparsed_pairs"), catalog.counter("searchable_pairs")),
        corpora=corpora,
        dictionaries=dictionaries.names(catalog),
        models=tokenizer_models.read(catalog).descriptions(),
        encoder=stored_settings(catalog).encoder,
        filter=model.kind,
        threshold=model.threshold,
        filter_labels=model.labels,
        memory_limits=catalog.get_metadata(metadata.MEMORY_LIMITS) or {},
        verdicts=catalog.value("SELECT count(*) FROM verdicts"),
        lag=round(max([0, *(now - oldest for *_, oldest in waiting if oldest)]), 2),
        disk=catalog.counter("stored_bytes")
        + _folder_bytes(WorkspaceFolder(catalog.database.folder)),
    )


def latest_rejects(catalog: Transaction, count: int) -> list[Reject]:
    """Return the first `count` rejects, starting with those of the newest input."""
    sql = f"SELECT {REJECT_COLUMNS} FROM rejects ORDER BY input DESC, line LIMIT ?"
    return list(map(as_reject, catalog.rows(sql, count)))


def _folder_bytes(folder: WorkspaceFolder) -> int:
    """Return the size of the workspace's files that are not in its store."""
    total = 0
    for path in folder.workspace_paths():
        with suppress(OSError):  # The write-ahead log comes and goes.
            total += path.stat().st_size if path.is_file() else 0
    return total
