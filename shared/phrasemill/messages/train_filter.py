"""The job that fits a filter to a user's labels."""

from phrasemill.runtime.message import Message
from phrasemill.scoring.samples import Sample, TrainingLabels
from phrasemill.scoring.training_report import CrossValidation


class TrainRequest(Message):
    """Asks a filter worker to fit a model, and to compare it with the one in use."""

    recipient = "filter"

    sample: Sample
    labels: TrainingLabels
    learner: bytes  # The model to fit again, as JSON.
    baseline: bytes  # The one in use.


class TrainResult(Message):
    model: bytes
    cross_validation: CrossValidation
