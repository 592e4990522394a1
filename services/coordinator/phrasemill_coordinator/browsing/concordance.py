"""The search for words in sentences, by a scan of their text."""

import re
import time
from collections.abc import Iterator, Sequence
from itertools import islice, pairwise
from typing import NamedTuple

import pyarrow.compute as pc

from phrasemill.api.replies import Example
from phrasemill.formats.languages.identification import letter_pattern
from phrasemill.settings import Settings
from phrasemill.storage import manifest
from phrasemill.storage.database import Transaction
from phrasemill.storage.index.reader import Index
from phrasemill.storage.segments import text_files
from phrasemill.storage.segments.stored_batch import PAIR_BITS, StoredBatch
from phrasemill.storage.store.files import FileKind
from phrasemill.table.lookup.examples import Marks, example
from phrasemill.text.phrase_ids import MIX, SPACED_LETTER
from phrasemill.text.sentences import JOINER, as_written, tokens_and_separators
from phrasemill.text.tokenizer import tokenizer
from phrasemill_coordinator.browsing.replies import Concordance

# A scan for words that are rare ends after this long, whatever the size of the corpus.
SCAN_SECONDS = 2.0
MAX_WORDS = 12
MAX_TEXT_LENGTH = 200

_POOL_PER_EXAMPLE = 5  # Matches that are looked at for each one shown.
_SPACED = re.compile(SPACED_LETTER)
_ALIKE = ("'’ʼʻ‘׳", '"״', "iIıİ", "كک", "يیى", "şșŞȘ", "ţțŢȚ")
_SEPARATORS = f" {JOINER}\n"


class Pattern(NamedTuple):
    """A regular expression that matches some text however it was tokenized.

    In a script that has spaces, a match starts and ends at the edge of a token.
    """

    body: str
    starts_token: bool
    ends_token: bool

    @classmethod
    def of(cls, text: str) -> "Pattern":
        spaced = [bool(_SPACED.match(letter)) for letter in f"{text}."]
        parts = [_letter_regex(text[0])]
        for k, (before, letter) in enumerate(pairwise(text), 1):
            if letter == " ":
                is_required = spaced[k - 1] and spaced[k + 1]
                parts.append(f"[ {JOINER}]" if is_required else f"[ {JOINER}]?")
            else:
                gap = f"{JOINER}?" if spaced[k - 1] and spaced[k] else f"[ {JOINER}]?"
                parts += ["" if before == " " else gap, _letter_regex(letter)]
        return cls("".join(parts), spaced[0], spaced[-2])

    def arrow_regex(self) -> str:
        """Return the pattern for Arrow, whose regular expressions have no look-around."""
        return self._anchor(f"(?:^|[{_SEPARATORS}])", f"(?:$|[{_SEPARATORS}])")

    def compiled(self) -> re.Pattern[str]:
        """Return the pattern for Python, with matches that leave out the separators around them."""
        return re.compile(self._anchor(f"(?<![^{_SEPARATORS}])", f"(?![^{_SEPARATORS}])"), re.I)

    def _anchor(self, start: str, end: str) -> str:
        return (start if self.starts_token else "") + self.body + (end if self.ends_token else "")


class Search:
    """An iterable of the position and text of each pair that matches all the patterns.

    It stops early if its time runs out. `is_complete` says whether it scanned every pair.
    """

    def __init__(self, index: Index, patterns: Sequence[Pattern], seconds: float) -> None:
        self._index, self._patterns = index, patterns
        self._deadline = time.monotonic() + seconds
        self.is_complete = False

    def __iter__(self) -> Iterator[tuple[int, tuple[str, str]]]:
        for batch in _spread_batches(catalog := self._index.catalog):
            texts = text_files.read_all(catalog.store, batch.files[FileKind.TEXT])
            rows = batch.indexes()
            texts = texts if batch.is_whole else texts.take(rows)
            for pattern in self._patterns:
                mask = pc.match_substring_regex(texts, pattern.arrow_regex(), ignore_case=True)
                rows, texts = rows[mask.to_numpy(zero_copy_only=False)], texts.filter(mask)
            for row, text in zip(rows.tolist(), texts, strict=True):
                source, target = text.as_py().split("\n")
                yield batch.batch << PAIR_BITS | row, (source, target)
            if time.monotonic() > self._deadline:
                return
        self.is_complete = True


def parse_query(text: str, settings: Settings) -> Iterator[list[Pattern]]:
    """Yield patterns for the text as one phrase, and then as words that may stand apart."""
    if text:
        yield [Pattern.of(text)]
        words = [token for word in text.split(" ") for token in _words(word, settings)]
        if 1 < len(words) <= MAX_WORDS:
            yield list(map(Pattern.of, dict.fromkeys(words)))


def concordance(index: Index, text: str, settings: Settings, limit: int) -> Concordance:
    """Return the pairs that contain the text.

    Those with the whole phrase come first, and the shorter before the longer.
    """
    examples: dict[tuple[str, str], Example] = {}
    is_complete = True
    for patterns in parse_query(text, settings):
        search = Search(index, patterns, SCAN_SECONDS)
        regexes = [pattern.compiled() for pattern in patterns]
        matches = islice(search, _POOL_PER_EXAMPLE * limit)
        for position, pair in sorted(matches, key=lambda match: len("".join(match[1]))):
            if pair not in examples and len(examples) <= limit:
                examples[pair] = example(position, pair, *(_marks(side, regexes) for side in pair))
        if not (is_complete := search.is_complete and len(examples) <= limit):
            break
    return Concordance(examples=list(examples.values())[:limit], complete=is_complete)


def _words(word: str, settings: Settings) -> list[str]:
    """Return the words in a part of a query, segmenting it if its script has no spaces."""
    language = next((code for code in settings.pair if letter_pattern(code).match(word)), None)
    if settings.tokenized or not language or _SPACED.match(word):
        return [word] if any(map(str.isalnum, word)) else []
    tokens = tokens_and_separators(tokenizer(language, settings.tokenizer)(word))[::2]
    return [token for token in tokens if any(map(str.isalnum, token))]


def _letter_regex(letter: str) -> str:
    """Return a pattern for a letter and those that look like it. Case is ignored elsewhere."""
    alike = next((letters for letters in _ALIKE if letter in letters), None)
    return f"[{alike}]" if alike else re.escape(letter)


def _spread_batches(catalog: Transaction) -> Iterator[StoredBatch]:
    """Yield the searchable batches in an order in which the first come from all over."""
    numbers = catalog.values(f"SELECT batch FROM batches WHERE {manifest.SEARCHABLE}")
    for number in sorted(numbers, key=lambda number: number * MIX % (1 << 64)):
        yield from manifest.batches(catalog, [number])


def _marks(text: str, patterns: Sequence[re.Pattern[str]]) -> Marks:
    """Return the spans of the matches in a tokenized sentence, as offsets into its written form.

    They are in order, and those that overlap or touch are merged.
    """
    marks: Marks = []
    for span in sorted(match.span() for pattern in patterns for match in pattern.finditer(text)):
        start, stop = (len(as_written(text[:at])) for at in span)
        if marks and start <= marks[-1][1]:
            start, stop = marks[-1][0], max(stop, marks.pop()[1])
        marks.append((start, stop))
    return marks
