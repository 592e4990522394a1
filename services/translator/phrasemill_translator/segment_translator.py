"""The translation of a segment: ordinary text, which may have markup and several sentences."""

import time
from collections.abc import Callable, Iterator, Mapping
from itertools import groupby
from typing import NamedTuple

from phrasemill.api.translations import MAX_SECONDS, Part, Translation, TranslationOptions
from phrasemill.formats.markup.accelerators import with_accelerator
from phrasemill.formats.markup.segment_pairs import stored_forms
from phrasemill.numeric.arrays import Doubles
from phrasemill.settings import TranslationMethod
from phrasemill.text.custom.side_tokenizer import SideTokenizer
from phrasemill.text.sentences import as_written, excerpt, token_count, token_marks, tokens_of
from phrasemill_translator.examples.example_base import ExampleBase
from phrasemill_translator.examples.sides import UNLINKED, Columns
from phrasemill_translator.sentence_translator import (
    Method,
    Result,
    SentenceTranslator,
    newest_stored,
)
from phrasemill_translator.text.constraints import Termbase
from phrasemill_translator.text.markup import Passage, split_markup
from phrasemill_translator.text.sentence import Sentence, Word, nearest_links
from phrasemill_translator.text.splitting import part_spans, sentence_spans
from phrasemill_translator.text.tag_placement import place_tags
from phrasemill_translator.text.written_form import written_words

# A segment has the last of these that any of its sentences has.
_METHODS: list[Method] = ["stored", "repaired", "trees", "phrases", "copied"]
_LATE = f"It took over {MAX_SECONDS} s, so the rest was copied. Send less text at once."


class _Translated(NamedTuple):
    """Holds a sentence of a passage, which starts at some token of that."""

    start: int
    text: str
    result: Result


class _Written(NamedTuple):
    """Holds a word of a translation, with its slice of the text."""

    start: int
    stop: int
    word: Word
    sentence: str


