"""The ledger of tasks that are still to do, and the one transaction that commits each."""

import time
from collections.abc import Sequence
from typing import TYPE_CHECKING

from phrasemill.runtime.message import Task
from phrasemill.storage import manifest
from phrasemill.storage.database import Transaction, sql_in
from phrasemill.storage.resources import filters
from phrasemill.storage.schema import SHARED
from phrasemill.storage.segments.stored_batch import StoredBatch
from phrasemill.storage.store.files import FileKind
from phrasemill.word_model.passes import Pass
from phrasemill_coordinator.catalog import contributions, entry_count
from phrasemill_coordinator.catalog.inputs import corpora, new_batches
from phrasemill_coordinator.catalog.realignment import realignment_limit

if TYPE_CHECKING:  # Its models are slow to build, and a verdict needs none.
    from phrasemill.messages.batch_jobs import StoredResult

# `run` takes all its batches through one of these before it starts the next. The last is only for
# batches that need none of the others.
_RUN_PASSES = (Pass.SEED, Pass.HMM, Pass.FINAL, Pass.SCORE)

_TO_ALIGN = f"batch IN (SELECT batch FROM tasks WHERE operation != '{Pass.SCORE}')"


def plan_passes(catalog: Transaction) -> None:
    """Replace the ledger by the tasks of a `run`, with one revision for each pass.

    They are for the new batches, and for those that the data or the filter has outgrown.
    """
    _clear(catalog)
    pairs = corpora.total_pairs(catalog)
    is_due = f"pairs_at_alignment <= {realignment_limit(pairs)}"
    conditions = {
        Pass.SEED: f"{is_due} AND revision IS NULL",
        Pass.HMM: is_due,
        Pass.FINAL: is_due,
        Pass.SCORE: f"NOT {is_due} AND {filters.needs_rescoring(catalog)}",
    }
    first = catalog.take_numbers("revisions", len(_RUN_PASSES))
    for revision, pass_ in enumerate(_RUN_PASSES, first):
        _insert_tasks(catalog, conditions[pass_], revision, pass_)
    catalog.execute(f"UPDATE batches SET pairs_at_alignment = ? WHERE {_TO_ALIGN}", pairs)


def replan_passes(catalog: Transaction, numbers: Sequence[int]) -> None:
    """Start these batches again from the seed pass. The others wait for them to catch up.

    Call this only between two passes.
    """
    first = catalog.take_numbers("revisions", len(_RUN_PASSES))
    for revision, pass_ in enumerate(_RUN_PASSES, first):
        catalog.execute("UPDATE tasks SET revision = ? WHERE operation = ?", revision, pass_.value)
        if pass_ is not Pass.SCORE:
            _insert_tasks(catalog, sql_in("batch", numbers), revision, pass_)


def plan_streaming(catalog: Transaction) -> None:
    """Replace the ledger by what a service starts from: one task for each new batch."""
    _clear(catalog)
    add_tasks_for_new_batches(catalog)


def add_tasks_for_new_batches(catalog: Transaction) -> None:
    """Add a task for each batch of a corpus that is not searchable, and has none."""
    is_new = "revision IS NULL AND corpus IS NOT NULL AND batch NOT IN (SELECT batch FROM tasks)"
    _insert_tasks(catalog, is_new, catalog.take_numbers("revisions"), Pass.AT_ONCE)


def add_tasks(catalog: Transaction, numbers: Sequence[int], pass_: Pass) -> int:
    """Add a task for each of these batches, and return their revision."""
    revision = catalog.take_numbers("revisions")
    _insert_tasks(catalog, sql_in("batch", numbers), revision, pass_)
    return revision


def cancel(catalog: Transaction, task: Task) -> bool:
    """Remove a task from the ledger, and return whether it was there."""
    sql = "DELETE FROM tasks WHERE batch = ? AND revision = ?"
    return bool(catalog.execute(sql, task.batch, task.revision))


def has_task(catalog: Transaction, task: Task) -> bool:
    sql = "SELECT 1 FROM tasks WHERE batch = ? AND revision = ?"
    return bool(catalog.value(sql, task.batch, task.revision))


def has_tasks(catalog: Transaction) -> bool:
    return bool(catalog.value("SELECT 1 FROM tasks LIMIT 1"))


def needs_rescoring(catalog: Transaction) -> bool:
    """Return whether another filter than the one in use has scored any batch."""
    return bool(
        catalog.value(f"SELECT 1 FROM batches WHERE {filters.needs_rescoring(catalog)} LIMIT 1")
    )


def has_given_links(catalog: Transaction, batch: int) -> bool:
    return bool(catalog.value("SELECT given_links FROM batches WHERE batch = ?", batch))


def is_planned_in_passes(catalog: Transaction) -> bool:
    """Return whether the ledger has tasks, all of a `run`, and none that a service left."""
    operations = set(catalog.values("SELECT DISTINCT operation FROM tasks"))
    return bool(operations) and operations <= set(_RUN_PASSES)


def next_pass(catalog: Transaction) -> dict[Task, int]:
    """Return the tasks of the oldest revision, with the number of pairs in each."""
    rows = catalog.rows(
        "SELECT batch, tasks.revision, operation, pairs FROM tasks JOIN batches USING (batch) "
        "WHERE tasks.revision = (SELECT min(revision) FROM tasks) ORDER BY batch"
    )
    return {Task(batch, revision, pass_): pairs for batch, revision, pass_, pairs in rows}


def pair_counts(catalog: Transaction, members: Sequence[int]) -> tuple[int, int]:
    """Count the pairs in these batches, and those behind the model if they are aligned now."""
    sql = "SELECT total(pairs), total(pairs) FILTER (WHERE revision IS NULL) FROM batches WHERE"
    ((in_batches, new),) = catalog.rows(f"{sql} {sql_in('batch', members)}")
    return int(in_batches), catalog.counter("searchable_pairs") + int(new)


