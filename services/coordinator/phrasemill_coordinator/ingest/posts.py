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
from phrasemill_coordinator.catalog import corpora, ledger, receipts
from phrasemill_coordinator.catalog.receipts import StoredReceipt
from phrasemill_coordinator.live.live_workspace import LiveWorkspace

_PRUNE_SECONDS = 3600
# With several clients at work, about the time that they need to come back with their next posts.
_GATHER_SECONDS = 0.01


class Move(NamedTuple):
    """A fact that says how far a source has been read. It changes together with the pairs."""

    fact: str
    before: Any
    after: Any


class Post(NamedTuple):
    corpus: str
    origin: str  # Stands for a file's name.
    items: Sequence[Pair | Reject]
    key: str | None = None
    move: Move | None = None


class Posts:
    def __init__(self, books: LiveWorkspace) -> None:
        self._books = books
        self._waiting: list[tuple[Post, Future[Receipt]]] = []
        self._turn = threading.Condition()
        self._is_writing = self._was_crowded = False
        self._open: dict[int, int] = {}  # By input: a batch that no worker has seen, so may grow.
        self._pruned = 0.0

    def take(self, *posts: Post) -> list[Receipt]:
        """Returns once the posts are on disk, all together.

        Whoever gets to write takes along the posts that came while it waited, so that many clients
        share one transaction.
        """
        self._books.check_room()
        futures = [Future[Receipt]() for _ in posts]
        with self._turn:
            self._waiting += zip(posts, futures, strict=True)
            self._turn.wait_for(lambda: futures[-1].done() or not self._is_writing)
            is_writer = not futures[-1].done()
            self._is_writing |= is_writer
        if is_writer:
            try:
                time.sleep(_GATHER_SECONDS if self._was_crowded else 0)
                with self._books.exclusively():
                    with self._turn:
                        group, self._waiting = self._waiting, []
                    self._write(group)
                    self._was_crowded = len(group) + len(self._waiting) > len(posts)
            finally:
                with self._turn:
                    self._is_writing = False
                    self._turn.notify_all()
        return [future.result() for future in futures]

    def seal(self, batch: int) -> None:
        """From now on, nothing is added to this batch."""
        with self._books.exclusively():
            self._open = {number: one for number, one in self._open.items() if one != batch}

    def _write(self, group: list[tuple[Post, Future[Receipt]]]) -> None:
        outcomes: Sequence[Receipt | Exception]
        try:
            with self._books.receiving(i for post, _ in group for i in post.items) as store:
                outcomes = self._store(store, [post for post, _ in group])
        except Exception as error:
            self._open, outcomes = {}, [error] * len(group)
        for (_, future), outcome in zip(group, outcomes, strict=True):
            if isinstance(outcome, Exception):
                future.set_exception(outcome)
            else:
                future.set_result(outcome)

    def _store(self, store: Transaction, posts: list[Post]) -> list[Receipt | Exception]:
        keys = [None if p.key is None else _fingerprint((p.corpus, p.key)) for p in posts]
        known = receipts.find(store, list(filter(None, keys)))
        outcomes: list[Receipt | Exception] = []
        streams = defaultdict(list)
        for post, key in zip(posts, keys, strict=True):
            receipt, digest = _receipt(post), _fingerprint(post.items) if key else 0
            if key in known:
                outcomes.append(known[key][1] if known[key][0] == digest else _reused(post))
            elif post.move and (now := store.get_metadata(post.move.fact)) != post.move.before:
                outcomes.append(_moved(post, now))
            else:
                outcomes.append(receipt)
                streams[post.corpus, post.origin].append((post, receipt, key, digest))
                if key:
                    known[key] = digest, receipt
                if post.move:
                    store.set_metadata(post.move.fact, post.move.after)
        kept = []
        for (corpus, origin), members in streams.items():
            batches = self._add(store, corpus, origin, [i for m in members for i in m[0].items])
            for _, receipt, key, digest in members:
                receipt.batches = batches if receipt.accepted else None
                if key:
                    kept.append(
                        StoredReceipt(key, corpus, digest, receipt.model_dump_json(), time.time())
                    )
        receipts.add(store, kept)
        if time.time() - self._pruned > _PRUNE_SECONDS:
            self._pruned = time.time()
            receipts.drop_expired(store)
        return outcomes

    def _add(
        self, store: Transaction, corpus: str, origin: str, items: list[Pair | Reject]
    ) -> tuple[int, int] | None:
        """Returns the first and last batch that got any of the pairs."""
        number, settings = corpora.stream_input(store, corpus, origin), self._books.settings
        pairs = [item for item in items if isinstance(item, Pair)]
        corpora.add_rejects(store, number, [item for item in items if isinstance(item, Reject)])
        if not pairs:
            return None
        if number not in self._open or not corpora.extend(
            store, self._open[number], number, pairs, settings
        ):
            made = corpora.add(store, number, pairs, settings)
            corpora.admit(store, number, corpus)
            ledger.add_tasks(store, made, Pass.AT_ONCE)
            self._open[number] = made[-1]
            return made[0], made[-1]
        return self._open[number], self._open[number]


def _receipt(post: Post) -> Receipt:
    rejected = [
        Rejection(index=index, reason=item.reason)
        for index, item in enumerate(post.items)
        if isinstance(item, Reject)
    ]
    return Receipt(accepted=len(post.items) - len(rejected), rejected=rejected)


def _reused(post: Post) -> ConflictError:
    return ConflictError(
        f"Idempotency-Key {post.key!r} was used for other pairs. Give each new post a new key."
    )


def _moved(post: Post, position: object) -> ConflictError:
    if position is None:
        return ConflictError(
            f"Corpus {post.corpus!r} was forgotten or replaced. "
            f"Following {post.origin} again would read it from the top."
        )
    return ConflictError(f"Something else is reading {post.origin}. Stop one of the two.")


def _fingerprint(value: object) -> int:
    """63 bits, never 0."""
    return int.from_bytes(hashlib.sha256(ascii(value).encode()).digest()[:8]) >> 1 or 1
