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
from phrasemill.word_model.passes import Pass
from phrasemill_coordinator.catalog import corpora, ledger, post_receipts
from phrasemill_coordinator.catalog.post_receipts import StoredReceipt
from phrasemill_coordinator.live.live_workspace import LiveWorkspace

_PRUNE_SECONDS = 3600
# With several clients at work, about the time that they need to come back with their next posts.
_GATHER_SECONDS = 0.01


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
        self._open_batches: dict[int, int] = {}  # By input. No worker has seen it, so it may grow.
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

    def seal(self, batch: int) -> None:
        """Stop adding pairs to a batch, since it is about to be sent to the workers."""
        with self._live.write_lock:
            self._open_batches = {n: b for n, b in self._open_batches.items() if b != batch}

    def _write(self, group: list[tuple[Post, Future[Receipt]]]) -> None:
        """Commit a group of posts, and give each one's future its receipt or its error."""
        posts = [post for post, _ in group]
        try:
            with self._live.ingest_transaction(i for post in posts for i in post.items) as store:
                outcomes = self._store(store, posts)
        except Exception as error:
            self._open_batches = {}  # Some may have been rolled back.
            outcomes = [error] * len(group)
        for (_, future), outcome in zip(group, outcomes, strict=True):
            if isinstance(outcome, Exception):
                future.set_exception(outcome)
            else:
                future.set_result(outcome)

    def _store(self, store: Transaction, posts: list[Post]) -> list[Receipt | Exception]:
        """Store the posts that are neither repeats nor in conflict, and return each outcome."""
        keys = [None if p.key is None else _fingerprint((p.corpus, p.key)) for p in posts]
        known = post_receipts.find(store, list(filter(None, keys)))
        outcomes: list[Receipt | Exception] = []
        streams = defaultdict(list)
        for post, key in zip(posts, keys, strict=True):
            receipt, digest = _receipt(post), _fingerprint(post.items) if key else 0
            if key in known:
                first_digest, first_receipt = known[key]
                outcomes.append(first_receipt if first_digest == digest else _key_reused(post))
            elif post.move and (now := store.get_metadata(post.move.name)) != post.move.before:
                outcomes.append(_position_conflict(post, now))
            else:
                outcomes.append(receipt)
                streams[post.corpus, post.origin].append((post, receipt, key, digest))
                if key:
                    known[key] = digest, receipt
                if post.move:
                    store.set_metadata(post.move.name, post.move.after)
        new_receipts = []
        for (corpus, origin), members in streams.items():
            items = [item for post, *_ in members for item in post.items]
            batches = self._add(store, corpus, origin, items)
            for _, receipt, key, digest in members:
                receipt.batches = batches if receipt.accepted else None
                if key:
                    reply = receipt.model_dump_json()
                    new_receipts.append(StoredReceipt(key, corpus, digest, reply, time.time()))
        post_receipts.add(store, new_receipts)
        if time.time() - self._last_pruned > _PRUNE_SECONDS:
            self._last_pruned = time.time()
            post_receipts.drop_expired(store)
        return outcomes

    def _add(
        self, store: Transaction, corpus: str, origin: str, items: list[Pair | Reject]
    ) -> tuple[int, int] | None:
        """Store one stream's items, and return the first and last batch that got any pairs."""
        number = corpora.stream_input(store, corpus, origin)
        pairs = [item for item in items if isinstance(item, Pair)]
        corpora.add_rejects(store, number, [item for item in items if isinstance(item, Reject)])
        if not pairs:
            return None
        batch = self._open_batches.get(number)
        if batch is not None and corpora.extend(store, batch, number, pairs, self._live.settings):
            return batch, batch
        new_batches = corpora.add(store, number, pairs, self._live.settings)
        corpora.admit(store, number, corpus)
        ledger.add_tasks(store, new_batches, Pass.AT_ONCE)
        self._open_batches[number] = new_batches[-1]
        return new_batches[0], new_batches[-1]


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
