"""LibreTranslate's API, under a prefix, for the tools that can use such a server.

Its clients send the token as `api_key`, in a form or in JSON, so these routes check it themselves.
"""

import json
from typing import Annotated, Any, Literal

from fastapi import APIRouter, HTTPException, Request
from pydantic import BaseModel, Field

from phrasemill.api.access import Access
from phrasemill.api.sentences import Sentence
from phrasemill.api.translations import (
    MAX_CHARACTERS,
    MAX_N_BEST,
    TranslationQuery,
    check_languages,
    percent,
)
from phrasemill.api.validation import validated
from phrasemill.errors import UsageError
from phrasemill.formats.languages.language_names import english_name
from phrasemill.languages import LanguagePair, with_base_language
from phrasemill_coordinator.http.access_control import LIBRETRANSLATE, header_token, is_token
from phrasemill_coordinator.http.routes.translate_routes import Translating

_MAX_FIELDS = 2000


class _Fields(BaseModel):
    q: list[Sentence]
    source: str = Field(default="auto", max_length=40)
    target: str = Field(max_length=40)
    format: Literal["text", "html"] = "text"
    alternatives: Annotated[int, Field(ge=0, lt=MAX_N_BEST)] = 0


def routes(translating: Translating, pair: LanguagePair, access: Access | None) -> APIRouter:
    router = APIRouter(prefix=LIBRETRANSLATE.rstrip("/"), include_in_schema=False)

    async def read_fields(request: Request) -> dict[str, Any]:
        fields = dict(request.query_params) | await _body_fields(request)
        key = str(fields.get("api_key") or header_token(request.headers))
        if access and not is_token(key, access):
            raise HTTPException(403, "Invalid API key. Give the service's PHRASEMILL_TOKEN.")
        return {name: fields[name] for name in _Fields.model_fields if fields.get(name) is not None}

    @router.get("/languages")
    def languages() -> list[dict[str, Any]]:
        sources, targets = map(with_base_language, pair)
        return [
            {"code": code, "name": english_name(code), "targets": targets * (code in sources)}
            for code in dict.fromkeys([*sources, *targets])
        ]

    @router.get("/frontend/settings")
    def settings() -> dict[str, Any]:
        sides = ({"code": code, "name": english_name(code)} for code in pair)
        return {
            "keyRequired": bool(access and access.token),
            "charLimit": MAX_CHARACTERS,
            "language": dict(zip(("source", "target"), sides, strict=True)),
            **dict.fromkeys(("apiKeys", "suggestions", "filesTranslation"), False),
            "supportedFilesFormat": [],
        }

    @router.post("/translate")
    async def translate(request: Request) -> dict[str, Any]:
        fields = await read_fields(request)
        is_list = isinstance(fields.get("q", []), list)
        asked = validated(_Fields, **fields | ({} if is_list else {"q": [fields["q"]]}))
        is_detected = asked.source == "auto"
        check_languages(pair, None if is_detected else asked.source, asked.target, "The request")
        query = validated(
            TranslationQuery,
            sentences=asked.q,
            nbest=asked.alternatives + 1,
            parts=False,
            html=asked.format == "html",
        )
        translations = (await translating.translate(query)).translations
        columns: dict[str, list[Any]] = {"translatedText": [one.target for one in translations]}
        if asked.alternatives:
            columns["alternatives"] = [one.alternatives for one in translations]
        if is_detected:
            columns["detectedLanguage"] = [
                {"language": pair.source, "confidence": percent(1 - one.unknown_share)}
                for one in translations
            ]
        return {name: values if is_list else values[0] for name, values in columns.items()}

    return router


async def _body_fields(request: Request) -> dict[str, Any]:
    """Return the fields of a form or of JSON. `AccessControl` keeps the body small."""
    if "json" not in request.headers.get("content-type", ""):
        await request.body()  # Starlette would read a form of any size.
        form = await request.form(max_files=0, max_fields=_MAX_FIELDS, max_part_size=1 << 30)
        texts = form.getlist("q")
        return dict(form) | ({"q": texts} if len(texts) > 1 else {})
    try:
        if isinstance(fields := json.loads(await request.body()), dict):
            return fields
    except (ValueError, RecursionError):
        pass
    raise UsageError("The body is no JSON object. Send one with q, source and target.")
