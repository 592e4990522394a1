"""The jobs that take a stored batch through the pipeline, with its bulk data by reference.

The stages' own messages, in `pipeline.py`, carry their data. A job wraps one of those: the first is
loaded from the batch's files, a large one goes to the next stage through the store, and the last is
written as the batch's new files. Where a worker cannot reach the store, the data is *relayed*: it
travels inside the job, and the coordinator does the loading or the writing.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import chain
from typing import Any, NamedTuple

from phrasemill.batch.text import Text
from phrasemill.errors import StorageError, StoreUnavailableError
from phrasemill.messages.pipeline import (
    AlignRequest,
    BatchResult,
    ExpectedCounts,
    FilterRequest,
    Stage,
)
from phrasemill.runtime.message import Attempt, Message, pack, unpack
from phrasemill.settings import Settings
from phrasemill.storage.segments import reading, writing
from phrasemill.storage.segments.stored_batch import StoredBatch
from phrasemill.storage.segments.word_counts import sum_counts
from phrasemill.storage.store.base import FileWriter, Store
from phrasemill.storage.store.files import FileKind, FileRef
from phrasemill.storage.store.locations import StoreAddress, reachable_store
from phrasemill.word_model.passes import Pass

# A smaller message costs Redis less than a file costs the store.
MAX_INLINE_BYTES = 256 << 10
# What a pair counts as towards a job's deadline. A parser may take a tenth of a second for one.
_BYTES_PER_PAIR = 1 << 10
_ENCODER_FACTOR = 4  # A large encoder may take several times that for a long pair.


class BatchPlan(NamedTuple):
    """What is to be done to a stored batch, and where its files are."""

    pass_: Pass
    settings: Settings
    members: list[StoredBatch]  # The batch, and then any that are to become part of it.
    given_links: bool
    store: StoreAddress
    writer: str
    relayed: list[str]  # The kinds of worker that are to get their data inside the job.

    @property
    def renumbers_pairs(self) -> bool:
        """Return whether the batch gains pairs, or loses forgotten ones."""
        return len(self.members) > 1 or not self.members[0].is_whole


class BatchJob(Message):
    """A plan, with a stage's request or the last stage's result. This class is for the latter."""

    plan: BatchPlan
    payload: bytes | FileRef | None = None  # None if the request is to be loaded.
    without_store: tuple[str, ...] = ()  # The kinds of worker so far that could not reach it.

    @property
    def input_bytes(self) -> int:
        factor = _ENCODER_FACTOR if self.plan.settings.encoder else 1
        return factor * _BYTES_PER_PAIR * sum(member.pairs for member in self.plan.members)


class AlignJob(BatchJob):
    recipient = Stage.ALIGNER


class ExtractJob(BatchJob):
    recipient = Stage.EXTRACTOR


class FilterJob(BatchJob):
    recipient = Stage.FILTER


JOBS = {job.recipient: job for job in (AlignJob, ExtractJob, FilterJob, BatchJob)}


class PhraseSummary(NamedTuple):
    """What the catalog records of a batch's occurrences."""

    occurrences: int
    labels: list[str]
    unparsed: int
    scored_by: int


class StoredResult(Message):
    """A batch's contribution, which is in the store and has only to be committed."""

    members: list[int]
    pairs: int
    files: dict[FileKind, FileRef]
    both_trees: bool | None  # None unless the tokens are among the files.
    phrases: PhraseSummary | None
    without_store: tuple[str, ...] = ()


def with_store(kind: str, handle: Callable[[Any], Message]) -> Callable[[Any], Message]:
    """Extend a worker's handler, so that it also takes the jobs that wrap its requests."""

    def handle_job(job: Message) -> Message:
        if not isinstance(job, BatchJob):
            return handle(job)
        store = reachable_store(job.plan.store)
        without_store = job.without_store if store else (*job.without_store, kind)
        reply = handle(_unwrap(job, store))
        if store and isinstance(job.payload, FileRef):
            with suppress(StorageError):  # Garbage collection will.
                store.delete([job.payload.path])
        if store and isinstance(reply, BatchResult):
            with suppress(StorageError):  # The coordinator will try, and can report it.
                return store_result(store, job.plan, reply, without_store)
        payload: bytes | FileRef = (data := pack(reply))
        is_relayed = reply.recipient is None or reply.recipient in job.plan.relayed
        if store and len(data) > MAX_INLINE_BYTES and not is_relayed:
            with suppress(StorageError):
                payload = FileWriter(store, job.plan.writer).write(FileKind.SCRATCH, data)
        return JOBS[reply.recipient](
            attempt=job.attempt, plan=job.plan, payload=payload, without_store=without_store
        )

    return handle_job


