"""A client with a method for each of a coordinator's routes."""

import json
import secrets
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import compress, count
from typing import TYPE_CHECKING, Any
from urllib.parse import quote

from phrasemill.api.connection import Connection
from phrasemill.api.documents.alignments import Alignments
from phrasemill.api.export_formats import ExportFormat
from phrasemill.api.ingest.input_specs import check_corpus_name
from phrasemill.api.ingest.monolingual_parts import MonolingualPart, PartReceipt
from phrasemill.api.replies import CheckReport, Entry, Forgotten, Pending, Receipt, Status, Uploaded
from phrasemill.api.reporter import Reporter
from phrasemill.api.selection import Selection
from phrasemill.api.sentences import AddedSentences, Sentences
from phrasemill.api.translations import (
    Matches,
    MatchQuery,
    TranslationQuery,
    Translations,
    TuningQuery,
    TuningReport,
)
from phrasemill.errors import LostUploadError
from phrasemill.languages import SIDES
from phrasemill.settings import FilterKind, Settings, TranslationMethod
from phrasemill.system.threads import ordered_map
from phrasemill.verdicts import Judged, Judgement, Judgements

if TYPE_CHECKING:
    from phrasemill.api.explanation_input import ExplanationInput
    from phrasemill.api.ingest.input_files import ReadyInput
    from phrasemill.formats.documents.collection import DocumentGroup
    from phrasemill.formats.files.input_file import StoredFile
    from phrasemill.scoring.filter_models import FilterModel
    from phrasemill.scoring.training_report import TrainingOptions, TrainingReport

# How long one request waits for pairs to be searchable, before it reports and asks again.
WAIT_SECONDS = 1.0
# A problem is mentioned once it has lasted this many reports, since workers may just be starting.
_REPORTS_BEFORE_WARNING = 5
_POST_VERDICTS = 20_000  # A post may have 32 MB.
_MAX_UPLOAD_TRIES = 3
_ALIGNED_AT_ONCE = 8  # Pairs of documents, which is as many as a service takes.


