"""The requests and replies of matching, translating and tuning.

The models' docstrings and descriptions are published in the OpenAPI document.
"""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Annotated, Literal

from pydantic import BaseModel, Field

from phrasemill.api.replies import Example, Sides
from phrasemill.api.sentences import MAX_SENTENCE_CHARACTERS, Sentence
from phrasemill.errors import ConflictError, UsageError
from phrasemill.grouping import split_by_size
from phrasemill.languages import LanguagePair
from phrasemill.settings import TranslationMethod

DEFAULT_MATCHES, MAX_MATCHES = 5, 100
# One word of three may differ. Below the least, sentences share too little for the index to tell.
DEFAULT_SIMILARITY, LEAST_SIMILARITY = 0.6, 0.3
MAX_MATCH_CHARACTERS = 10_000

MAX_N_BEST = 100
# The limits of one request to translate. After so many seconds, the rest of a job is left as it is.
MAX_SENTENCES, MAX_CHARACTERS, MAX_SECONDS = 1000, MAX_SENTENCE_CHARACTERS, 45
_PART_SENTENCES, _PART_CHARACTERS = 250, 20_000  # What a client sends at once.
MIN_TUNING_PAIRS, MAX_TUNING_PAIRS = 50, 3000

Span = tuple[int, int]
_SLICES = "Slices of the text, in code points."


class Segment(Example):
    """A stored pair, with its place."""

    corpus: str
    file: str
    line: int


class Match(Segment):
    """A stored pair that is like the text. Its marks are on what differs, on both sides."""

    similarity: float = Field(description="1 less the edit distance, as a share of the longer.")
    text_marks: list[Span] = Field(description=f"What differs in the text. {_SLICES}")


class Term(Sides):
    """A term of the glossary that the text has."""

    found: str = Field(description="As the text has it.")
    verdict: Literal["accept", "pin"] | None = None
    rejected: list[str] = Field(default=[], description="Translations that must not be used.")


class Matches(BaseModel):
    text: str = Field(description="As it was compared: without markup, and with single spaces.")
    matches: list[Match]
    terms: list[Term]
    complete: bool = Field(description="False while the index or the glossary is being made.")


class MatchQuery(BaseModel):
    text: Annotated[Sentence, Field(max_length=MAX_MATCH_CHARACTERS)]
    top: int = Field(default=DEFAULT_MATCHES, ge=1, le=MAX_MATCHES)
    min_similarity: float = Field(default=DEFAULT_SIMILARITY, ge=LEAST_SIMILARITY, le=1)
    corpora: list[str] = Field(default=[], description="Take matches only from these.")
    terms: bool = Field(default=True, description="Look for the glossary's terms too.")


class Part(Sides):
    """Some words of a translation, and where they came from."""

    span: Span = Field(description="Their slice of the translation, in code points.")
    origin: Literal["example", "term", "copy"]
    example: Segment | None = Field(description="Its marks are on the words that were used.")


class Translation(Sides):
    method: Literal["stored", "repaired", "phrases", "trees", "copied"]
    similarity: float = Field(description="Of the most similar stored sentence, as for a match.")
    alternatives: list[str] = Field(description="The next best translations.")
    parts: list[Part] = Field(description="In the order of the translation.")
    unknown: list[str] = Field(description="The words that no example has, which were copied.")
    warnings: list[str]

    @property
    def unknown_share(self) -> float:
        """Return about what share of the source's letters are in unknown words."""
        letters = sum(map(str.isalpha, self.source))
        return min(sum(map(len, self.unknown)) / max(letters, 1), 1)


class TranslationOptions(BaseModel):
    method: TranslationMethod = TranslationMethod.PHRASES
    nbest: int = Field(default=1, ge=1, le=MAX_N_BEST, description="With the best itself.")
    parts: bool = Field(default=True, description="Give the examples behind each translation.")
    html: bool = Field(default=False, description="Every tag is markup, and text is escaped.")


class TranslationQuery(TranslationOptions):
    sentences: list[Sentence] = Field(max_length=MAX_SENTENCES)


class Translations(BaseModel):
    translations: list[Translation] = Field(description="One for each sentence.")
    warnings: list[str] = Field(description="About the workspace.")


class TuningPair(BaseModel):
    source: Sentence
    target: Sentence


class TuningQuery(BaseModel):
    pairs: list[TuningPair] = Field(max_length=MAX_TUNING_PAIRS)
    method: TranslationMethod = TranslationMethod.PHRASES


class TuningReport(BaseModel):
    pairs: int = Field(description="Those that it was tuned on.")
    skipped: int = Field(description="Those that are stored already, too long, empty or unparsed.")
    before: float = Field(description="BLEU on those pairs' tokens.")
    after: float = Field(description="The weights are kept only if this is higher.")


def percent(similarity: float) -> int:
    """Return a similarity as translation tools show it, which is rounded down."""
    return int(100 * similarity + 1e-6)


def parse_similarity(text: str) -> float:
    """Return the share in `75%`, `75` or `0.75`."""
    with suppress(ValueError):
        number = float(text.removesuffix("%"))
        if LEAST_SIMILARITY <= (share := number / 100 if number > 1 else number) <= 1:
            return share
    raise UsageError(f"--min-similarity takes a share from {LEAST_SIMILARITY:.0%} up, as in 75%.")


def check_languages(
    pair: LanguagePair, source: str | None, target: str | None, asker: str, remedy: str = ""
) -> None:
    """Raise unless a workspace translates between the languages that are named, if any are."""
    from phrasemill.formats.languages.language_names import is_same_language  # Slow to import.

    sides = zip((source, target), pair, strict=True)
    if any(tag and not is_same_language(tag, code) for tag, code in sides):
        wanted = f"{(source or pair.source)[:40]} into {(target or pair.target)[:40]}"
        raise ConflictError(
            f"{asker} is for {wanted}, and the workspace translates {pair.source} into "
            f"{pair.target}. Use a workspace of those languages.{remedy}"
        )


def check_size(query: TranslationQuery) -> None:
    if sum(map(len, query.sentences)) > MAX_CHARACTERS:
        raise UsageError(f"Send at most {MAX_CHARACTERS:,} characters at once to be translated.")


def in_requests(sentences: Iterable[str]) -> Iterator[list[str]]:
    """Yield the sentences in lists that each take a translator a few seconds at most."""
    return split_by_size(sentences, len, _PART_CHARACTERS, _PART_SENTENCES)
