"""The Python interface to a running service."""

import os
import warnings
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Self

from phrasemill.access import DEFAULT_HOST, DEFAULT_PORT
from phrasemill.answers import Entry, Receipt, Rejection, Status
from phrasemill.connection import RETRIES, TIMEOUT_SECONDS, Connection
from phrasemill.errors import UsageError
from phrasemill.formats.output import write_output
from phrasemill.remote import Remote
from phrasemill.selection import ExportFormat, Selection, format_of

POST_PAIRS = 2000
# JSON may take 12 bytes for a character, and a body may have 32 MB.
POST_CHARACTERS = 2_000_000


class Client:
    """Safe to share between threads. Every failure is a `PhrasemillError`.

    `url` and `token` default to PHRASEMILL_URL and PHRASEMILL_TOKEN. A request that gets no answer
    within `timeout` seconds, or finds the service away, is sent up to `retries` times more.
    """

    def __init__(
        self,
        url: str | None = None,
        *,
        token: str | None = None,
        timeout: float = TIMEOUT_SECONDS,
        retries: int = RETRIES,
    ) -> None:
        url = url or os.environ.get("PHRASEMILL_URL") or f"http://{DEFAULT_HOST}:{DEFAULT_PORT}"
        self._remote = Remote(Connection(url, token=token, timeout=timeout, retries=retries))

    def add(self, corpus: str, pairs: Iterable[tuple[str, str]], *, wait: bool = False) -> Receipt:
        """Add any number of (source, target) pairs, each counted once however often it is retried.

        Returns when they are on disk, or with `wait` when they are searchable; whatever holds that
        up gets a warning. They go in posts of 2,000, so after a failure the earlier are stored.
        A pair that the workers later fail on still counts as accepted here.
        """
        total = Receipt(accepted=0, rejected=[])
        for post in _posts(pairs):
            receipt, start = self._remote.add(corpus, post), total.accepted + len(total.rejected)
            total.accepted += receipt.accepted
            total.rejected += [
                Rejection(index=start + r.index, reason=r.reason) for r in receipt.rejected
            ]
            if receipt.batches:
                total.batches = (total.batches or receipt.batches)[0], receipt.batches[1]
        if wait and total.accepted:
            for _ in self._remote.waiting(corpus, total.batches, _warn):
                pass
        return total

    def lookup(
        self,
        text: str,
        *,
        reverse: bool = False,
        all: bool = False,
        min_score: float | None = None,
        min_count: int = 1,
        top: int | None = None,
        corpora: Sequence[str] = (),
    ) -> list[Entry]:
        """A whole phrase's translations, best first."""
        selection = Selection(all, min_score, min_count, top, _names(corpora))
        return self._remote.lookup(text, selection, reverse=reverse)

    def export(
        self,
        path: str | os.PathLike[str],
        *,
        format: str | None = None,
        all: bool = False,
        min_score: float | None = None,
        min_count: int = 1,
        top: int | None = None,
        corpora: Sequence[str] = (),
    ) -> None:
        """Write a file, whole or not at all, as `phrasemill export -o` does."""
        if format not in (None, *ExportFormat):
            raise UsageError(f"{format!r} is not a format. They are {', '.join(ExportFormat)}.")
        kind = ExportFormat(format) if format else format_of(Path(path))
        selection = Selection(all, min_score, min_count, top, _names(corpora))
        write_output(Path(path), self._remote.export(kind, selection))

    def status(self) -> Status:
        return self._remote.status()

    def forget(self, corpus: str) -> int:
        """Take out a corpus, and return the number of pairs that it had."""
        return self._remote.forget(corpus)

    def close(self) -> None:
        self._remote.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def _posts(pairs: Iterable[tuple[str, str]]) -> Iterator[list[tuple[str, str]]]:
    post: list[tuple[str, str]] = []
    characters = 0
    for index, pair in enumerate(pairs):
        # A dict or a string of two would unpack too, and be stored as nonsense.
        if not isinstance(pair, tuple | list) or [isinstance(s, str) for s in pair] != [True, True]:
            raise UsageError(f"Pair {index} is not two strings. Give (source, target) tuples.")
        size = len(pair[0]) + len(pair[1])
        if post and (len(post) == POST_PAIRS or characters + size > POST_CHARACTERS):
            yield post
            post, characters = [], 0
        post.append(pair)
        characters += size
    if post:
        yield post


def _warn(message: str) -> None:
    warnings.warn(message, RuntimeWarning, stacklevel=4)  # At the caller of `add`.


def _names(corpora: Sequence[str]) -> tuple[str, ...]:
    return (corpora,) if isinstance(corpora, str) else tuple(corpora)
