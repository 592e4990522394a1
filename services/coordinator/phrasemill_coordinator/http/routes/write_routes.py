"""The routes that change the workspace, which only a live service has."""

import asyncio
import time
from typing import Annotated

from fastapi import APIRouter, Header, Query, Request
from fastapi.concurrency import run_in_threadpool

from phrasemill.api.ingest import upload_messages
from phrasemill.api.ingest.input_specs import Mode, check_corpus_name
from phrasemill.api.ingest.monolingual_input import MonolingualInput
from phrasemill.api.ingest.monolingual_parts import MonolingualPart, PartReceipt
from phrasemill.api.ingest.posted_pairs import PairList
from phrasemill.api.replies import Forgotten, Pending, Receipt
from phrasemill.api.sentences import AddedSentences, Sentences
from phrasemill.formats.files.text_file import Position
from phrasemill.formats.pairs import ReadOptions
from phrasemill.scoring.training_report import TrainingOptions, TrainingReport
from phrasemill.settings import FilterKind, Settings
from phrasemill.storage import metadata
from phrasemill.system.logs import log_event
from phrasemill.verdicts import Judged, Judgements
from phrasemill_coordinator.catalog.inputs import corpora
from phrasemill_coordinator.http.request_bodies import BoundedRoute
from phrasemill_coordinator.ingest.posts import PositionChange, Post
from phrasemill_coordinator.service import Service

ORIGIN = "HTTP"  # What stands for a file's name in the rejects of a post.
MAX_WAIT_SECONDS = 60
_POLL_SECONDS, _POLL_PAIRS = 0.01, 1000

Key = Annotated[
    str | None,
    Header(min_length=1, max_length=255, description="Makes a repeated post count once."),
]


def routes(service: Service) -> APIRouter:
    router = APIRouter(prefix="/v1", route_class=BoundedRoute)
    options = ReadOptions.from_settings(service.live.settings)

    @router.post("/corpora/{name}/pairs")
    def add_pairs(name: str, body: PairList, idempotency_key: Key = None) -> Receipt:
        """Add pairs to a corpus, making it if need be. The reply comes once they are on disk."""
        items = [pair.to_pair(ORIGIN, line, options) for line, pair in enumerate(body.pairs, 1)]
        return service.posts.accept(Post(check_corpus_name(name), ORIGIN, items, idempotency_key))[
            0
        ]

    @router.post("/corpora/{name}/sentences")
    def add_sentences(name: str, body: Sentences, idempotency_key: Key = None) -> AddedSentences:
        """Add monolingual text of the target language to a corpus, for the language model."""
        text = MonolingualInput.of(name, ORIGIN, Mode.APPEND, lambda: body.sentences)
        text.send(service.add_monolingual, lambda note: None, idempotency_key)
        return AddedSentences(accepted=text.sentences)

    @router.get("/corpora/{name}/pending")
    async def pending(
        name: str,
        first: Annotated[int, Query(ge=0, lt=1 << 62)] = 0,
        last: Annotated[int | None, Query(ge=0, lt=1 << 62)] = None,
        wait: Annotated[float, Query(ge=0, le=MAX_WAIT_SECONDS, description="Seconds.")] = 0,
    ) -> Pending:
        """The corpus's pairs that are not yet searchable, in a receipt's batches or in all.

        With `wait`, the reply comes as soon as there are none, or when the time is up.
        """
        deadline = time.monotonic() + wait
        seen, count = None, 0
        while True:
            if service.live.version != seen:
                seen = service.live.version
                count = await run_in_threadpool(service.pending, name, first, last)
            if not count or time.monotonic() >= deadline or service.stopping.is_set():
                problems = await run_in_threadpool(service.problems_and_causes) if count else []
                return Pending(pending=count, problems=problems)
            # A short wait is noticed at once, and a long one costs little.
            await asyncio.sleep(_POLL_SECONDS * (1 + min(count // _POLL_PAIRS, 9)))

    @router.delete("/corpora/{name}")
    def forget(name: str) -> Forgotten:
        """Take out a corpus. The reply comes once no look-up or export shows it."""
        pairs = service.forget(name)
        log_event("corpus forgotten", corpus=name, pairs=pairs)
        return Forgotten(corpus=name, pairs=pairs)

    @router.post("/verdicts")
    def judge(body: Judgements) -> Judged:
        """Accept, reject or pin translations. The reply comes once every answer shows it."""
        changed = service.judge(body.verdicts)
        log_event("verdicts stored", changed=changed)
        return Judged(changed=changed)

    return router


def internal_routes(service: Service) -> APIRouter:
    """Build the routes that only the commands use. They are not part of the API."""
    router = APIRouter(prefix="/internal", include_in_schema=False, route_class=BoundedRoute)
    options = ReadOptions.from_settings(service.live.settings)

    @router.get("/settings")
    def settings() -> Settings:
        return service.live.settings

    @router.post("/filter")
    def train(training: TrainingOptions) -> TrainingReport:
        return service.train(training)

    @router.delete("/filter")
    def reset(kind: FilterKind | None = None) -> None:
        service.reset_filter(kind)

    @router.post("/uploads")
    def begin(body: upload_messages.UploadRequest) -> upload_messages.UploadStarted:
        return service.uploads.begin(body.inputs)

    @router.put("/uploads/{upload}/{number}")
    async def add(upload: str, number: int, index: int, request: Request) -> None:
        # An `UploadPart`, which a reducer may be the one to parse.
        async with request.app.state.bodies.read(request) as body:
            await run_in_threadpool(service.uploads.add_json, upload, number, index, body)

    @router.post("/uploads/{upload}")
    def finish(upload: str) -> upload_messages.UploadResult:
        finished = service.uploads.finish(upload)
        log_event("upload stored", accepted=finished.accepted, rejected=finished.rejected)
        return finished

    @router.delete("/uploads/{upload}")
    def abandon(upload: str) -> None:
        service.uploads.abandon(upload)

    @router.post("/monolingual")
    def add_monolingual(part: MonolingualPart) -> PartReceipt:
        return service.add_monolingual(part)

    @router.get("/following")
    def following(corpus: str, path: str) -> upload_messages.FollowState:
        with service.live.database.transaction() as catalog:
            position = catalog.get_metadata(metadata.position(corpus, path))
            files = corpora.files(catalog, corpus)
        return upload_messages.FollowState(position=position and Position(*position), files=files)

    @router.post("/following")
    def follow(tail: upload_messages.NewLines, idempotency_key: Key = None) -> Receipt:
        name = metadata.position(check_corpus_name(tail.corpus), tail.path)
        move = PositionChange(name, tail.before and list(tail.before), list(tail.after))
        items = tail.part.check_pairs(options).items
        post = Post(tail.corpus, tail.part.file, items, idempotency_key, move)
        return service.posts.accept(post)[0]

    return router
