"""The routes that match and translate sentences, and that tune the translator."""

import asyncio

from fastapi import APIRouter
from fastapi.concurrency import run_in_threadpool

from phrasemill.api.translations import (
    Matches,
    MatchQuery,
    TranslationQuery,
    Translations,
    TuningQuery,
    TuningReport,
)
from phrasemill.settings import TranslationMethod
from phrasemill.system.logs import log_event
from phrasemill_coordinator.base_workspace import BaseWorkspace
from phrasemill_coordinator.http.request_bodies import BoundedRoute
from phrasemill_coordinator.queries import Queries

# Of each kind of request that may have to wait. More would leave the other routes no thread.
_AT_ONCE = 8


class Translating:
    """Has an application's requests to match and to translate wait their turn."""

    def __init__(self, queries: Queries) -> None:
        self._queries = queries
        self._matching, self._translating = asyncio.Semaphore(_AT_ONCE), asyncio.Semaphore(_AT_ONCE)

    async def match(self, query: MatchQuery) -> Matches:
        async with self._matching:
            return await run_in_threadpool(self._queries.match, query)

    async def translate(self, query: TranslationQuery) -> Translations:
        async with self._translating:
            return await run_in_threadpool(self._queries.translate, query)


def routes(translating: Translating) -> APIRouter:
    router = APIRouter(prefix="/v1", route_class=BoundedRoute)

    @router.post("/matches")
    async def match(body: MatchQuery) -> Matches:
        """A sentence's fuzzy matches, the best first, and the glossary's terms in it."""
        return await translating.match(body)

    @router.post("/translations")
    async def translate(body: TranslationQuery) -> Translations:
        """A translation of each sentence, with the examples behind it."""
        return await translating.translate(body)

    return router


def tuning_routes(workspace: BaseWorkspace) -> APIRouter:
    router, tuning = APIRouter(prefix="/v1", route_class=BoundedRoute), asyncio.Lock()

    @router.post("/translator")
    async def train_translator(body: TuningQuery) -> TuningReport:
        """Tune the translator on pairs that are not stored, and keep weights that do better."""
        async with tuning:
            report = await run_in_threadpool(workspace.train_translator, body)
        log_event("translator tuned", method=body.method, before=report.before, after=report.after)
        return report

    @router.delete("/translator/{method}")
    def reset_translator(method: TranslationMethod) -> None:
        """Go back to a method's default weights."""
        workspace.reset_translator(method)

    return router
