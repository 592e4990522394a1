"""Builds the request with which an attempt at a batch's task starts."""

from collections.abc import Sequence
from functools import partial

from phrasemill.batch.text import Text
from phrasemill.messages.pipeline import AlignRequest, ExpectedCounts, FilterRequest
from phrasemill.runtime.message import Attempt, Message, pack
from phrasemill.storage import batches, word_counts
from phrasemill.storage.database import Transaction
from phrasemill.storage.metadata import stored_settings
from phrasemill.word_model.passes import Pass

# A probe's control. It mixes scripts, so that a worker with a broken segmenter fails on it too.
_CONTROL = "人工智能 的 發展 , in 2 étapes 。"


def batch_request(
    store: Transaction, attempt: Attempt, merged: Sequence[int] = (), part: range | None = None
) -> Message | None:
    """Return the request for a task of the ledger, or None if its batch has been forgotten.

    The pairs of the `merged` batches follow the task's own. With a `part`, it is a probe of those
    pairs alone.
    """
    pass_, members = Pass(attempt.task.operation), [attempt.task.batch, *merged]
    if pass_ is Pass.SCORE and not part:
        return _score_request(store, attempt)
    text, is_tokenized = batches.text_to_align(store, members)
    if not text.source:
        return None
    request = partial(AlignRequest, attempt=attempt, pass_=pass_, settings=stored_settings(store))
    if part:
        text = text.select(slice(part.start, part.stop))
        control = pack(request(text=Text([_CONTROL], [_CONTROL])))
        return request(text=text, is_tokenized=is_tokenized, control=control)
    superseded = {
        layer: word_counts.sum_batches(store, members, layer).to_bytes()
        for layer in pass_.writes
        if is_tokenized and layer in pass_.reads
    }
    return request(text=text, is_tokenized=is_tokenized, superseded=superseded)


def _score_request(store: Transaction, attempt: Attempt) -> FilterRequest | None:
    """Return the request to score a batch's stored candidates again, or None if it has gone."""
    batch = attempt.task.batch
    if not (text := batches.sentences(store, batch)).source:
        return None
    return FilterRequest(
        attempt=attempt,
        text=text,
        expected_counts=ExpectedCounts({}, None),
        alignment=batches.alignment(store, batch),
        candidates=batches.occurrences(store, batch)[0],
    )
