"""Takes pairs that trickle in: from HTTP, the Redis list and followed files."""

import hashlib
import threading
import time
from collections import defaultdict
from collections.abc import Sequence
from concurrent.futures import Future
from typing import Any, NamedTuple

from phrasemill.api.replies import Receipt, Rejection
from phrasemill.errors import ConflictError
from phrasemill.formats.pairs import Pair, Reject
from phrasemill.storage.database import Transaction
from phrasemill.storage.segments.writing import NewBatch, divide_into_batches
from phrasemill.word_model.passes import Pass
from phrasemill_coordinator.catalog import ledger
from phrasemill_coordinator.catalog.inputs import corpora, new_batches, post_receipts
from phrasemill_coordinator.catalog.inputs.post_receipts import StoredReceipt
from phrasemill_coordinator.live.live_workspace import LiveWorkspace

_PRUNE_SECONDS = 3600
# With several clients at work, about the time that they need to come back with their next posts.
_GATHER_SECONDS = 0.01
# Small posts share batches while they have come for many corpora within this time.
_CROWD_SECONDS = 2.0


class PositionChange(NamedTuple):
    """A change in how far a source has been read, committed together with the pairs.

    The post is refused unless the stored position is still `before`.
    """

    name: str  # Of the metadata that holds the position.
    before: Any
    after: Any


class Post(NamedTuple):
    """Pairs and rejects that arrive together, with any idempotency key and change of position."""

    corpus: str
    origin: str  # Stands for a file's name.
    items: Sequence[Pair | Reject]
    key: str | None = None
    move: PositionChange | None = None


