"""The translator, which follows a workspace's snapshots and does the jobs of its queue."""

import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import accumulate
from pathlib import Path
from typing import TypeVar

import numpy as np
from pydantic import TypeAdapter

from phrasemill.api.translations import MAX_SECONDS, Translations
from phrasemill.errors import PhrasemillError
from phrasemill.formats.markup.segment_pairs import plain_text
from phrasemill.messages.translate import (
    ListNBest,
    NBestListed,
    Translate,
    Translated,
    TranslatorRequest,
)
from phrasemill.numeric.arrays import Doubles
from phrasemill.numeric.serialization import deserialize
from phrasemill.plurals import counted
from phrasemill.settings import MAX_TOKENS, TranslationMethod
from phrasemill.storage.snapshot import Snapshot, SnapshotSpec
from phrasemill.storage.store.base import Store
from phrasemill.storage.store.files import FileKind
from phrasemill.system.memory import budget_share
from phrasemill.text.custom.models import NO_MODELS, TokenizerModels
from phrasemill.text.sentences import token_count
from phrasemill.trees.parsers import load_parser, parse_all
from phrasemill_translator.examples.example_base import ExampleBase
from phrasemill_translator.segment_translator import SegmentTranslator
from phrasemill_translator.text.constraints import Termbase
from phrasemill_translator.weights import weight_vector

T = TypeVar("T")
R = TypeVar("R")

# The examples take this share of the memory budget at most, at so many bytes for one of their text.
_MEMORY_SHARE, _BYTES_PER_BYTE = 0.4, 25
_MAX_MEMORY = 50 << 30  # Beyond it, a position would not fit in 32 bits.
# The search through lattices takes about a megabyte for each token.
_MAX_TOKENS = {TranslationMethod.PHRASES: MAX_TOKENS, TranslationMethod.TREES: 100}
_FALLS_BACK = "so `trees` falls back to `phrases`"


class Translator:
    """Holds the examples of the last snapshot. It does one request at a time, on some threads."""

    def __init__(self, threads: int = 1) -> None:
        self._threads, self._lock, self._parsing = threads, threading.Lock(), threading.Lock()
        self._packed, self._warnings = b"", list[str]()
        self._compiled: set[TranslationMethod] = set()
        self._spec: SnapshotSpec | None = None

    def handle(
        self, request: TranslatorRequest, store: Store, models: TokenizerModels = NO_MODELS
    ) -> Translated | NBestListed:
        with self._lock:
            if not self._spec or (request.snapshot, models) != (self._packed, self._spec.models):
                self._follow(request.snapshot, store, models)
            parse, warnings = self._parser(request.method)
            weights = {m: weight_vector(m, request.weights.get(m, {})) for m in TranslationMethod}
            limit = min(self._base.settings.max_tokens, _MAX_TOKENS[request.method])
            deadline = time.monotonic() + MAX_SECONDS
            segments = SegmentTranslator(
                self._base, self._termbase, weights, parse, limit, deadline
            )
            if isinstance(request, ListNBest):
                return self._list_n_best(request, segments, warnings)
            assert isinstance(request, Translate)
            return self._translate(request, segments, self._warnings + warnings)

    def _translate(
        self, request: Translate, segments: SegmentTranslator, warnings: list[str]
    ) -> Translated:
        if request.method not in self._compiled:  # That is not to count as the request's time.
            segments.warm_up()
            self._compiled.add(request.method)
            segments = segments._replace(deadline=time.monotonic() + MAX_SECONDS)
        translate = partial(segments.translate, options=request.options)
        translations = self._map(translate, request.sentences)
        reply = Translations.model_construct(translations=translations, warnings=warnings)
        return Translated(translations=reply.model_dump())

    def _list_n_best(
        self, request: ListNBest, segments: SegmentTranslator, warnings: list[str]
    ) -> NBestListed:
        if warnings:
            refusal = warnings[0].replace(_FALLS_BACK, "so `trees` cannot be tuned")
            return NBestListed(sizes=np.empty(0, np.int64), rows=np.empty(0), refusal=refusal)
        settings = self._base.settings

        def rows_of(pair: tuple[str, str]) -> Doubles:
            plain = pair if settings.tokenized else map(plain_text, pair)
            source, target = (segments.tokenize(text, side) for side, text in enumerate(plain))
            if all(0 < token_count(text) <= segments.limit for text in (source, target)):
                tree = segments.parse(source)
                if tree or request.method is TranslationMethod.PHRASES:
                    return segments.sentence_translator(source, tree).tuning_rows(target)
            return np.empty((0, 0))

        lists = self._map(rows_of, request.pairs)
        sizes = np.array([len(rows) for rows in lists])
        return NBestListed(sizes=sizes, rows=np.concatenate([rows.ravel() for rows in lists]))

    def _map(self, function: Callable[[T], R], items: Sequence[T]) -> list[R]:
        if min(self._threads, len(items)) <= 1:
            return list(map(function, items))
        with ThreadPoolExecutor(self._threads) as threads:
            return list(threads.map(function, items))

    def _follow(self, packed: bytes, store: Store, models: TokenizerModels) -> None:
        """Bring the examples and the termbase up to a snapshot."""
        whole = _SPEC.validate_python(deserialize(packed))._replace(models=models)
        spec, last, self._packed = _within_budget(whole), self._spec, b""
        if not last or (last.settings, last.models) != (spec.settings, models):
            self._base, last = ExampleBase(spec.settings, models), None
        if not last or last.verdicts != spec.verdicts:
            self._termbase = Termbase.of(spec.verdicts, spec.settings, models)
        self._spec = spec
        self._base.update(Snapshot(spec, store, Path()))
        self._packed, self._warnings = packed, []
        if len(spec.batches) + len(spec.monolingual) < len(whole.batches) + len(whole.monolingual):
            total = sum(batch.pairs for batch in whole.batches)
            self._warnings.append(
                f"Not all of the text fits in the translator's memory. It uses the newest "
                f"{len(self._base):,} of {counted(total, 'pair')}. Give it more with --memory."
            )

    def _parser(self, method: TranslationMethod) -> tuple[Callable[[str], str], list[str]]:
        """Return the function that parses a sentence for a method, and why there is none."""
        name = self._base.settings.source_parser

        def parse(sentence: str) -> str:
            with self._parsing:
                return parse_all(name, [sentence], None)[0]

        if method is TranslationMethod.PHRASES:
            return lambda sentence: "", []
        if not (name and self._base.has_trees):
            remedy = "Give `phrasemill rebuild` a --source-parser and a --target-parser."
            lack = "trees on both sides" if name else "parser for its source"
            return lambda sentence: "", [f"The workspace has no {lack}, {_FALLS_BACK}. {remedy}"]
        try:
            load_parser(name)
        except PhrasemillError as error:
            return lambda sentence: "", [f"The parser cannot be loaded, {_FALLS_BACK}. {error}"]
        return parse, []


_SPEC = TypeAdapter(SnapshotSpec)


def _within_budget(spec: SnapshotSpec) -> SnapshotSpec:
    """Return a snapshot with the newest batches that fit in memory, and then monolingual text."""
    room = budget_share(_MEMORY_SHARE, _MAX_MEMORY) // _BYTES_PER_BYTE
    sizes = [batch.files[FileKind.TEXT].size for batch in reversed(spec.batches)]
    sizes += [2 * part.characters for part in reversed(spec.monolingual)]
    kept = max(sum(total <= room for total in accumulate(sizes)), 1)
    monolingual = spec.monolingual[::-1][: max(kept - len(spec.batches), 0)]
    return spec._replace(batches=spec.batches[-kept:], monolingual=monolingual)
