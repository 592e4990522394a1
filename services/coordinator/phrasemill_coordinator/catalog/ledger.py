"""The tasks that are still to do, and the one transaction that settles each."""

import time
from collections.abc import Sequence

from phrasemill.messages.pipeline import BatchResult
from phrasemill.runtime.message import Task
from phrasemill.storage import batches, word_counts
from phrasemill.storage.database import Transaction, sql_in
from phrasemill.storage.resources import filters
from phrasemill.word_model.passes import Pass
from phrasemill_coordinator.catalog.realignment import realignment_limit

# `run` takes all its batches through one of these before it starts the next.
_ALIGNMENT_PASSES = (Pass.SEED, Pass.HMM, Pass.FINAL)
# The batches that need none of those may still need this last.
_RUN_PASSES = (*_ALIGNMENT_PASSES, Pass.SCORE)

_TO_ALIGN = f"batch IN (SELECT batch FROM tasks WHERE step != '{Pass.SCORE}')"


def plan_passes(store: Transaction) -> None:
    """Replace the ledger by the tasks of a `run`, with one revision for each pass.

    They are for the new batches, and for those that the data or the filter has outgrown.
    """
    _reopen(store)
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
        _add(store, conditions[pass_], revision, pass_)
    store.execute(f"UPDATE batches SET aligned_at = ? WHERE {_TO_ALIGN}", pairs)


def replan_passes(store: Transaction, afresh: Sequence[int]) -> None:
    """Between two waves, start these batches again. The others wait for them to catch up."""
    first = store.take_numbers("revisions", len(_RUN_PASSES))
    for revision, step in enumerate(_RUN_PASSES, first):
        store.execute("UPDATE tasks SET revision = ? WHERE step = ?", revision, step.value)
        if step in _ALIGNMENT_PASSES:
            _add(store, sql_in("batch", afresh), revision, step)


def plan_streaming(store: Transaction) -> None:
    """Replace the ledger by what a service starts from: one task for each new batch."""
    _reopen(store)
    add_tasks_for_new_batches(store)


def add_tasks_for_new_batches(store: Transaction) -> None:
    """Add a task for each batch of a corpus that is not searchable, and has none."""
    sql = "FROM batches ANTI JOIN tasks USING (batch) SELECT batch WHERE revision IS NULL"
    add_tasks(store, store.numbers(f"{sql} AND corpus IS NOT NULL"), Pass.AT_ONCE)


def add_tasks(store: Transaction, numbers: Sequence[int], step: Pass) -> int:
    """Add a task for each of these batches. Returns their revision."""
    revision = store.take_numbers("revisions")
    _add(store, sql_in("batch", numbers), revision, step)
    return revision


def cancel(store: Transaction, task: Task) -> bool:
    """False if it was not in the ledger."""
    sql = "DELETE FROM tasks WHERE batch = ? AND revision = ?"
    return bool(store.value(sql, task.batch, task.revision))


def is_planned_in_passes(store: Transaction) -> bool:
    """False if a service left tasks of its own."""
    return all(step in _RUN_PASSES for (step,) in store.rows("SELECT DISTINCT step FROM tasks"))


def next_pass(store: Transaction) -> dict[Task, int]:
    """Return the tasks of the oldest revision, with the number of pairs in each."""
    rows = store.rows(
        "SELECT batch, tasks.revision, step, pairs FROM tasks JOIN batches USING (batch) "
        "WHERE tasks.revision = (SELECT min(revision) FROM tasks) ORDER BY batch"
    )
    return {Task(batch, revision, step): pairs for batch, revision, step, pairs in rows}


def pair_counts(store: Transaction, members: Sequence[int]) -> tuple[int, int]:
    """The pairs in these batches, and those behind the model if they are aligned now."""
    theirs = sql_in("batch", members)
    sql = f"""
        SELECT coalesce(sum(pairs) FILTER ({theirs}), 0), coalesce(sum(pairs), 0) FROM batches
        WHERE revision IS NOT NULL OR {theirs}
    """
    ((own, behind),) = store.rows(sql)
    return own, behind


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
    store: Transaction, small_load: float, each: int
) -> list[tuple[Task, str, bool]]:
    """Return tasks of batches that are not yet searchable, with the corpus and whether it is small.

    They are the oldest `each` of every corpus's small batches, and as many of its large ones.
    """
    sql = """
        SELECT batch, tasks.revision, corpus, load <= ? AS is_small
        FROM tasks JOIN batches USING (batch) WHERE batches.revision IS NULL
        QUALIFY row_number() OVER (PARTITION BY corpus, is_small ORDER BY batch) <= ? ORDER BY batch
    """
    return [
        (Task(batch, revision, Pass.AT_ONCE), corpus, is_small)
        for batch, revision, corpus, is_small in store.rows(sql, small_load, each)
    ]


def record_alignment(store: Transaction, batch: int, pairs_at_alignment: int) -> None:
    """Record how many pairs were behind the model that a batch was aligned with."""
    store.execute("UPDATE batches SET aligned_at = ? WHERE batch = ?", pairs_at_alignment, batch)


def commit(store: Transaction, result: BatchResult, absorbed: Sequence[int] = ()) -> bool:
    """Replace the batch's contribution. False, with no change, for a duplicate or stale result."""
    batch, revision, _ = result.attempt.task
    if not cancel(store, result.attempt.task):
        return False
    if result.expected_counts.tokenized_text:
        batches.write_sentences(store, batch, result.expected_counts.tokenized_text)
    for layer, counts in result.expected_counts.word_counts.items():
        if not result.expected_counts.tokenized_text:  # A batch has no counts before it is cut.
            word_counts.retire(store, [batch, *absorbed], layer)
        word_counts.add(store, batch, layer, counts)
    if absorbed:
        batches.merge(store, batch, absorbed)
    if result.phrases:
        batches.replace_phrases(store, batch, result.phrases)
        sql = "UPDATE batches SET revision = ?, finished = coalesce(finished, ?) WHERE batch = ?"
        store.execute(sql, revision, time.time(), batch)
    return True


def _add(store: Transaction, condition: str, revision: int, step: Pass) -> None:
    sql = f"INSERT INTO tasks SELECT batch, ?, ? FROM batches WHERE {condition}"
    store.execute(sql, revision, step.value)


def _reopen(store: Transaction) -> None:
    """Empty the ledger, leaving the batches that had tasks in it due for alignment."""
    store.execute(f"UPDATE batches SET aligned_at = 0 WHERE {_TO_ALIGN}")
    store.execute("DELETE FROM tasks")