class SegmentTranslator(NamedTuple):
    """Translates the segments of one request. Threads may share it."""

    base: ExampleBase
    termbase: Termbase
    weights: Mapping[TranslationMethod, Doubles]
    parse: Callable[[str], str]  # Gives a tokenized sentence's packed tree, or "".
    limit: int  # The tokens of a sentence, beyond which it is translated in parts.
    deadline: float

    def translate(self, segment: str, options: TranslationOptions) -> Translation:
        """Return a segment's translation, and any alternatives."""
        count, with_parts = options.nbest, options.parts
        pieces: list[str | tuple[Passage, list[_Translated]]] = []
        for piece in (
            [Passage(segment)]
            if self.base.settings.tokenized
            else split_markup(segment, is_html=options.html)
        ):
            pieces.append(
                piece if isinstance(piece, str) else (piece, [*self._passage(piece, count)])
            )
        results = [s.result for piece in pieces if not isinstance(piece, str) for s in piece[1]]
        text, written = self._write(pieces, None, 0)
        others = (
            self._write(pieces, result, rank)[0]
            for rank in range(1, count)
            for result in results
            if rank < len(result.translations)
        )
        method: Method = max((r.method for r in results), key=_METHODS.index, default="copied")
        sizes = [len(result.translations[0]) for result in results]
        similarity = sum(r.similarity * n for r, n in zip(results, sizes, strict=True))
        translation = Translation(
            source=segment,
            target=text,
            method=method,
            similarity=round(similarity / max(sum(sizes), 1), 4),
            alternatives=[],
            parts=list(self._parts(text, written)) if with_parts else [],
            unknown=list(dict.fromkeys(word for result in results for word in result.unknown)),
            warnings=[_LATE] * (method == "copied" and time.monotonic() > self.deadline),
        )
        if not options.html or "<" in segment:  # Plain text that was stored is not escaped.
            translation = self._as_stored(translation, with_parts=with_parts) or translation
        alternatives = [t for t in dict.fromkeys(others) if t != translation.target]
        return translation.model_copy(update={"alternatives": alternatives[: count - 1]})

    def warm_up(self) -> None:
        """Decode the start of an example, so that the decoder's kernels are compiled or loaded."""
        sentence = excerpt(self.base.text(0, 0), 0, 1)
        self.sentence_translator(sentence, self.parse(sentence)).decode(1)

    def tokenize(self, text: str, side: int = 0) -> str:
        return SideTokenizer(self.base.settings, self.base.models, side)(text)

    def sentence_translator(self, sentence: str, tree: str) -> SentenceTranslator:
        return SentenceTranslator(Sentence(self.base, sentence, tree), self.termbase, self.weights)

    def _stored(self, sentence: str) -> list[int]:
        return newest_stored(self.base, Columns.of([sentence], None, self.base.settings, 0))

    def _stored_pairs(self, source: str) -> Iterator[tuple[int, str]]:
        """Yield the pairs that were given with this very source, and the tokens that they have."""
        for text in filter(None, map(self.tokenize, stored_forms(source))):
            pairs = self._stored(text)
            yield from ((k, text) for k in pairs if self.base.written(k, 0).strip() == source)

    def _as_stored(self, translation: Translation, *, with_parts: bool) -> Translation | None:
        """Return the newest translation that was given for this very text, with its own markup."""
        source = translation.source.strip()
        if self.base.settings.tokenized or not (stored := list(self._stored_pairs(source))):
            return None
        pair, text = max(stored)
        if not (words := self.sentence_translator(text, "").stored_words(pair)):
            return None
        target = self.base.written(pair, 1).strip()
        if "\n" not in source:
            target = " ".join(target.splitlines())
        before, _, after = translation.source.partition(source)
        written = [_Written(len(before), len(before + target), word, text) for word in words]
        target = before + target + after
        parts = list(self._parts(target, written)) if with_parts else []
        fields = {"target": target, "method": "stored", "similarity": 1.0, "parts": parts}
        return translation.model_copy(update=fields | {"unknown": [], "warnings": []})

    def _passage(self, passage: Passage, count: int) -> Iterator[_Translated]:
        if not (text := self.tokenize(passage.text)):
            return
        settings, tokens = self.base.settings, tokens_of(text)
        spans = [(0, len(tokens))]
        if not self._stored(text):
            if not settings.tokenized and not self._is_near_match(text):
                spans = list(sentence_spans(text))
            spans = [part for span in spans for part in part_spans(tokens, *span, self.limit)]
        for start, stop in spans:
            sentence = excerpt(text, start, stop - 1)
            if time.monotonic() > self.deadline:
                result = Result("copied", [Sentence(self.base, sentence).copied_words()], 0, [])
            else:
                result = self.sentence_translator(sentence, self.parse(sentence)).translate(count)
            yield _Translated(start, sentence, result)

    def _is_near_match(self, text: str) -> bool:
        """Return whether a passage of several sentences can be repaired as a whole."""
        is_several = token_count(text) <= self.limit and len(list(sentence_spans(text))) > 1
        return is_several and bool(self.sentence_translator(text, "").from_match()[1])

    def _write(
        self,
        pieces: list[str | tuple[Passage, list[_Translated]]],
        varied: Result | None,
        rank: int,
    ) -> tuple[str, list[_Written]]:
        """Return the text of the best translations, but for one sentence's of another rank."""
        text, written = "", []
        for piece in pieces:
            if isinstance(piece, str):
                text += piece
                continue
            passage, sentences = piece
            chosen = [s.result.translations[rank if s.result is varied else 0] for s in sentences]
            own, words = self._write_passage(passage, sentences, chosen)
            written += [
                w._replace(start=w.start + len(text), stop=w.stop + len(text)) for w in words
            ]
            text += own
        return text, written

    def _write_passage(
        self, passage: Passage, sentences: list[_Translated], chosen: list[list[Word]]
    ) -> tuple[str, list[_Written]]:
        forms: list[tuple[str, str]] = []
        links, tokens, origins = [], [], []
        for sentence, words in zip(sentences, chosen, strict=True):
            (_, first), *rest = written_words(self.base, as_written(sentence.text), words)
            forms += [(self._gap_after(forms[-1][1]) if forms else "", first), *rest]
            links += [sentence.start + link for link in nearest_links(words)]
            tokens += tokens_of(sentence.text)
            origins += [(word, sentence.text) for word in words]
        placed, entities = (
            place_tags(passage.tags, tokens, links),
            str.maketrans(dict(passage.entities)),
        )
        text, written = "", []
        for (gap, form), before, after, origin in zip(forms, *placed, origins, strict=True):
            text += gap + before
            written.append(
                _Written(len(text), len(text := text + form.translate(entities)), *origin)
            )
            text += after
        if passage.accelerator:
            text = with_accelerator(text, passage.accelerator)
            written = [w._replace(start=0, stop=len(text)) for w in written]
        return text, written

    def _gap_after(self, last: str) -> str:
        """Return what stands between a sentence's last word and the next sentence."""
        return "" if not self.base.settings.tokenized and last in "。！？，、" else " "

    def _parts(self, text: str, written: list[_Written]) -> Iterator[Part]:
        base = self.base

        def key(one: _Written) -> tuple[object, ...]:
            pair = base.target.sentence[one.word.place] if one.word.place >= 0 else None
            return one.sentence, one.word.source, one.word.origin, pair

        for _, group in groupby(written, key):
            start, _, first, sentence = (run := list(group))[0]
            source, example = first.source, None
            if first.origin == "example":
                pair = int(base.target.sentence[first.place])
                places = [one.word.place for one in run]
                linked = {*base.target.columns.low[places], *base.target.columns.high[places]}
                positions = (place - base.target.first[pair] for place in places)
                example = base.segment(pair, linked - {UNLINKED}, positions)
            if first.is_settled and (links := {one.word.link for one in run} - {UNLINKED}):
                source = tuple(k for k in source if min(links) <= k <= max(links) or not example)
            slices = token_marks(sentence, source)
            yield Part(
                source=" ".join(as_written(sentence)[a:b] for a, b in slices),
                target=text[start : run[-1].stop],
                span=(start, run[-1].stop),
                origin=first.origin,
                example=example,
            )
