"""The messages that take a batch through the pipeline. Each stage's reply is the next's request."""

from enum import StrEnum
from typing import NamedTuple

from pydantic import Field

from phrasemill.batch.columns import Alignment, Candidates, Links
from phrasemill.batch.text import Text
from phrasemill.numeric.arrays import Shorts
from phrasemill.runtime.message import Message
from phrasemill.settings import Settings
from phrasemill.word_model.passes import Layer, Pass


class Stage(StrEnum):
    """The stages of the pipeline, in order. Each has the name of the worker kind that does it."""

    ALIGNER = "aligner"
    EXTRACTOR = "extractor"
    FILTER = "filter"


class ExpectedCounts(NamedTuple):
    """The aligner's part of a batch's contribution."""

    word_counts: dict[Layer, bytes]
    tokenized_text: Text | None  # Only from the pass that tokenized the batch.


class ScoredPhrases(NamedTuple):
    """The rest of a batch's contribution, from the final pass."""

    links: Links
    candidates: Candidates
    scores: Shorts
    pair_scores: Shorts
    scored_by: int  # The filter's id.
    alignment: bytes  # See `phrasemill.batch.stored_alignment`.


class AlignRequest(Message):
    """A request that an aligner take a batch through a pass."""

    recipient = Stage.ALIGNER

    pass_: Pass
    settings: Settings
    text: Text
    is_tokenized: bool = False
    # The batch's own counts in the model, which it will replace.
    superseded: dict[Layer, bytes] = Field(default_factory=dict)


class ExtractRequest(Message):
    """A request that an extractor find an aligned batch's candidates."""

    recipient = Stage.EXTRACTOR

    settings: Settings
    text: Text
    expected_counts: ExpectedCounts
    alignment: Alignment


class FilterRequest(Message):
    """A request that a filter score a batch's candidates and pairs."""

    recipient = Stage.FILTER

    text: Text
    expected_counts: ExpectedCounts
    alignment: Alignment
    candidates: Candidates
    tokenizer: int


class BatchResult(Message):
    """A batch's contribution, for the coordinator to commit."""

    expected_counts: ExpectedCounts
    phrases: ScoredPhrases | None = None
