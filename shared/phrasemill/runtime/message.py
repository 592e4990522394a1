"""What travels between the coordinator and the workers: small envelopes around columns."""

from typing import ClassVar, NamedTuple

from pydantic import BaseModel, ConfigDict

from phrasemill.batch.columns import Alignment, Candidates, Links
from phrasemill.batch.text import Text
from phrasemill.errors import PhrasemillError
from phrasemill.numeric.arrays import Shorts
from phrasemill.numeric.serialization import packed, unpacked
from phrasemill.runtime.worker_kinds import Stage
from phrasemill.scoring.samples import Sample, TrainingLabels
from phrasemill.scoring.training_report import CrossValidation
from phrasemill.settings import Settings
from phrasemill.word_model.passes import Layer, Task

# Raise this whenever a message, or the meaning of anything in one, changes.
PROTOCOL = 7


class Ticket(NamedTuple):
    """Follows one attempt at a task through every stage."""

    owner: str  # Names the coordinator's keys, so that several can share a server.
    task: Task
    attempt: int  # Never used twice by one owner.
    urgent: bool = False  # Goes to the front of each queue.

    def job_id(self, stage: Stage | None) -> str:
        """With no stage, of the answer that goes back to the coordinator."""
        return f"{self.owner}-{self.task.batch}-{self.attempt}-{stage or 'answer'}"


class ExpectedCounts(NamedTuple):
    """The aligner's part of a batch's contribution."""

    word_counts: dict[Layer, bytes]
    tokenized_text: Text | None  # Only from the pass that tokenized the batch.


class ScoredPhrases(NamedTuple):
    """The rest of it, from the last pass."""

    links: Links
    candidates: Candidates
    scores: Shorts
    pair_scores: Shorts
    scored_by: int  # The filter's id.
    alignment: bytes  # See `phrasemill.batch.stored_alignment`.


class Message(BaseModel):
    model_config = ConfigDict(arbitrary_types_allowed=True, frozen=True)

    stage: ClassVar[Stage | None] = None  # Who takes it; None is the coordinator.
    ticket: Ticket
    # Only in a trial of part of a batch: a harmless request, packed, that each worker does first.
    # One that then fails on the part has shown that the fault is not its own.
    control: bytes | None = None


class AlignRequest(Message):
    stage = Stage.ALIGNER
    settings: Settings
    text: Text
    is_tokenized: bool
    superseded: dict[Layer, bytes]  # The batch's own counts in the model, which it will replace.


class ExtractRequest(Message):
    stage = Stage.EXTRACTOR
    settings: Settings
    text: Text
    expected_counts: ExpectedCounts
    alignment: Alignment


class FilterRequest(Message):
    stage = Stage.FILTER
    text: Text
    expected_counts: ExpectedCounts
    alignment: Alignment
    candidates: Candidates


class BatchResult(Message):
    expected_counts: ExpectedCounts
    phrases: ScoredPhrases | None = None


class TrainRequest(Message):
    stage = Stage.FILTER
    sample: Sample
    labels: TrainingLabels
    learner: bytes  # The model to fit again, as JSON.
    baseline: bytes  # The one in use.


class TrainResult(Message):
    model: bytes
    cross_validation: CrossValidation


class ExplainRequest(Message):
    stage = Stage.FILTER
    sample: Sample
    model: bytes  # As JSON.


class ExplainResult(Message):
    reasons: list[list[tuple[str, float | None, float]]]  # For each entry: name, value and effect.


class ProbePassed(Message):
    """A trial has passed every stage. What it found is of no use, so is left out."""


class Failure(Message):
    error: str
    is_worker_fault: bool = False  # It failed on the control, so says nothing of the pairs.


_KINDS = {kind.__name__: kind for kind in Message.__subclasses__()}


def pack(message: Message) -> bytes:
    return packed([PROTOCOL, type(message).__name__, dict(message)])


def unpack(data: bytes) -> Message:
    protocol, kind, fields = unpacked(data)
    if protocol != PROTOCOL:
        raise PhrasemillError(
            f"A message of protocol {protocol} reached a process of protocol {PROTOCOL}. "
            "Run one version of phrasemill on this Redis server."
        )
    return _KINDS[kind].model_validate(fields)
