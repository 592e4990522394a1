"""The tasks that are still to do, and the one transaction that settles each."""

import time
from collections.abc import Sequence

from phrasemill.runtime.message import (
    AlignRequest,
    BatchResult,
    ExpectedCounts,
    FilterRequest,
    Ticket,
)
from phrasemill.settings import Settings
from phrasemill.storage import batches, word_counts
from phrasemill.storage.database import Transaction, sql_in
from phrasemill.storage.resources import filters
from phrasemill.word_model import passes
from phrasemill.word_model.passes import EVERY_WAVE, WAVES, Pass, Standing, Task

_TO_ALIGN = f"batch IN (SELECT batch FROM tasks WHERE step != '{Pass.SCORE}')"


def plan_passes(store: Transaction) -> None:
    """Replace the ledger by the waves that `run` makes."""
    _reopen(store)
    pairs = store.value("SELECT sum(pairs) FROM batches") or 0
    rows = store.rows(
        "SELECT batch, revision IS NULL, aligned_at, scored_by = ? FROM batches ORDER BY batch",
        filters.in_use(store).id,
    )
    first = store.take_numbers("revisions", len(EVERY_WAVE))
    if tasks := passes.plan(map(Standing._make, rows), pairs, first):
        store.insert(
            "tasks", dict(zip(("batch", "revision", "step"), zip(*tasks, strict=True), strict=True))
        )
        store.execute(f"UPDATE batches SET aligned_at = ? WHERE {_TO_ALIGN}", pairs)


def replan_passes(store: Transaction, afresh: Sequence[int]) -> None:
    """Between two waves, start these batches again. The others wait for them to catch up."""
    first = store.take_numbers("revisions", len(EVERY_WAVE))
    for revision, step in enumerate(EVERY_WAVE, first):
        store.execute("UPDATE tasks SET revision = ? WHERE step = ?", revision, step.value)
        _add(store, afresh if step in WAVES else (), revision, step)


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
    _add(store, numbers, revision, step)
    return revision


def cancel(store: Transaction, task: Task) -> bool:
    """False if it was not in the ledger."""
    sql = "DELETE FROM tasks WHERE batch = ? AND revision = ?"
    return bool(store.value(sql, task.batch, task.revision))


def is_planned_in_passes(store: Transaction) -> bool:
    """False if a service left tasks of its own."""
    return all(step in EVERY_WAVE for (step,) in store.rows("SELECT DISTINCT step FROM tasks"))


def revisions(store: Transaction) -> list[int]:
    return store.numbers("SELECT DISTINCT revision FROM tasks ORDER BY 1")


def tasks(store: Transaction, wave: int) -> dict[Task, int]:
    """A wave's unfinished tasks, and the number of pairs in each."""
    rows = store.rows(
        "SELECT batch, step, pairs FROM tasks JOIN batches USING (batch) "
        "WHERE tasks.revision = ? ORDER BY batch",
        wave,
    )
    return {Task(batch, wave, Pass(step)): pairs for batch, step, pairs in rows}


def pair_counts(store: Transaction, members: Sequence[int]) -> tuple[int, int]:
    """The pairs in these batches, and those behind the model if they are aligned now."""
    theirs = sql_in("batch", members)
    sql = f"""
        SELECT coalesce(sum(pairs) FILTER ({theirs}), 0), coalesce(sum(pairs), 0) FROM batches
        WHERE revision IS NOT NULL OR {theirs}
    """
    ((own, behind),) = store.rows(sql)
    return own, behind


def request(
    store: Transaction, ticket: Ticket, settings: Settings, absorbed: Sequence[int] = ()
) -> AlignRequest:
    """The pairs of the `absorbed` batches follow the task's own."""
    task = ticket.task
    members = [task.batch, *absorbed]
    text, is_cut = batches.text_to_align(store, members)
    superseded = {
        layer: word_counts.of_batches(store, members, layer).to_bytes()
        for layer in task.pass_.writes
        if is_cut and layer in task.pass_.reads
    }
    return AlignRequest(
        ticket=ticket, settings=settings, text=text, is_tokenized=is_cut, superseded=superseded
    )


def request_to_score(store: Transaction, ticket: Ticket) -> FilterRequest | None:
    """None if the batch has gone."""
    batch = ticket.task.batch
    if not (text := batches.sentences(store, batch)).source:
        return None
    return FilterRequest(
        ticket=ticket,
        text=text,
        expected_counts=ExpectedCounts({}, None),
        alignment=batches.alignment(store, batch),
        candidates=batches.occurrences(store, batch)[0],
    )


def commit(store: Transaction, result: BatchResult, absorbed: Sequence[int] = ()) -> bool:
    """Replace the batch's contribution. False, with no change, for a duplicate or stale result."""
    batch, revision, _ = result.ticket.task
    if not cancel(store, result.ticket.task):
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


def _add(store: Transaction, numbers: Sequence[int], revision: int, step: Pass) -> None:
    sql = f"INSERT INTO tasks SELECT batch, ?, ? FROM batches WHERE {sql_in('batch', numbers)}"
    store.execute(sql, revision, step.value)


def _reopen(store: Transaction) -> None:
    """Empty the ledger, leaving the batches that had tasks in it due for alignment."""
    store.execute(f"UPDATE batches SET aligned_at = 0 WHERE {_TO_ALIGN}")
    store.execute("DELETE FROM tasks")
