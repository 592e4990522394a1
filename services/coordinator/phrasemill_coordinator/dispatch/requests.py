"""Builds the job with which an attempt at a batch's task starts."""

from collections.abc import Sequence

from phrasemill.batch.text import Text
from phrasemill.messages.batch_jobs import JOBS, BatchPlan, load_request, load_text
from phrasemill.messages.pipeline import Stage
from phrasemill.runtime.message import Attempt, Message, Task, pack
from phrasemill.storage import manifest
from phrasemill.storage.database import Transaction
from phrasemill.storage.metadata import stored_settings
from phrasemill.storage.store.base import Store
from phrasemill.storage.store.locations import StoreAddress
from phrasemill.word_model.passes import Pass
from phrasemill_coordinator.catalog import ledger

# A probe's control. It mixes scripts, so that a worker with a broken segmenter fails on it too.
_CONTROL = "人工智能 的 發展 , in 2 étapes 。"


def batch_plan(
    catalog: Transaction,
    task: Task,
    merged: Sequence[int],
    store: StoreAddress,
    writer: str,
    relayed: Sequence[str] = (),
) -> BatchPlan | None:
    """Return the plan for a task of the ledger, or None if the task no longer applies.

    The pairs of the `merged` batches follow the task's own.
    """
    members, pass_ = manifest.batches(catalog, [task.batch, *merged]), Pass(task.operation)
    if not ledger.has_task(catalog, task) or len(members) <= len(merged):
        return None
    given_links = ledger.has_given_links(catalog, task.batch)
    settings = stored_settings(catalog)
    plan = BatchPlan(pass_, settings, members, given_links, store, writer, list(relayed))
    # A batch that has lost pairs since its task was made needs all three passes.
    return None if plan.renumbers_pairs and pass_ is not Pass.AT_ONCE else plan


def first_job(store: Store, attempt: Attempt, plan: BatchPlan, part: range | None) -> Message:
    """Return the job for a plan's first stage. With a `part`, it is a probe of those pairs."""
    if part:
        whole = load_text(store, attempt, plan)
        control = {"text": Text([_CONTROL], [_CONTROL]), "is_tokenized": False}
        text = whole.text.select(slice(part.start, part.stop))
        return whole.model_copy(
            update={"text": text, "control": pack(whole.model_copy(update=control))}
        )
    stage = Stage.FILTER if plan.pass_ is Pass.SCORE else Stage.ALIGNER
    payload = pack(load_request(store, attempt, plan)) if stage in plan.relayed else None
    return JOBS[stage](attempt=attempt, plan=plan, payload=payload)
