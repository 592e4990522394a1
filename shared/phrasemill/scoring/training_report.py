"""What `train filter` is asked, and what it finds."""

import json
from typing import NamedTuple

from pydantic import BaseModel

from phrasemill.evaluation.gold import GoldPair
from phrasemill.settings import FilterKind

# By less than this in AUC, a new model is not known to be better.
LEAST_GAIN = 0.002


class TrainingOptions(BaseModel):
    kind: FilterKind | None = None  # By default, that of the filter in use.
    gold: list[GoldPair] = []  # Beside the workspace's verdicts.


class Quality(NamedTuple):
    auc: float
    precision: float
    recall: float

    @property
    def f1(self) -> float:
        return 2 * self.precision * self.recall / (self.precision + self.recall or 1)


class CrossValidation(NamedTuple):
    """All on the same labels."""

    keep_all: Quality
    in_use: Quality
    new: Quality  # Cross-validated.

    @property
    def is_improvement(self) -> bool:
        return self.new.auc >= self.in_use.auc + LEAST_GAIN


class TrainingReport(BaseModel):
    kind: FilterKind
    right: int
    wrong: int
    unused_verdicts: int  # On entries that the table does not have.
    unused_gold: int  # Sentence pairs that the workspace does not have.
    cross_validation: CrossValidation

    def as_json(self) -> str:
        figures = {
            name: {**q._asdict(), "f1": q.f1} for name, q in self.cross_validation._asdict().items()
        }
        plain = (
            self.model_dump(exclude={"cross_validation"})
            | figures
            | {"adopted": self.cross_validation.is_improvement}
        )
        return json.dumps(plain, indent=2)
