"""Finds words in the sentences, by a scan of the index's copy of their text."""

import re
import time
from collections.abc import Iterator, Sequence
from itertools import chain, islice, pairwise, zip_longest
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from phrasemill.api.replies import Example
from phrasemill.formats.languages.identification import letter_pattern
from phrasemill.settings import Settings
from phrasemill.table.lookup.examples import Marks, example
from phrasemill.text.phrase_ids import SPACED_LETTER
from phrasemill.text.sentences import JOINER, as_written, tokens_and_separators
from phrasemill.text.tokenizer import tokenizer
from phrasemill_coordinator.browsing.replies import Concordance
from phrasemill_coordinator.live.index import Index, Run

# A scan for words that are rare ends after this long, whatever the size of the corpus.
SCAN_SECONDS = 2.0
MOST_WORDS = 12
LONGEST_TEXT = 200

_BLOCK = 1000  # Pairs. Runs take turns, so that the first to be found come from all over.
_CHOICE = 5  # Matches that are looked at for each one shown.
_SPACED = re.compile(SPACED_LETTER)
_EDGE = f" {JOINER}\n"


class Pattern(NamedTuple):
    """Text however it was cut. In a script that has spaces, it starts and ends with a token."""

    body: str
    starts_token: bool
    ends_token: bool

    @classmethod
    def of(cls, text: str) -> "Pattern":
        spaced = [bool(_SPACED.match(letter)) for letter in f"{text}."]
        parts = [_letter(text[0])]
        for k, (before, letter) in enumerate(pairwise(text), 1):
            if letter == " ":
                parts.append(f"[ {JOINER}]" + "?" * (not (spaced[k - 1] and spaced[k + 1])))
            else:
                gap = f"{JOINER}?" if spaced[k - 1] and spaced[k] else f"[ {JOINER}]?"
                parts += [gap * (before != " "), _letter(letter)]
        return cls("".join(parts), spaced[0], spaced[-2])

    def for_arrow(self) -> str:
        start, end = f"(?:^|[{_EDGE}])", f"(?:$|[{_EDGE}])"
        return start * self.starts_token + self.body + end * self.ends_token

    def compiled(self) -> re.Pattern[str]:
        start, end = f"(?<![^{_EDGE}])", f"(?![^{_EDGE}])"
        return re.compile(start * self.starts_token + self.body + end * self.ends_token, re.I)


class Search:
    """The pairs that have all the patterns, each with its place."""

    def __init__(self, index: Index, patterns: Sequence[Pattern], seconds: float) -> None:
        self._index, self._patterns = index, patterns
        self._deadline = time.monotonic() + seconds
        self.is_over = False

    def __iter__(self) -> Iterator[tuple[int, tuple[str, str]]]:
        blocks = zip_longest(*map(_blocks, self._index.runs))
        for run, start, block in filter(None, chain.from_iterable(blocks)):
            rows, texts = np.arange(start, start + len(block)), block
            for pattern in self._patterns:
                has = pc.match_substring_regex(texts, pattern.for_arrow(), ignore_case=True)
                rows, texts = rows[has.to_numpy(zero_copy_only=False)], texts.filter(has)
            yield from ((int(run.places[k]), run.pair(k)) for k in rows.tolist())
            if time.monotonic() > self._deadline:
                return
        self.is_over = True


def readings(text: str, settings: Settings) -> Iterator[list[Pattern]]:
    """The text as a phrase, and then as words that may stand apart."""
    if text:
        yield [Pattern.of(text)]
        words = [token for word in text.split(" ") for token in _words(word, settings)]
        if 1 < len(words) <= MOST_WORDS:
            yield list(map(Pattern.of, dict.fromkeys(words)))


def concordance(index: Index, text: str, settings: Settings, limit: int) -> Concordance:
    """Those with the whole phrase come first, and the shorter before the longer."""
    found: dict[tuple[str, str], Example] = {}
    is_complete = True
    for patterns in readings(text, settings):
        search, marks = Search(index, patterns, SCAN_SECONDS), [p.compiled() for p in patterns]
        for place, cut in sorted(islice(search, _CHOICE * limit), key=lambda m: len("".join(m[1]))):
            if cut not in found and len(found) <= limit:
                found[cut] = example(place, cut, *(_marks(side, marks) for side in cut))
        if not (is_complete := is_complete and search.is_over and len(found) <= limit):
            break
    return Concordance(examples=list(found.values())[:limit], complete=is_complete)


def _words(word: str, settings: Settings) -> list[str]:
    language = next((one for one in settings.pair if letter_pattern(one).match(word)), None)
    if settings.tokenized or not language or _SPACED.match(word):
        return [word] * any(map(str.isalnum, word))
    tokens = tokens_and_separators(tokenizer(language, tokenized=False)(word))[::2]
    return [token for token in tokens if any(map(str.isalnum, token))]


def _letter(letter: str) -> str:
    return "['’]" if letter in "'’" else re.escape(letter)


def _blocks(run: Run) -> Iterator[tuple[Run, int, pa.Array]]:
    buffers = map(pa.py_buffer, (run.starts, run.text))
    texts = pa.LargeStringArray.from_buffers(len(run.places), *buffers)
    for start in range(0, len(texts), _BLOCK):
        yield run, start, texts.slice(start, _BLOCK)


def _marks(cut: str, patterns: Sequence[re.Pattern[str]]) -> Marks:
    """In the written text, in order, and with no two overlapping."""
    marks: Marks = []
    for span in sorted(match.span() for pattern in patterns for match in pattern.finditer(cut)):
        start, stop = (len(as_written(cut[:at])) for at in span)
        if marks and start <= marks[-1][1]:
            start, stop = marks[-1][0], max(stop, marks.pop()[1])
        marks.append((start, stop))
    return marks
