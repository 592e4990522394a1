"""Answers `match`: a sentence's fuzzy matches, and the glossary's terms in it."""

from functools import cached_property, lru_cache, partial

from phrasemill.api.reporter import Reporter
from phrasemill.api.translations import Match, Matches, MatchQuery
from phrasemill.batch.columns import Links
from phrasemill.formats.markup.segment_pairs import stored_forms
from phrasemill.matching.similarity import differing_tokens
from phrasemill.matching.term_finder import TermFinder
from phrasemill.storage import verdicts
from phrasemill.storage.corpus_names import inputs_of
from phrasemill.storage.database import Transaction
from phrasemill.storage.metadata import stored_settings
from phrasemill.storage.resources import tokenizer_models
from phrasemill.storage.segments import reading
from phrasemill.storage.store.files import FileKind
from phrasemill.storage.verdicts import StoredVerdict
from phrasemill.system.lru_cache import SizedCache
from phrasemill.system.memory import budget_share
from phrasemill.text.custom.side_tokenizer import SideTokenizer
from phrasemill.text.folding import Folding
from phrasemill.text.sentences import as_written, token_marks
from phrasemill_coordinator.dispatch.reducers import Reducers
from phrasemill_coordinator.live.background_cache import BackgroundCache
from phrasemill_coordinator.live.live_workspace import LiveWorkspace
from phrasemill_coordinator.sentence_index import fuzzy
from phrasemill_coordinator.sentence_index.cache_folder import glossary_name
from phrasemill_coordinator.sentence_index.index import Hit, SentenceIndex
from phrasemill_coordinator.translation.glossary import (
    GlossaryTerm,
    load_glossary,
    terms_in,
    verdict_finder,
)
from phrasemill_coordinator.translation.snapshot_fields import require_pairs

# How long a service's request waits for the index, and again for a first glossary.
WAIT_SECONDS = 10.0
_LINKS_SHARE, _MAX_LINKS_BYTES = 0.02, 32 << 20


class Matcher:
    """Matches sentences in a workspace that no service owns. It waits for all that it needs."""

    _wait_seconds: float | None = None

    def __init__(self, reducers: Reducers, reporter: Reporter) -> None:
        self._reducers, self._database, self._reporter = reducers, reducers.database, reporter
        self.index = SentenceIndex(self._database, reporter)
        room = budget_share(_LINKS_SHARE, _MAX_LINKS_BYTES)
        self._links = SizedCache[Links](room, lambda links: sum(c.nbytes for c in links))

    def match(self, query: MatchQuery) -> Matches:
        with self._database.transaction() as catalog:
            require_pairs(catalog)
            inputs_of(catalog, query.corpora)
            settings = stored_settings(catalog)
        texts = [query.text] if settings.tokenized else list(stored_forms(query.text))
        forms = self._tokenizer.tokenize_all(texts)
        if not (sentence := forms[0]):
            return Matches(text="", matches=[], terms=[], complete=True)
        folding = Folding.by_side(settings)[0]
        with self.index.searching(self._wait_seconds) as (view, is_complete):
            found = [
                fuzzy.nearest(view, form, query.top, query.min_similarity, query.corpora)
                for form in forms
            ]
            sentence, hits = max(zip(forms, found, strict=True), key=_best_similarity)
            matches = [self._describe(sentence, *hit, folding) for hit in hits]
        terms = []
        if query.terms:
            glossary, judged = self._glossary(), self._verdicts()
            terms = terms_in(sentence, glossary, judged, settings)
            is_complete &= glossary is not None
        return Matches(
            text=as_written(sentence), matches=matches, terms=terms, complete=is_complete
        )

    @cached_property
    def _tokenizer(self) -> SideTokenizer:
        """Return the source's tokenizer, which only `rebuild` changes."""
        with self._database.transaction() as catalog:
            return SideTokenizer(stored_settings(catalog), tokenizer_models.read(catalog), 0)

    def _glossary(self) -> TermFinder[GlossaryTerm] | None:
        with self._database.transaction() as catalog, self._reporter.progress():
            if not (self.index.folder / glossary_name(catalog)).exists():
                self._reporter.wait("Making the glossary")
            return self._load_glossary(catalog)

    def _load_glossary(self, catalog: Transaction) -> TermFinder[GlossaryTerm]:
        return load_glossary(self._reducers, self.index.folder, catalog)

    def _verdicts(self) -> TermFinder[StoredVerdict]:
        with self._database.transaction() as catalog:
            return verdict_finder(
                verdicts.stored_verdicts(catalog), stored_settings(catalog), self._tokenizer
            )

    def _describe(self, sentence: str, similarity: float, hit: Hit, folding: Folding) -> Match:
        """Return a match with marks on the words that differ, and on those that they link to."""
        own, other = differing_tokens(sentence, hit.sides[0], folding)
        linked = []
        if other:
            read = partial(reading.links, self._database.store, hit.batch.unsliced())
            first, source, target = self._links.get(hit.batch.files[FileKind.LINKS], read)
            links = slice(first[hit.index_in_files], first[hit.index_in_files + 1])
            pairs = zip(source[links].tolist(), target[links].tolist(), strict=True)
            linked = [j for i, j in pairs if i in other]
        shown = hit.shown(token_marks(hit.sides[0], other), token_marks(hit.sides[1], linked))
        return Match(**vars(shown), similarity=similarity, text_marks=token_marks(sentence, own))


def _best_similarity(found: tuple[str, list[tuple[float, Hit]]]) -> float:
    return max((similarity for similarity, _ in found[1]), default=0)


class LiveMatcher(Matcher):
    """The same for a service, which answers with what it has, and whose glossary may trail."""

    _wait_seconds = WAIT_SECONDS

    def __init__(self, reducers: Reducers, live: LiveWorkspace) -> None:
        super().__init__(reducers, Reporter())
        self._live, self._glossaries = live, BackgroundCache(live, self._load_glossary)
        self._verdicts_at = lru_cache(1)(lambda version: super(LiveMatcher, self)._verdicts())

    def _glossary(self) -> TermFinder[GlossaryTerm] | None:
        return self._glossaries.get_soon(WAIT_SECONDS)

    def _verdicts(self) -> TermFinder[StoredVerdict]:
        return self._verdicts_at(self._live.verdicts_version)
