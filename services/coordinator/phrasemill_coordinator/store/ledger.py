"""The tasks that are still to do, and the one transaction that settles each."""

from phrasemill.queues.messages import Learnt, Phrases
from phrasemill.words import schedule
from phrasemill.words.schedule import MOST_PASSES, Standing, Step, Task
from phrasemill_coordinator.store import batches, word_counts
from phrasemill_coordinator.store.database import Transaction


def plan(store: Transaction) -> None:
    """Enter every task that the new batches call for. The ledger must be empty."""
    pairs = store.value("SELECT sum(pairs) FROM batches") or 0
    standings = store.rows("SELECT batch, given_links, aligned_at FROM batches ORDER BY batch")
    first_wave = store.take_numbers("waves", MOST_PASSES)
    if tasks := schedule.plan(map(Standing._make, standings), pairs, first_wave):
        store.insert("tasks", dict(zip(Task._fields, zip(*tasks, strict=True), strict=True)))
        store.run(
            "UPDATE batches SET aligned_at = ? WHERE batch IN (FROM tasks SELECT batch)", pairs
        )


def waves(store: Transaction) -> list[int]:
    return [wave for (wave,) in store.rows("SELECT DISTINCT revision FROM tasks ORDER BY 1")]


def tasks(store: Transaction, wave: int) -> dict[Task, int]:
    """A wave's unfinished tasks, and the number of pairs in each."""
    rows = store.rows(
        "SELECT batch, step, pairs FROM tasks JOIN batches USING (batch) "
        "WHERE tasks.revision = ? ORDER BY batch",
        wave,
    )
    return {Task(batch, wave, Step(step)): pairs for batch, step, pairs in rows}


def commit(store: Transaction, task: Task, learnt: Learnt, phrases: Phrases | None) -> bool:
    """Replace the batch's contribution. False, with no change, for a duplicate or stale result."""
    sql = "DELETE FROM tasks WHERE batch = ? AND revision = ?"
    if not store.value(sql, task.batch, task.revision):
        return False
    word_counts.replace(store, task.batch, task.revision, learnt.word_counts)
    if learnt.cut:
        batches.write_sentences(store, task.batch, learnt.cut)
    if phrases:
        batches.replace_phrases(store, task.batch, *phrases)
        store.run("UPDATE batches SET revision = ? WHERE batch = ?", task.revision, task.batch)
    return True