class RemoteWorkspace:
    """A workspace that another process owns.

    It implements the coordinator's `Workspace` interface, which documents the methods.
    """

    def __init__(self, connection: Connection, reporter: Reporter | None = None) -> None:
        self.connection = connection
        self._reporter = reporter or Reporter()

    def settings(self) -> Settings:
        return self.connection.call(Settings, "GET", "/internal/settings")

    def status(self) -> Status:
        return self.connection.call(Status, "GET", "/v1/status")

    def backlog(self) -> tuple[int, int]:
        return self.connection.call(tuple[int, int], "GET", "/internal/backlog")

    def lookup(self, text: str, selection: Selection, *, reverse: bool) -> list[Entry]:
        query = {"q": text, "reverse": reverse, **_query(selection)}
        return self.connection.call(list[Entry], "GET", "/v1/phrases", **query)

    def export(self, kind: ExportFormat, selection: Selection) -> Generator[bytes]:
        query = _export_query(kind, selection)
        if selection.origins:
            query["origins"] = True
        if selection.names:
            query["names"] = True
        method, body = "GET", None
        if selection.lists_terms or selection.decoder.test_set:
            terms = {"terms": selection.terms, "exclude": selection.exclude}
            lists = {**terms, "test_set": selection.decoder.test_set}
            method, body = "POST", json.dumps(lists).encode()
        return self._stream(method, "/v1/export", body, **query)

    def table_warning(self, kind: ExportFormat, selection: Selection) -> str:
        query = _export_query(kind, selection)
        return self.connection.call(str, "GET", "/internal/table-warning", **query)

    def detokenize(self, lines: Sequence[str], language: str | None) -> list[str]:
        body, call = Sentences(sentences=list(lines)), partial(self.connection.call, untimed=True)
        return call(Sentences, "POST", "/v1/detokenize", body, language=language).sentences

    def match(self, query: MatchQuery) -> Matches:
        """Return the matches and terms, asking again for as long as the service is indexing."""
        for tries in count():
            if (found := self.connection.call(Matches, "POST", "/v1/matches", query)).complete:
                break
            if not tries:
                self._reporter.notify("Waiting for the service to index the workspace.")
        return found

    def translate(self, query: TranslationQuery) -> Translations:
        return self.connection.call(Translations, "POST", "/v1/translations", query, untimed=True)

    def train_translator(self, query: TuningQuery) -> TuningReport:
        call = partial(self.connection.call, untimed=True, once=True)
        with self._reporter.progress():
            self._reporter.wait("Tuning")
            return call(TuningReport, "POST", "/v1/translator", query)

    def reset_translator(self, method: TranslationMethod) -> None:
        self.connection.call(type(None), "DELETE", f"/v1/translator/{method}")

    def explanation_input(
        self, text: str, selection: Selection, *, reverse: bool
    ) -> "ExplanationInput":
        from phrasemill.api.explanation_input import ExplanationInput

        query = {"q": text, "reverse": reverse, **_query(selection)}
        chunks = self._stream("GET", "/internal/explanation", **query)
        return ExplanationInput.from_bytes(b"".join(chunks))

    def filter(self, kind: FilterKind | None) -> "FilterModel":
        from phrasemill.scoring.filter_models import parse_model

        fields = self.connection.call(dict[str, Any], "GET", "/internal/filter", kind=kind)
        return parse_model(fields)

    def verdicts(self) -> list[Judgement]:
        return self.connection.call(list[Judgement], "GET", "/v1/verdicts")

    def judge(self, verdicts: Sequence[Judgement]) -> int:
        changed = 0
        for start in range(0, len(verdicts), _POST_VERDICTS):
            body = Judgements(verdicts=list(verdicts[start : start + _POST_VERDICTS]))
            changed += self.connection.call(Judged, "POST", "/v1/verdicts", body).changed
        return changed

    def train(self, options: "TrainingOptions") -> "TrainingReport":
        from phrasemill.scoring.training_report import TrainingReport

        call = partial(self.connection.call, untimed=True, once=True)
        report = call(TrainingReport, "POST", "/internal/filter", options)
        if report.cross_validation.is_improvement:
            self._reporter.notify(
                "The service is scoring its batches again. `status` counts them as background."
            )
        return report

    def reset_filter(self, kind: FilterKind | None) -> None:
        self.connection.call(type(None), "DELETE", "/internal/filter", kind=kind)

    def align_documents(
        self,
        sides: Sequence[Sequence["StoredFile"]],
        encoding: str | None,
        *,
        is_split: bool = False,
    ) -> Alignments:
        """Have the service align the source's and the target's files."""
        files = [
            (side, (file.name, file.read_all()))
            for side, own in zip(SIDES, sides, strict=True)
            for file in own
        ]
        query = {"encoding": encoding, "sentences": is_split}
        return self.connection.call(
            Alignments, "POST", "/v1/document-alignments", files=files, untimed=True, **query
        )

    def with_documents_aligned(
        self, inputs: Sequence["ReadyInput"], encoding: str | None
    ) -> list["ReadyInput"]:
        """Return the inputs, with the pairs that the service finds in any documents."""
        from phrasemill.api.documents.pairing import with_progress
        from phrasemill.api.ingest.input_files import with_documents_aligned

        def align(group: "DocumentGroup") -> Alignments:
            return self.align_documents([[one.file for one in side] for side in group], encoding)

        def align_groups(groups: Sequence["DocumentGroup"]) -> Iterator[Alignments]:
            return with_progress(
                ordered_map(align, groups, _ALIGNED_AT_ONCE), groups, self._reporter
            )

        with self._reporter.progress():
            return with_documents_aligned(inputs, align_groups, self._reporter.notify)

    def ingest(self, inputs: Sequence["ReadyInput"], *, wait: bool) -> Uploaded:
        """Upload the inputs, from the start again if a restart of the service loses them."""
        from phrasemill.api.ingest.input_files import preview  # These load the readers.
        from phrasemill.api.ingest.uploader import RemoteUploads, send_parts

        uploads = RemoteUploads(self.connection, self._reporter.notify)
        for tries in range(1, _MAX_UPLOAD_TRIES + 1):
            try:
                started = uploads.begin([spec for spec, _ in inputs])
                result = send_parts(uploads, started, inputs, self._reporter)
                break
            except LostUploadError:
                if tries == _MAX_UPLOAD_TRIES:
                    raise
                self._reporter.notify(
                    "The service was restarted, and kept none of the upload. Sending it again."
                )
        if wait:
            # A file that was skipped may be anywhere in its corpus, and still be pending.
            batches = result.batches if all(started.wanted) else None
            for corpus in dict.fromkeys(spec.corpus for spec, _ in inputs):
                uploads.retry_across_restart(partial(self._wait, corpus, batches, result.accepted))
            with suppress(LostUploadError):  # Workers may have failed on some of the pairs.
                result = uploads.finish(started.upload)
        return preview(list(compress(inputs, started.wanted))).model_copy(update=dict(result))

    def _wait(self, corpus: str, batches: tuple[int, int] | None, total: int) -> None:
        """Show progress until the batches are searchable."""
        with self._reporter.progress():
            for pending in self.poll_pending(corpus, batches, self._reporter.notify):
                total = max(total, pending)
                self._reporter.show("Learning", total - pending, total)

    def check(self) -> CheckReport:
        return self.connection.call(CheckReport, "GET", "/internal/check", untimed=True)

    def dump(self) -> Generator[bytes]:
        return self._stream("GET", "/internal/dump")

    def add(self, corpus: str, pairs: Sequence[Sequence[str | None]]) -> Receipt:
        """Post pairs, under a key that makes a retried post count once."""
        fields = ("source", "target", "source_tree", "target_tree")
        body = json.dumps({"pairs": [dict(zip(fields, p, strict=False)) for p in pairs]}).encode()
        route = f"{_corpus_route(corpus)}/pairs"
        return self.connection.call(Receipt, "POST", route, body, key=secrets.token_hex(16))

    def add_monolingual(self, part: MonolingualPart) -> PartReceipt:
        return self.connection.call(PartReceipt, "POST", "/internal/monolingual", part)

    def add_sentences(self, corpus: str, sentences: list[str]) -> int:
        """Post monolingual text, under a key that makes a retried post count once."""
        route, body = f"{_corpus_route(corpus)}/sentences", Sentences(sentences=sentences)
        key = secrets.token_hex(16)
        return self.connection.call(AddedSentences, "POST", route, body, key=key).accepted

    def poll_pending(
        self, corpus: str, batches: tuple[int, int] | None, warn: Callable[[str], None]
    ) -> Iterator[int]:
        """Yield the number of pending pairs now and then, until there are none.

        That counts these batches of the corpus, or with None all of them. `warn` is called once for
        each problem that lasts.
        """
        route = f"{_corpus_route(corpus)}/pending"
        query: dict[str, Any] = {"first": batches[0], "last": batches[1]} if batches else {}
        reports: dict[str, int] = {}
        while True:
            reply = self.connection.call(Pending, "GET", route, wait=WAIT_SECONDS, **query)
            if not reply.pending:
                return
            reports = {problem: reports.get(problem, 0) + 1 for problem in reply.problems}
            for problem in (p for p, n in reports.items() if n == _REPORTS_BEFORE_WARNING):
                warn(f"Still waiting: {problem.rstrip('.')}. The pairs are safe in the workspace.")
            yield reply.pending

    def forget(self, corpus: str) -> int:
        return self.connection.call(Forgotten, "DELETE", _corpus_route(corpus), untimed=True).pairs

    def close(self) -> None:
        self.connection.close()

    def _stream(self, method: str, route: str, body: Any = None, **query: Any) -> Generator[bytes]:
        """Yield the body of an answer whose cost grows with the table."""
        with self.connection.stream(method, route, body, untimed=True, **query) as response:
            yield from response.iter_bytes()


def _corpus_route(corpus: str) -> str:
    return f"/v1/corpora/{quote(check_corpus_name(corpus), safe='')}"


def _export_query(kind: ExportFormat, selection: Selection) -> dict[str, Any]:
    """Return an export's query parameters. Any test set goes in a body."""
    options = selection.decoder
    decoder = {"table": options.table, "keep": options.keep, "order": options.order}
    return {"format": kind.value, **_query(selection), **decoder}


def _query(selection: Selection) -> dict[str, Any]:
    """Return a selection as query parameters, but for its lists of terms, which go in a body."""
    query = vars(selection).copy()
    del query["terms"], query["exclude"], query["decoder"], query["names"]
    for plural, name in {"corpora": "corpus", "labels": "label", "heads": "head"}.items():
        query[name] = query.pop(plural)
    return query
