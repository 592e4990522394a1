"""The messages of the call that fits a filter to a user's labels."""

from phrasemill.runtime.message import Message
from phrasemill.scoring.samples import Sample, TrainingLabels
from phrasemill.scoring.training_report import CrossValidation


class TrainRequest(Message):
    """A request that a filter worker fit a model, and compare it with the one in use."""

    recipient = "filter"

    sample: Sample
    labels: TrainingLabels
    learner: bytes  # The model to fit again, as JSON.
    baseline: bytes  # The one in use.


class TrainResult(Message):
    """The fitted model as JSON, and how it compared with the baseline."""

    model: bytes
    cross_validation: CrossValidation
