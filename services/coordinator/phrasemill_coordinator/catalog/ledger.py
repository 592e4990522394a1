"""The ledger of tasks that are still to do, and the one transaction that commits each."""

import time
from collections.abc import Sequence
from typing import TYPE_CHECKING

from phrasemill.runtime.message import Task
from phrasemill.storage import batches, word_counts
from phrasemill.storage.database import Transaction, sql_in
from phrasemill.storage.resources import filters
from phrasemill.word_model.passes import Pass
from phrasemill_coordinator.catalog.realignment import realignment_limit

if TYPE_CHECKING:  # Its models are slow to build, and a verdict needs none.
    from phrasemill.messages.pipeline import BatchResult

# `run` takes all its batches through one of these before it starts the next. The last is only for
# batches that need none of the others.
_RUN_PASSES = (Pass.SEED, Pass.HMM, Pass.FINAL, Pass.SCORE)

_TO_ALIGN = f"batch IN (SELECT batch FROM tasks WHERE step != '{Pass.SCORE}')"


def plan_passes(store: Transaction) -> None:
    """Replace the ledger by the tasks of a `run`, with one revision for each pass.

    They are for the new batches, and for those that the data or the filter has outgrown.
    """
    _clear(store)
    pairs = store.value("SELECT sum(pairs) FROM batches") or 0
    is_due = f"aligned_at <= {realignment_limit(pairs)}"
    conditions = {
        Pass.SEED: f"{is_due} AND revision IS NULL",
        Pass.HMM: is_due,
        Pass.FINAL: is_due,
        Pass.SCORE: f"NOT {is_due} AND scored_by IS DISTINCT FROM {filters.in_use(store).id}",
    }
    first = store.take_numbers("revisions", len(_RUN_PASSES))
    for revision, pass_ in enumerate(_RUN_PASSES, first):
        _insert_tasks(store, conditions[pass_], revision, pass_)
    store.execute(f"UPDATE batches SET aligned_at = ? WHERE {_TO_ALIGN}", pairs)


def replan_passes(store: Transaction, numbers: Sequence[int]) -> None:
    """Start these batches again from the seed pass. The others wait for them to catch up.

    Call this only between two passes.
    """
    first = store.take_numbers("revisions", len(_RUN_PASSES))
    for revision, pass_ in enumerate(_RUN_PASSES, first):
        store.execute("UPDATE tasks SET revision = ? WHERE step = ?", revision, pass_.value)
        if pass_ is not Pass.SCORE:
            _insert_tasks(store, sql_in("batch", numbers), revision, pass_)


def plan_streaming(store: Transaction) -> None:
    """Replace the ledger by what a service starts from: one task for each new batch."""
    _clear(store)
    add_tasks_for_new_batches(store)


def add_tasks_for_new_batches(store: Transaction) -> None:
    """Add a task for each batch of a corpus that is not searchable, and has none."""
    sql = "FROM batches ANTI JOIN tasks USING (batch) SELECT batch WHERE revision IS NULL"
    add_tasks(store, store.numbers(f"{sql} AND corpus IS NOT NULL"), Pass.AT_ONCE)


def add_tasks(store: Transaction, numbers: Sequence[int], pass_: Pass) -> int:
    """Add a task for each of these batches, and return their revision."""
    revision = store.take_numbers("revisions")
    _insert_tasks(store, sql_in("batch", numbers), revision, pass_)
    return revision


def cancel(store: Transaction, task: Task) -> bool:
    """Remove a task from the ledger, and return whether it was there."""
    sql = "DELETE FROM tasks WHERE batch = ? AND revision = ?"
    return bool(store.value(sql, task.batch, task.revision))


def is_planned_in_passes(store: Transaction) -> bool:
    """Return whether the ledger has only the tasks of a `run`, and none that a service left."""
    return all(name in _RUN_PASSES for (name,) in store.rows("SELECT DISTINCT step FROM tasks"))