def load_request(store: Store, attempt: Attempt, plan: BatchPlan) -> AlignRequest | FilterRequest:
    """Return the request of a plan's first stage, from the batch's files."""
    if plan.pass_ is Pass.SCORE:
        (batch,) = plan.members
        return FilterRequest(
            attempt=attempt,
            text=reading.sentences(store, batch),
            expected_counts=ExpectedCounts({}, None),
            alignment=reading.alignment(store, batch),
            candidates=reading.occurrences(store, batch, has_rules=plan.settings.has_rules)[0],
            tokenizer=plan.settings.tokenizer,
        )
    request, superseded = load_text(store, attempt, plan), {}
    for layer in set(plan.pass_.reads) & set(plan.pass_.writes):
        files = filter(None, (m.files.get(FileKind.counts_of(layer)) for m in plan.members))
        superseded[layer] = sum_counts(store, [(file, 1) for file in files]).to_bytes()
    return request.model_copy(update={"superseded": superseded})


def load_text(store: Store, attempt: Attempt, plan: BatchPlan) -> AlignRequest:
    """Return a request to align a plan's pairs, as if the model had none of their counts."""
    options = {"with_links": plan.given_links, "has_encoder": bool(plan.settings.encoder)}
    texts = [reading.text_to_align(store, member, **options) for member in plan.members]
    return AlignRequest(
        attempt=attempt,
        pass_=plan.pass_,
        settings=plan.settings,
        text=_concatenate(texts),
        is_tokenized=FileKind.TOKENS in plan.members[0].files,
    )


def store_result(
    store: Store, plan: BatchPlan, result: BatchResult, without_store: tuple[str, ...] = ()
) -> StoredResult:
    """Write a batch's contribution as files, and return what the coordinator commits."""
    batch, (word_counts, tokens) = plan.members[0].batch, result.expected_counts
    contents = {FileKind.counts_of(layer): data for layer, data in word_counts.items()}
    if plan.renumbers_pairs:
        pairs = [pair for member in plan.members for pair in reading.pairs(store, member)]
        contents[FileKind.PAIRS] = writing.pairs_file(pairs)
        tokens = tokens or load_text(store, result.attempt, plan).text
    both_trees = summary = None
    if tokens:
        contents[FileKind.TOKENS] = writing.tokens_file(batch, tokens)
        contents[FileKind.TEXT] = writing.text_file(tokens)
        trees = zip(tokens.source_trees or (), tokens.target_trees or (), strict=False)
        both_trees = any(map(all, trees))
    if phrases := result.phrases:
        candidates = phrases.candidates
        contents[FileKind.LINKS] = writing.links_file(batch, phrases.links, phrases.pair_scores)
        contents[FileKind.OCCURRENCES] = writing.occurrences_file(batch, candidates, phrases.scores)
        contents[FileKind.ALIGNMENT] = phrases.alignment
        labels = candidates.syntax.names[1:] if candidates.syntax else []
        summary = PhraseSummary(len(phrases.scores), labels, candidates.unparsed, phrases.scored_by)
    writer = FileWriter(store, plan.writer)
    return StoredResult(
        attempt=result.attempt,
        members=[member.batch for member in plan.members],
        pairs=sum(member.pairs for member in plan.members),
        files={kind: writer.write(kind, data) for kind, data in contents.items()},
        both_trees=both_trees,
        phrases=summary,
        without_store=without_store,
    )


def _unwrap(job: BatchJob, store: Store | None) -> Message:
    if isinstance(job.payload, bytes):
        return unpack(job.payload)
    if not store:
        raise StoreUnavailableError("The worker cannot reach the store.")
    if job.payload:
        return unpack(store.read(job.payload))
    return load_request(store, job.attempt, job.plan)


def _concatenate(texts: Sequence[Text]) -> Text:
    """Join batches' text. Where only some have trees, the others' are empty."""

    def column(k: int) -> Any:
        if all(text[k] is None for text in texts):
            return None
        return list(chain.from_iterable(text[k] or [""] * len(text.source) for text in texts))

    return Text._make(map(column, range(len(Text._fields))))