def pending_pairs(
    catalog: Transaction, corpus: str | None = None, first: int = 0, last: int | None = None
) -> int:
    """Count the pairs that are not yet searchable, in any given corpus and range of batches."""
    pending = "revision IS NULL AND batch BETWEEN ?2 AND coalesce(?3, batch)"
    if corpus is None:
        sql = f"SELECT total(pairs) FROM batches WHERE corpus IS NOT ?1 AND {pending}"
    else:
        sql = f"""
            SELECT total(slices.pairs)
            FROM batches CROSS JOIN slices USING (batch) CROSS JOIN inputs USING (input)
            WHERE batches.corpus IN (?1, '{SHARED}') AND inputs.corpus = ?1 AND {pending}
        """
    return int(catalog.value(sql, corpus, first, last))


def oldest_new_tasks(catalog: Transaction, limit: int) -> list[tuple[Task, str, bool]]:
    """Return tasks of batches that are not yet searchable, with the corpus and whether it is small.

    They are the oldest `limit` of every corpus's small batches, and as many of its large ones.
    """
    pending = "FROM batches INDEXED BY batches_pending"
    sql = f"""
        SELECT batch, tasks.revision {pending} CROSS JOIN tasks USING (batch)
        WHERE batches.revision IS NULL AND corpus = ? AND (load <= ?) = ? ORDER BY batch LIMIT ?
    """
    return sorted(
        (Task(batch, revision, Pass.AT_ONCE), corpus, is_small)
        for corpus in catalog.values(f"SELECT DISTINCT corpus {pending} WHERE revision IS NULL")
        for is_small in (True, False)
        for batch, revision in catalog.rows(sql, corpus, new_batches.SMALL_LOAD, is_small, limit)
    )


def record_alignment(catalog: Transaction, batch: int, pairs_at_alignment: int) -> None:
    """Record how many pairs were behind the model that a batch was aligned with."""
    catalog.execute(
        "UPDATE batches SET pairs_at_alignment = ? WHERE batch = ?", pairs_at_alignment, batch
    )


def commit(
    catalog: Transaction, result: "StoredResult", max_occurrences: int = entry_count.SMALL_CHANGE
) -> bool:
    """Replace a batch's contribution by its result, and merge into it any others that it covers.

    Returns False, and uses none of its files, for a duplicate or stale result. It is also stale if
    some of its pairs have been forgotten since, and a batch that is not searchable then gets a new
    task.
    """
    task = result.attempt.task
    members = manifest.batches(catalog, result.members)
    if not cancel(catalog, task):
        return False
    if sum(member.pairs for member in members) != result.pairs:
        add_tasks_for_new_batches(catalog)
        return False
    if result.phrases:
        catalog.insert("labels", "name", _new_labels(catalog, result.phrases.labels))
        columns = "occurrences = ?, has_labels = ?, unparsed = ?, scored_by = ?"
        occurrences, labels, unparsed, scored_by = result.phrases
        # The old occurrences are masked first, while the batch still has their number.
        contributions.drop_files(catalog, [task.batch], contributions.PHRASE_KINDS)
        sql = f"UPDATE batches SET {columns}, revision = ?, finished = coalesce(finished, ?)"
        values = occurrences, bool(labels), unparsed, scored_by, task.revision, time.time()
        catalog.execute(f"{sql} WHERE batch = ?", *values, task.batch)
    contributions.replace_files(catalog, task.batch, result.files)
    if result.both_trees is not None:
        sql = "UPDATE batches SET both_trees = ? WHERE batch = ?"
        catalog.execute(sql, result.both_trees, task.batch)
    if FileKind.PAIRS in result.files:
        _merge(catalog, members)
    if result.phrases:
        removed = [member for member in members if FileKind.OCCURRENCES in member.files]
        added = manifest.batches(catalog, [task.batch])
        entry_count.record_change(catalog, removed, added, max_occurrences=max_occurrences)
    return True


def _new_labels(catalog: Transaction, labels: Sequence[str]) -> list[tuple[str]]:
    known = set(catalog.values("SELECT name FROM labels")) if labels else set()
    return [(name,) for name in set(labels) - known]


def _merge(catalog: Transaction, members: Sequence[StoredBatch]) -> None:
    """Record that the first of some batches now has all their slices, and nothing else."""
    first, *others = numbers = [member.batch for member in members]
    sql = "SELECT sum(load * pairs / stored_pairs), max(given_trees) FROM batches WHERE"
    ((load, given_trees),) = catalog.rows(f"{sql} {sql_in('batch', numbers)}")
    slices = [part for member in members for part in member.slices]
    corpus = slices[0].corpus if len({part.corpus for part in slices}) == 1 else SHARED
    sql = "UPDATE batches SET load = ?, given_trees = ?, corpus = ? WHERE batch = ?"
    catalog.execute(sql, load, given_trees, corpus, first)
    contributions.drop_batches(catalog, others)
    new_batches.set_slices(catalog, first, [(part.input, part.pairs) for part in slices])


def _insert_tasks(catalog: Transaction, condition: str, revision: int, pass_: Pass) -> None:
    """Add a task for each batch that meets an SQL condition."""
    sql = f"INSERT INTO tasks SELECT batch, ?, ? FROM batches WHERE {condition}"
    catalog.execute(sql, revision, pass_.value)


def _clear(catalog: Transaction) -> None:
    """Empty the ledger, leaving the batches that had tasks in it due for alignment."""
    catalog.execute(f"UPDATE batches SET pairs_at_alignment = 0 WHERE {_TO_ALIGN}")
    catalog.execute("DELETE FROM tasks")
