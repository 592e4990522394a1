"""The Python interface to a running service."""

import os
import warnings
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Self

from phrasemill.api.access import DEFAULT_HOST, DEFAULT_PORT
from phrasemill.api.connection import RETRIES, TIMEOUT_SECONDS, Connection
from phrasemill.api.decoder_options import DecoderOptions, TableKind, check_test_set, parse_share
from phrasemill.api.documents.alignments import Alignments
from phrasemill.api.export_formats import ExportFormat, parallel_format, resolve_format
from phrasemill.api.output.export_files import save_export
from phrasemill.api.remote_workspace import RemoteWorkspace
from phrasemill.api.replies import Entry, Receipt, Rejection, Status
from phrasemill.api.selection import Selection, as_tuple
from phrasemill.api.sentences import check_sentences, in_parts
from phrasemill.api.translations import (
    DEFAULT_MATCHES,
    DEFAULT_SIMILARITY,
    Matches,
    MatchQuery,
    Translation,
    TranslationQuery,
    TuningQuery,
    TuningReport,
    in_requests,
)
from phrasemill.api.validation import validated
from phrasemill.errors import UsageError
from phrasemill.formats.files.input_file import StoredFile
from phrasemill.formats.writers.parallel_files import parallel_paths, write_parallel
from phrasemill.grouping import split_by_size
from phrasemill.verdicts import Judgement

POST_PAIRS = 2000
# JSON may take 12 bytes for a character, and a body may have 32 MB.
POST_CHARACTERS = 2_000_000

Posted = tuple[str, str] | tuple[str, str, str | None, str | None]


