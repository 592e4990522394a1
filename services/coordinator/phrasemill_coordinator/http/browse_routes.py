"""The routes for looking through a live service's sentences, alignments and entries."""

from typing import Annotated, Literal

from fastapi import APIRouter, Query

from phrasemill.api.ingest.posted_pairs import PostedPair
from phrasemill.api.replies import Example, Sides, Unusable
from phrasemill.api.selection import Selection
from phrasemill.settings import LONGEST_QUERY
from phrasemill.table.lookup.search import examples_of
from phrasemill.text.tokenizer import tidy
from phrasemill_coordinator.browsing import concordance, overviews, pair_inspection, suggestions
from phrasemill_coordinator.browsing.background_cache import BackgroundCache
from phrasemill_coordinator.browsing.replies import (
    AlignedPair,
    Concordance,
    Digested,
    Item,
    Page,
    Point,
    Related,
    Scores,
    Suggestion,
)
from phrasemill_coordinator.catalog import corpora
from phrasemill_coordinator.service import Service

Words = Annotated[str, Query(max_length=concordance.LONGEST_TEXT)]
Phrase = Annotated[str, Query(max_length=LONGEST_QUERY)]
Limit = Annotated[int, Query(ge=1, le=200)]
Offset = Annotated[int, Query(ge=0, lt=1 << 62)]
Threshold = Annotated[float | None, Query(ge=0, le=1, description="In place of the filter's.")]


def searching_routes(service: Service) -> APIRouter:
    router, books = APIRouter(prefix="/v1"), service.live

    @router.get("/suggestions", name="suggestions")
    def suggest(q: Words, limit: Limit = 8) -> list[Suggestion]:
        """Frequent phrases of either language that begin so."""
        return suggestions.suggestions(books.index, books.lookup_context, tidy(q), limit)

    @router.get("/related")
    def related(q: Words, min_score: Threshold = None, limit: Limit = 12) -> list[Related]:
        """Frequent phrases of either language that contain the words."""
        selection = Selection(min_score=min_score)
        return suggestions.related(books.index, books.lookup_context, tidy(q), selection, limit)

    @router.get("/sentences")
    def sentences(q: Words, limit: Limit = 20) -> Concordance:
        """Sentence pairs that contain the words, on either side."""
        return concordance.concordance(books.index, tidy(q), books.settings, limit)

    @router.get("/examples")
    def examples(source: Phrase, target: Phrase, limit: Limit = 20) -> list[Example]:
        """More of an entry's examples than a look-up gives."""
        return examples_of(
            books.index, books.lookup_context, Sides(source=source, target=target), limit
        )

    @router.get("/pairs/{id}")
    def pair(id: str, min_score: Threshold = None) -> AlignedPair:
        """An example's links, trees and phrase pairs."""
        return pair_inspection.stored_pair(service, id, Selection(min_score=min_score))

    @router.post("/alignments")
    def align(body: PostedPair, min_score: Threshold = None) -> AlignedPair:
        """The same for any pair. It is not stored, and nothing is learnt from it."""
        return pair_inspection.typed_pair(service, body, Selection(min_score=min_score))

    return router


def overview_routes(service: Service) -> APIRouter:
    router, books = APIRouter(prefix="/v1"), service.live
    survey, glossary = (
        BackgroundCache(books, overviews.survey),
        BackgroundCache(books, overviews.terms),
    )
    history = BackgroundCache(books, overviews.growth)

    @router.get("/review/{kind}")
    def review(
        kind: Literal["glossary", "uncertain"], offset: Offset = 0, limit: Limit = 50
    ) -> Digested[Page[Item]]:
        """The glossary's terms, or the frequent entries whose scores are nearest the threshold."""
        found, is_current = glossary.get() if kind == "glossary" else survey.get()
        if found is None:
            return Digested(result=None, current=False)
        every, on = (
            found if isinstance(found, list) else found.doubts,
            books.lookup_context.scorer.verdicts.on,
        )
        items = [
            one.model_copy(update={"verdict": on(one.source, one.target)})
            for one in every[offset : offset + limit]
        ]
        return Digested(result=Page(total=len(every), items=items), current=is_current)

    @router.get("/scores")
    def scores() -> Digested[Scores]:
        """How many entries each threshold keeps."""
        found, is_current = survey.get()
        return Digested(result=found.scores if found else None, current=is_current)

    @router.get("/growth")
    def growth() -> Digested[list[Point]]:
        """The pairs and entries that the table holds, by when they became searchable."""
        found, is_current = history.get()
        return Digested(result=found, current=is_current)

    @router.get("/corpora/{name}/rejects")
    def rejects(name: str, offset: Offset = 0, limit: Limit = 50) -> Page[Unusable]:
        """The lines that were left out of a corpus, and why."""
        with books.database.transaction() as store:
            total, found = corpora.rejects(store, name, offset, limit)
        return Page(total=total, items=list(map(Unusable.of, found)))

    return router
