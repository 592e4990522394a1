"""The job that says why entries have their scores."""

from phrasemill.runtime.message import Message
from phrasemill.scoring.samples import Sample


class ExplainRequest(Message):
    """Asks a filter worker for each feature's effect on the scores of a sample's entries."""

    recipient = "filter"

    sample: Sample
    model: bytes  # As JSON.


class ExplainResult(Message):
    reasons: list[list[tuple[str, float | None, float]]]  # For each entry: name, value and effect.
