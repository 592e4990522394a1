"""The requests that carry text of one language: sentences to store or detokenize, and lists."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Annotated

from pydantic import AfterValidator, BaseModel, Field

from phrasemill.errors import PhrasemillError, UsageError
from phrasemill.grouping import split_by_size
from phrasemill.system.surrogates import without_surrogates
from phrasemill.verdicts import Phrase

if TYPE_CHECKING:
    from phrasemill.formats.files.text_file import TextFile

MAX_SENTENCE_CHARACTERS = 100_000
# Of one part. It bounds the memory of a job that reads it, and keeps a request within its limit.
PART_CHARACTERS, PART_SENTENCES = 1_000_000, 20_000


def sentence_fault(text: str) -> str | None:
    """Return why some text cannot be a sentence, with the remedy, or None if it can."""
    if len(text) > MAX_SENTENCE_CHARACTERS:
        return f"it has over {MAX_SENTENCE_CHARACTERS:,} characters; split it into sentences"
    return None if without_surrogates(text) == text else "it is not valid Unicode; send it as UTF-8"


def check_sentences(sentences: Iterable[str]) -> Iterator[str]:
    """Yield a program's sentences, or raise at the first that is none."""
    for index, text in enumerate([sentences] if isinstance(sentences, str) else sentences):
        if fault := sentence_fault(text) if isinstance(text, str) else "it is not a string":
            raise UsageError(f"Sentence {index}: {fault}.")
        yield text


def read_sentences(file: "TextFile") -> Iterator[str]:
    """Yield a file's lines, or raise at the first that cannot be a sentence."""
    for number, line, fault in file.lines():
        if reason := fault or sentence_fault(line):
            raise PhrasemillError(f"{file.name}, line {number}: {reason}.")
        yield line


def _validate(text: str) -> str:
    if fault := sentence_fault(text):
        raise ValueError(fault)
    return text


Sentence = Annotated[str, AfterValidator(_validate)]


class Sentences(BaseModel):
    sentences: list[Sentence]


class TermLists(BaseModel):
    terms: list[Phrase] | None = Field(default=None, description="Translate these, in this order.")
    exclude: list[Phrase] = Field(default=[], description="Leave these out.")
    test_set: list[Sentence] | None = Field(
        default=None, description="Cut a decoder's table down to the phrases of these sentences."
    )


class AddedSentences(BaseModel):
    accepted: int = Field(description="Those that are not blank. They are on disk.")


def in_parts(sentences: Iterable[str]) -> Iterator[list[str]]:
    """Yield the sentences in lists that each fit in one request."""
    return split_by_size(sentences, len, PART_CHARACTERS, PART_SENTENCES)