def next_pass(store: Transaction) -> dict[Task, int]:
    """Return the tasks of the oldest revision, with the number of pairs in each."""
    rows = store.rows(
        "SELECT batch, tasks.revision, step, pairs FROM tasks JOIN batches USING (batch) "
        "WHERE tasks.revision = (SELECT min(revision) FROM tasks) ORDER BY batch"
    )
    return {Task(batch, revision, pass_): pairs for batch, revision, pass_, pairs in rows}


def pair_counts(store: Transaction, members: Sequence[int]) -> tuple[int, int]:
    """Count the pairs in these batches, and those behind the model if they are aligned now."""
    is_member = sql_in("batch", members)
    sql = f"""
        SELECT coalesce(sum(pairs) FILTER ({is_member}), 0), coalesce(sum(pairs), 0) FROM batches
        WHERE revision IS NOT NULL OR {is_member}
    """
    ((in_batches, in_model),) = store.rows(sql)
    return in_batches, in_model


def pending_pairs(
    store: Transaction, corpus: str | None = None, first: int = 0, last: int | None = None
) -> int:
    """Count the pairs that are not yet searchable, in any given corpus and range of batches."""
    sql = """
        SELECT coalesce(sum(pairs), 0) FROM batches WHERE revision IS NULL
        AND corpus = coalesce(?, corpus) AND batch BETWEEN ? AND coalesce(?, batch)
    """
    return int(store.value(sql, corpus, first, last))


def oldest_new_tasks(
    store: Transaction, small_load: float, limit: int
) -> list[tuple[Task, str, bool]]:
    """Return tasks of batches that are not yet searchable, with the corpus and whether it is small.

    They are the oldest `limit` of every corpus's small batches, and as many of its large ones.
    """
    sql = """
        SELECT batch, tasks.revision, corpus, load <= ? AS is_small
        FROM tasks JOIN batches USING (batch) WHERE batches.revision IS NULL
        QUALIFY row_number() OVER (PARTITION BY corpus, is_small ORDER BY batch) <= ? ORDER BY batch
    """
    return [
        (Task(batch, revision, Pass.AT_ONCE), corpus, is_small)
        for batch, revision, corpus, is_small in store.rows(sql, small_load, limit)
    ]


def record_alignment(store: Transaction, batch: int, pairs_at_alignment: int) -> None:
    """Record how many pairs were behind the model that a batch was aligned with."""
    store.execute("UPDATE batches SET aligned_at = ? WHERE batch = ?", pairs_at_alignment, batch)


def commit(store: Transaction, result: "BatchResult", merged: Sequence[int] = ()) -> bool:
    """Replace a batch's contribution by its result, and merge the `merged` batches into it.

    Returns False, with no change, for a duplicate or stale result.
    """
    task, tokenized_text = result.attempt.task, result.expected_counts.tokenized_text
    if not cancel(store, task):
        return False
    if tokenized_text:
        batches.write_sentences(store, task.batch, tokenized_text)
    for layer, counts in result.expected_counts.word_counts.items():
        if not tokenized_text:  # A batch has no counts before it is tokenized.
            word_counts.retire(store, [task.batch, *merged], layer)
        word_counts.add(store, task.batch, layer, counts)
    if merged:
        batches.merge(store, task.batch, merged)
    if result.phrases:
        batches.replace_phrases(store, task.batch, result.phrases)
        sql = "UPDATE batches SET revision = ?, finished = coalesce(finished, ?) WHERE batch = ?"
        store.execute(sql, task.revision, time.time(), task.batch)
    return True


def _insert_tasks(store: Transaction, condition: str, revision: int, pass_: Pass) -> None:
    """Add a task for each batch that meets an SQL condition."""
    sql = f"INSERT INTO tasks SELECT batch, ?, ? FROM batches WHERE {condition}"
    store.execute(sql, revision, pass_.value)


def _clear(store: Transaction) -> None:
    """Empty the ledger, leaving the batches that had tasks in it due for alignment."""
    store.execute(f"UPDATE batches SET aligned_at = 0 WHERE {_TO_ALIGN}")
    store.execute("DELETE FROM tasks")
