"""The routes for looking through a live service's sentences, alignments and entries."""

from functools import partial
from typing import Annotated, Literal

from fastapi import APIRouter, Query

from phrasemill.api.ingest.posted_pairs import PostedPair
from phrasemill.api.replies import Example, Sides, Unusable
from phrasemill.api.selection import Selection
from phrasemill.storage.corpus_names import inputs_of
from phrasemill.table.lookup.search import examples_of
from phrasemill.text.tokenizer import tidy
from phrasemill_coordinator.browsing import concordance, overviews, replies, suggestions
from phrasemill_coordinator.browsing.pair_inspection import stored_pair, typed_pair
from phrasemill_coordinator.browsing.replies import Digested, Page
from phrasemill_coordinator.catalog.inputs import corpora
from phrasemill_coordinator.http.request_bodies import BoundedRoute
from phrasemill_coordinator.http.routes.read_routes import Phrase
from phrasemill_coordinator.live.background_cache import BackgroundCache
from phrasemill_coordinator.service import Service

_INDEX_SECONDS = 2.0  # After which a search makes do with the pairs that have been indexed.

Words = Annotated[str, Query(max_length=concordance.MAX_TEXT_LENGTH)]
Limit = Annotated[int, Query(ge=1, le=200)]
Offset = Annotated[int, Query(ge=0, lt=1 << 62)]
Threshold = Annotated[float | None, Query(ge=0, le=1, description="In place of the filter's.")]


def search_routes(service: Service) -> APIRouter:
    """Build the routes that search phrases and sentences, and that show one pair."""
    router, live = APIRouter(prefix="/v1", route_class=BoundedRoute), service.live
    searching = partial(service.matcher.index.searching, _INDEX_SECONDS)

    @router.get("/suggestions", name="suggestions")
    def suggest(q: Words, limit: Limit = 8) -> list[replies.Suggestion]:
        """Frequent phrases of either language that begin so."""
        with searching() as (view, _), live.index() as index:
            return suggestions.suggestions(index, view, live.lookup_context, tidy(q), limit)

    @router.get("/related")
    def related(q: Words, min_score: Threshold = None, limit: Limit = 12) -> list[replies.Related]:
        """Frequent phrases of either language that contain the words."""
        selection = Selection(min_score=min_score)
        with searching() as (view, _), live.index() as index:
            return suggestions.related(index, view, live.lookup_context, tidy(q), selection, limit)

    @router.get("/sentences")
    def sentences(
        q: Words,
        limit: Limit = 20,
        offset: Annotated[int, Query(ge=0, le=concordance.MAX_OFFSET)] = 0,
        corpus: Annotated[list[str] | None, Query(description="Search only these.")] = None,
        typos: Annotated[bool, Query(description="Find words that are spelt alike.")] = False,
    ) -> replies.Concordance:
        """Sentence pairs that contain the words, on either side. `*` stands for any letters."""
        with live.database.transaction() as catalog:
            inputs_of(catalog, corpus or ())
        with searching() as (view, is_complete):
            found = concordance.concordance(
                view, tidy(q), limit=limit, offset=offset, corpora=corpus or (), typos=typos
            )
        found.complete, found.indexing = found.complete and is_complete, not is_complete
        return found

    @router.get("/examples")
    def examples(source: Phrase, target: Phrase, limit: Limit = 20) -> list[Example]:
        """More of an entry's examples than a look-up gives."""
        sides = Sides(source=source, target=target)
        with live.index() as index:
            return examples_of(index, live.lookup_context, sides, limit)

    @router.get("/pairs/{id}")
    def pair(id: str, min_score: Threshold = None) -> replies.AlignedPair:
        """An example's links, trees and phrase pairs."""
        return stored_pair(service, id, Selection(min_score=min_score))

    @router.post("/alignments")
    def align(body: PostedPair, min_score: Threshold = None) -> replies.AlignedPair:
        """The same for any pair. It is not stored, and nothing is learnt from it."""
        return typed_pair(service, body, Selection(min_score=min_score))

    return router


def overview_routes(service: Service) -> APIRouter:
    """Build the routes that summarize the whole table, and that list a corpus's rejects."""
    router, live = APIRouter(prefix="/v1"), service.live
    score_cache = BackgroundCache(live, partial(overviews.score_overview, service.reducers))
    term_cache = BackgroundCache(live, partial(overviews.terms, service.reducers))
    growth_cache = BackgroundCache(live, partial(overviews.growth, service.reducers))

    @router.get("/review/{kind}")
    def review(
        kind: Literal["glossary", "uncertain"], offset: Offset = 0, limit: Limit = 50
    ) -> Digested[Page[replies.Item]]:
        """The glossary's terms, or the frequent entries whose scores are nearest the threshold."""
        result, is_current = term_cache.get() if kind == "glossary" else score_cache.get()
        if result is None:
            return Digested(result=None, current=False)
        items = result if isinstance(result, list) else result.uncertain
        verdicts = live.lookup_context.scorer.verdicts
        page = [
            item.model_copy(update={"verdict": verdicts.verdict_on(item.source, item.target)})
            for item in items[offset : offset + limit]
        ]
        return Digested(result=Page(total=len(items), items=page), current=is_current)

    @router.get("/scores")
    def scores() -> Digested[replies.Scores]:
        """How many entries each threshold keeps."""
        overview, is_current = score_cache.get()
        return Digested(result=overview.scores if overview else None, current=is_current)

    @router.get("/growth")
    def growth() -> Digested[list[replies.Point]]:
        """The pairs and entries that the table holds, by when they became searchable."""
        points, is_current = growth_cache.get()
        return Digested(result=points, current=is_current)

    @router.get("/corpora/{name}/rejects")
    def rejects(name: str, offset: Offset = 0, limit: Limit = 50) -> Page[Unusable]:
        """The lines that were left out of a corpus, and why."""
        with live.database.transaction() as catalog:
            total, rows = corpora.rejects(catalog, name, offset, limit)
        return Page(total=total, items=list(map(Unusable.of, rows)))

    return router