class Client:
    """A client of a service, safe to share between threads. Every failure is a `PhrasemillError`.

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
        connection = Connection(url, token=token, timeout=timeout, retries=retries)
        self._remote = RemoteWorkspace(connection)

    def add(self, corpus: str, pairs: Iterable[Posted], *, wait: bool = False) -> Receipt:
        """Add any number of (source, target) pairs, each counted once however often it is retried.

        Returns when they are on disk, or with `wait` when they are searchable; whatever holds that
        up gets a warning. They go in posts of 2,000, so after a failure the earlier are stored.
        A pair may also be (source, target, source tree, target tree), with None for no tree.
        A pair that the workers later fail on still counts as accepted here.
        """
        total = Receipt(accepted=0, rejected=[])
        for post in split_by_size(_check_pairs(pairs), _characters, POST_CHARACTERS, POST_PAIRS):
            start = total.accepted + len(total.rejected)
            receipt = self._remote.add(corpus, post)
            total.accepted += receipt.accepted
            total.rejected += [
                Rejection(index=start + r.index, reason=r.reason) for r in receipt.rejected
            ]
            if receipt.batches:
                total.batches = (total.batches or receipt.batches)[0], receipt.batches[1]
        if wait and total.accepted:
            for _ in self._remote.poll_pending(corpus, total.batches, _warn):
                pass
        return total

    def add_monolingual(self, corpus: str, sentences: Iterable[str]) -> int:
        """Add text of the target language for the language model, and return how many sentences.

        Blank ones are left out. Many go in several posts, so after a failure some may be stored.
        """
        parts = in_parts(check_sentences(sentences))
        return sum(self._remote.add_sentences(corpus, part) for part in parts)

    def lookup(
        self,
        text: str,
        *,
        reverse: bool = False,
        all: bool = False,
        min_score: float | None = None,
        min_count: int | None = None,
        top: int | None = None,
        corpora: Sequence[str] = (),
        labels: Sequence[str] = (),
        heads: Sequence[str] = (),
    ) -> list[Entry]:
        """Return a whole phrase's translations, best first."""
        selection = Selection.of(all, min_score, min_count, top, corpora, labels, heads)
        return self._remote.lookup(text, selection, reverse=reverse)

    def export(
        self,
        path: str | os.PathLike[str],
        *,
        format: str | None = None,
        all: bool = False,
        min_score: float | None = None,
        min_count: int | None = None,
        top: int | None = None,
        corpora: Sequence[str] = (),
        labels: Sequence[str] = (),
        heads: Sequence[str] = (),
        terms: Sequence[str] | None = None,
        exclude: Sequence[str] = (),
        parallel: bool = False,
        origins: bool = False,
        table: str | None = None,
        keep: float | str | None = None,
        test_set: Iterable[str] | None = None,
        order: int | None = None,
        names: bool = False,
    ) -> None:
        """Write a file, whole or not at all, as `phrasemill export -o` does.

        `keep` is a share such as 0.5 or "50%", and `test_set` has the sentences that `--for` reads.
        """
        if table not in (None, *TableKind):
            raise UsageError(f"{table!r} is not a table. They are {', '.join(TableKind)}.")
        share = parse_share(keep) if isinstance(keep, str) else keep
        sentences = None if test_set is None else check_test_set(check_sentences(test_set))
        if format not in (None, *ExportFormat):
            raise UsageError(f"{format!r} is not a format. They are {', '.join(ExportFormat)}.")
        selection = replace(
            Selection.of(all, min_score, min_count, top, corpora, labels, heads),
            terms=None if terms is None else as_tuple(terms),
            exclude=as_tuple(exclude),
            origins=origins,
            names=names,
            decoder=DecoderOptions(TableKind(table) if table else None, share, sentences, order),
        )
        named = ExportFormat(format) if format else None
        if parallel:
            paths = parallel_paths(Path(path), self._remote.settings().pair)
            write_parallel(paths, self._remote.export(parallel_format(named, selection), selection))
            return
        kind, selection = resolve_format(Path(path), named, selection)
        chunks = self._remote.export(kind, selection)
        save_export(Path(path), kind, chunks, self._remote.verdicts, warnings.warn)

    def detokenize(self, sentences: Iterable[str], *, language: str | None = None) -> list[str]:
        """Return lines of tokens as text, in the target language unless another is named."""
        parts = in_parts(check_sentences(sentences))
        return [line for part in parts for line in self._remote.detokenize(part, language)]

    def match(
        self,
        text: str,
        *,
        top: int = DEFAULT_MATCHES,
        min_similarity: float = DEFAULT_SIMILARITY,
        corpora: Sequence[str] = (),
    ) -> Matches:
        """Return a sentence's fuzzy matches, the best first, and the glossary's terms in it."""
        limits = {"top": top, "min_similarity": min_similarity}
        query = validated(MatchQuery, text=text, corpora=as_tuple(corpora), **limits)
        return self._remote.match(query)

    def translate(
        self, sentences: Iterable[str], *, method: str = "phrases", nbest: int = 1
    ) -> list[Translation]:
        """Return a translation of each sentence, with the examples behind it."""
        translations = []
        for part in in_requests(check_sentences(sentences)):
            query = validated(TranslationQuery, sentences=part, method=method, nbest=nbest)
            translations += (reply := self._remote.translate(query)).translations
            for warning in reply.warnings:
                warnings.warn(warning, RuntimeWarning, stacklevel=2)
        return translations

    def align_documents(
        self,
        source: str | os.PathLike[str],
        target: str | os.PathLike[str],
        *,
        sentences: bool = False,
        encoding: str | None = None,
    ) -> Alignments:
        """Align two documents, or two zip archives of them, with the service's word model.

        Nothing is stored: give the pairs that you want to `add`.
        """
        sides = [[StoredFile.at(Path(path))] for path in (source, target)]
        found = self._remote.align_documents(sides, encoding, is_split=sentences)
        for warning in filter(None, (one.warning for one in found.documents)):
            warnings.warn(warning, RuntimeWarning, stacklevel=2)
        return found

    def train_translator(
        self, pairs: Iterable[tuple[str, str]], *, method: str = "phrases"
    ) -> TuningReport:
        """Tune the translator on pairs that are not stored, and keep weights that do better."""
        fields = [{"source": pair[0], "target": pair[1]} for pair in _check_pairs(pairs)]
        return self._remote.train_translator(validated(TuningQuery, pairs=fields, method=method))

    def judge(self, source: str, target: str, verdict: str) -> None:
        """`accept`, `reject` or `pin` a translation, or `clear` an earlier verdict on it."""
        self._remote.judge([validated(Judgement, source=source, target=target, verdict=verdict)])

    def status(self) -> Status:
        """Return what the workspace holds, and what it has still to do."""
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


def _check_pairs(pairs: Iterable[Posted]) -> Iterator[Posted]:
    """Yield a program's pairs, or raise at the first that is none."""
    for index, pair in enumerate(pairs):
        if not _is_pair(pair):
            raise UsageError(f"Pair {index} is not two strings. Give (source, target) tuples.")
        yield pair


def _characters(pair: Posted) -> int:
    return sum(len(cell or "") for cell in pair)


def _is_pair(pair: object) -> bool:
    """Return whether something is two sentences, with or without two trees.

    A dict or a string of two would unpack too, and be stored as nonsense.
    """
    if not isinstance(pair, tuple | list) or len(pair) not in (2, 4):
        return False
    has_text = all(isinstance(side, str) for side in pair[:2])
    return has_text and all(isinstance(tree, str | None) for tree in pair[2:])


def _warn(message: str) -> None:
    warnings.warn(message, RuntimeWarning, stacklevel=4)  # At the caller of `add`.