class Posts:
    """Stores posts by group commit, filling up batches that no worker has seen yet."""

    def __init__(self, live: LiveWorkspace) -> None:
        self._live = live
        self._waiting: list[tuple[Post, Future[Receipt]]] = []
        self._condition = threading.Condition()
        self._is_writing = self._was_crowded = False
        # By input, or None for the shared one. No worker has seen these, so they may grow.
        self._open_batches: dict[int | None, int] = {}
        self._shared_loads: dict[int, float] = {}  # By input: its part of the open shared batch.
        self._small_posts: dict[int, float] = {}  # When each input last had one, the latest last.
        self._last_pruned = 0.0

    def accept(self, *posts: Post) -> list[Receipt]:
        """Store posts in one transaction, and return their receipts once they are on disk.

        The thread that gets to write also writes the posts that came while it waited, so that many
        clients share one transaction.
        """
        self._live.check_disk_space()
        futures = [Future[Receipt]() for _ in posts]
        with self._condition:
            self._waiting += zip(posts, futures, strict=True)
            self._condition.wait_for(lambda: futures[-1].done() or not self._is_writing)
            is_writer = not futures[-1].done()
            self._is_writing |= is_writer
        if is_writer:
            try:
                time.sleep(_GATHER_SECONDS if self._was_crowded else 0)
                with self._live.write_lock:
                    with self._condition:
                        group, self._waiting = self._waiting, []
                    self._write(group)
                    self._was_crowded = len(group) + len(self._waiting) > len(posts)
            finally:
                with self._condition:
                    self._is_writing = False
                    self._condition.notify_all()
        return [future.result() for future in futures]

    def close_batch(self, batch: int) -> None:
        """Stop adding pairs to a batch, since it is about to be sent to the workers."""
        with self._live.write_lock:
            self._open_batches = {n: b for n, b in self._open_batches.items() if b != batch}

    def _write(self, group: list[tuple[Post, Future[Receipt]]]) -> None:
        """Commit a group of posts, and give each one's future its receipt or its error."""
        posts = [post for post, _ in group]
        try:
            with self._live.write_transaction() as catalog:
                outcomes = self._store(catalog, posts)
        except Exception as error:
            self._open_batches = {}  # Some may have been rolled back.
            outcomes = [error] * len(group)
        for (_, future), outcome in zip(group, outcomes, strict=True):
            if isinstance(outcome, Exception):
                future.set_exception(outcome)
            else:
                future.set_result(outcome)

    def _store(self, catalog: Transaction, posts: list[Post]) -> list[Receipt | Exception]:
        """Store the posts that are neither repeats nor in conflict, and return each outcome."""
        keys = [None if p.key is None else _fingerprint((p.corpus, p.key)) for p in posts]
        known = post_receipts.find(catalog, list(filter(None, keys)))
        outcomes: list[Receipt | Exception] = []
        streams = defaultdict(list)
        for post, key in zip(posts, keys, strict=True):
            receipt, digest = _receipt(post), _fingerprint(post.items) if key else 0
            if key in known:
                first_digest, first_receipt = known[key]
                outcomes.append(first_receipt if first_digest == digest else _key_reused(post))
            elif post.move and (now := catalog.get_metadata(post.move.name)) != post.move.before:
                outcomes.append(_position_conflict(post, now))
            else:
                outcomes.append(receipt)
                streams[post.corpus, post.origin].append((post, receipt, key, digest))
                if key:
                    known[key] = digest, receipt
                if post.move:
                    catalog.set_metadata(post.move.name, post.move.after)
        new_receipts = []
        for (corpus, origin), members in streams.items():
            items = [item for post, *_ in members for item in post.items]
            batches = self._add(catalog, corpus, origin, items)
            for _, receipt, key, digest in members:
                receipt.batches = batches if receipt.accepted else None
                if key:
                    reply = receipt.model_dump_json()
                    new_receipts.append(StoredReceipt(key, corpus, digest, reply, time.time()))
        post_receipts.add(catalog, new_receipts)
        if time.time() - self._last_pruned > _PRUNE_SECONDS:
            self._last_pruned = time.time()
            post_receipts.drop_expired(catalog)
        return outcomes

    def _add(
        self, catalog: Transaction, corpus: str, origin: str, items: list[Pair | Reject]
    ) -> tuple[int, int] | None:
        """Store one stream's items, and return the first and last batch that got any pairs."""
        number = corpora.stream_input(catalog, corpus, origin)
        pairs = [item for item in items if isinstance(item, Pair)]
        new_batches.add_rejects(
            catalog, number, [item for item in items if isinstance(item, Reject)]
        )
        batches = []
        for group in divide_into_batches(pairs, self._live.settings):
            new = NewBatch.of(group, self._live.settings)
            key = None if self._shares(number, new.load) else number
            opened = self._open_batches.get(key)
            batch = self._open_batches[key] = new_batches.add_to_inbox(
                catalog, opened, number, group, new
            )
            corpora.admit_batches(catalog, [batch], corpus)
            if batch != opened:
                ledger.add_tasks(catalog, [batch], Pass.AT_ONCE)
            if key is None:
                if batch != opened:
                    self._shared_loads.clear()
                self._shared_loads[number] = self._shared_loads.get(number, 0) + new.load
            batches.append(batch)
        return (min(batches), max(batches)) if batches else None

    def _shares(self, number: int, load: float) -> bool:
        """Return whether an input's new pairs go into the batch that many small corpora share.

        One that posts much keeps batches of its own, so that it has to take turns with the others.
        """
        own = self._shared_loads.get(number, 0) if None in self._open_batches else 0
        if number in self._open_batches or own + load > new_batches.SMALL_LOAD:
            return False
        self._small_posts.pop(number, None)
        self._small_posts[number] = time.monotonic()
        if len(self._small_posts) <= new_batches.MAX_APART:
            return False
        oldest = self._small_posts.pop(next(iter(self._small_posts)))
        return time.monotonic() - oldest < _CROWD_SECONDS


def _receipt(post: Post) -> Receipt:
    rejected = [
        Rejection(index=index, reason=item.reason)
        for index, item in enumerate(post.items)
        if isinstance(item, Reject)
    ]
    return Receipt(accepted=len(post.items) - len(rejected), rejected=rejected)


def _key_reused(post: Post) -> ConflictError:
    return ConflictError(
        f"Idempotency-Key {post.key!r} was used for other pairs. Give each new post a new key."
    )


def _position_conflict(post: Post, position: object) -> ConflictError:
    if position is None:
        return ConflictError(
            f"Corpus {post.corpus!r} was forgotten or replaced. "
            f"Following {post.origin} again would read it from the top."
        )
    return ConflictError(f"Something else is reading {post.origin}. Stop one of the two.")


def _fingerprint(value: object) -> int:
    """Return a hash of 63 bits that is never 0."""
    return int.from_bytes(hashlib.sha256(ascii(value).encode()).digest()[:8]) >> 1 or 1
