"""The API of tmserver and amaGama, under a prefix, for the tools that can read such a memory."""

from typing import Annotated, Any

from fastapi import APIRouter, Query
from starlette.convertors import PathConvertor, register_url_convertor

from phrasemill.api.translations import (
    DEFAULT_MATCHES,
    DEFAULT_SIMILARITY,
    LEAST_SIMILARITY,
    MAX_MATCHES,
    MatchQuery,
    check_languages,
    percent,
)
from phrasemill.api.validation import validated
from phrasemill.languages import LanguagePair, with_base_language
from phrasemill_coordinator.http.access_control import TMSERVER
from phrasemill_coordinator.http.routes.translate_routes import Translating


class _Lines(PathConvertor):
    """Matches the rest of a path, even if it has line breaks."""

    regex = "(?s:.*)"


register_url_convertor("lines", _Lines())


def routes(translating: Translating, pair: LanguagePair) -> APIRouter:
    router = APIRouter(prefix=TMSERVER.rstrip("/"), include_in_schema=False)

    @router.get("/languages/")
    def languages() -> dict[str, list[str]]:
        sources, targets = (
            [code.replace("-", "_").lower() for code in with_base_language(side)] for side in pair
        )
        return {"sourceLanguages": sources, "targetLanguages": targets}

    @router.get("/{source_language}/{target_language}/unit/{text:lines}")
    async def unit(
        source_language: str,
        target_language: str,
        text: str,
        source: str = "",  # amaGama's clients may send the text here.
        min_similarity: Annotated[float, Query(ge=0, le=100)] = 100 * DEFAULT_SIMILARITY,
        max_candidates: Annotated[int, Query(ge=1)] = DEFAULT_MATCHES,
    ) -> list[dict[str, Any]]:
        check_languages(pair, source_language, target_language, "The request")
        query = validated(
            MatchQuery,
            text=text or source,
            top=min(max_candidates, MAX_MATCHES),
            min_similarity=max(min_similarity / 100, LEAST_SIMILARITY),
            terms=False,
        )
        return [
            {
                "source": m.source,
                "target": m.target,
                "context": m.corpus,
                "quality": percent(m.similarity),
            }
            for m in (await translating.match(query)).matches
        ]

    return router
