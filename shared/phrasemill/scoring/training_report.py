"""The options of `train filter`, and its report."""

import json
from typing import NamedTuple

from pydantic import BaseModel

from phrasemill.evaluation.gold import GoldPair
from phrasemill.settings import FilterKind

# A new model that gains less than this in AUC is not known to be better.
MIN_GAIN = 0.002


class TrainingOptions(BaseModel):
    """The kind of filter to train, and any gold links to train it on."""

    kind: FilterKind | None = None  # By default, that of the filter in use.
    gold: list[GoldPair] = []  # Labels to use beside the workspace's verdicts.


class Quality(NamedTuple):
    """How well a filter separates right occurrences from wrong ones."""

    auc: float
    precision: float
    recall: float

    @property
    def f1(self) -> float:
        return 2 * self.precision * self.recall / (self.precision + self.recall or 1)


class CrossValidation(NamedTuple):
    """The quality of no filter, the filter in use and the new one, on the same labels."""

    keep_all: Quality
    in_use: Quality
    new: Quality  # Cross-validated.

    @property
    def is_improvement(self) -> bool:
        return self.new.auc >= self.in_use.auc + MIN_GAIN


class TrainingReport(BaseModel):
    """The labels that training used, and the quality that it reached."""

    kind: FilterKind
    right: int
    wrong: int
    unused_verdicts: int  # Verdicts on entries that the table does not have.
    unused_gold: int  # Sentence pairs that the workspace does not have.
    cross_validation: CrossValidation

    def as_json(self) -> str:
        """Return the report as `train filter --json` prints it."""
        report = self.model_dump(exclude={"cross_validation"})
        for name, quality in self.cross_validation._asdict().items():
            report[name] = {**quality._asdict(), "f1": quality.f1}
        report["adopted"] = self.cross_validation.is_improvement
        return json.dumps(report, indent=2)
