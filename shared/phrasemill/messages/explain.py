"""The messages of the call that explains entries' scores."""

from phrasemill.runtime.message import Message
from phrasemill.scoring.samples import Sample


class ExplainRequest(Message):
    """A request for each feature's effect on the scores of a sample's entries."""

    recipient = "filter"

    sample: Sample
    model: bytes  # As JSON.


class ExplainResult(Message):
    """The filter's reply, with the features behind each entry's score."""

    reasons: list[list[tuple[str, float | None, float]]]  # For each entry: name, value and effect.
