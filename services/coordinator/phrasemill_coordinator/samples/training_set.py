"""The labelled occurrences that `train filter` sends to a worker, and what comes of its answer."""

from typing import NamedTuple

import numpy as np

from phrasemill.errors import ConflictError
from phrasemill.evaluation.gold import GoldPair
from phrasemill.messages.train_filter import TrainRequest, TrainResult
from phrasemill.numeric.arrays import Ints
from phrasemill.runtime.message import Attempt, Message
from phrasemill.scoring.filter_models import FilterModel, built_in_model, parse_model
from phrasemill.scoring.samples import Sample, TrainingLabels
from phrasemill.scoring.training_report import TrainingOptions, TrainingReport
from phrasemill.storage.database import Transaction, sql_in
from phrasemill.storage.occurrences import PLACE
from phrasemill.storage.resources import filters
from phrasemill.storage.verdicts import Verdicts
from phrasemill.text.sentences import JOINER, fold_text
from phrasemill_coordinator.samples.occurrence_sample import SampleSpec, draw_sample

# With fewer of either class, a fold of the cross-validation might have none.
LEAST_LABELS = 10
# Of each labelled entry, beside those in gold sentences.
OCCURRENCES = 5


class TrainingSet(NamedTuple):
    sample: Sample
    labels: TrainingLabels
    learner: FilterModel
    baseline: FilterModel
    unused_verdicts: int
    unused_gold: int

    def request(self, attempt: Attempt) -> TrainRequest:
        learner, rival = (
            model.model_dump_json().encode() for model in (self.learner, self.baseline)
        )
        return TrainRequest(
            attempt=attempt, sample=self.sample, labels=self.labels, learner=learner, baseline=rival
        )

    def conclude(self, store: Transaction, answer: Message) -> TrainingReport:
        """The new model takes over if it has won."""
        assert isinstance(answer, TrainResult)
        if answer.cross_validation.is_improvement:
            filters.use(store, parse_model(answer.model))
        right, wrong = _sizes(self.labels)
        unused = {"unused_verdicts": self.unused_verdicts, "unused_gold": self.unused_gold}
        return TrainingReport(
            kind=self.learner.kind,
            right=right,
            wrong=wrong,
            cross_validation=answer.cross_validation,
            **unused,
        )


def prepare(store: Transaction, training: TrainingOptions) -> TrainingSet:
    rival, verdicts = filters.in_use(store), Verdicts.read(store)
    learner, gold = built_in_model(training.kind or rival.kind), _placed(store, training.gold)
    if training.gold and not gold:
        raise ConflictError(
            "None of the gold sentences is in the workspace with the same tokens, so the filter is "
            "unchanged. Add them first, to a --tokenized workspace: "
            "phrasemill run GOLD --columns 1,2"
        )
    in_gold = f"SELECT (source_id, target_id) FROM occurrences WHERE {sql_in(PLACE, list(gold))}"
    condition = f"{verdicts.condition()} OR (source_id, target_id) IN ({in_gold})"
    with_words = learner.needs_word_model or rival.needs_word_model
    gathered = draw_sample(
        store, SampleSpec(condition, OCCURRENCES, list(gold)), with_words=with_words
    )
    if gathered is None:
        raise _too_few(0, 0)
    cases, places = gathered
    found = cases.excerpt.candidates
    judged = verdicts.places(found.source_id, found.target_id)
    labels = _labels(cases, places, gold, verdicts, judged)
    if min(sizes := _sizes(labels)) < LEAST_LABELS:
        raise _too_few(*sizes)
    unused = len(verdicts.keys) - len(np.unique(judged[judged >= 0]))
    return TrainingSet(cases, labels, learner, rival, unused, len(training.gold) - len(gold))


def _placed(store: Transaction, gold: list[GoldPair]) -> dict[int, GoldPair]:
    """By the first place that has each one's tokens."""
    unplaced, placed = {(fold_text(p.source), fold_text(p.target)): p for p in gold}, {}
    searchable = "batch IN (SELECT batch FROM batches WHERE revision IS NOT NULL)"
    sql = f"SELECT {PLACE}, source, target FROM sentences WHERE {searchable} ORDER BY 1"
    for place, *sides in store.stream(sql) if gold else ():
        source, target = (fold_text(side).replace(JOINER, " ") for side in sides)
        if pair := unplaced.pop((source, target), None):
            placed[place] = pair
    return placed


def _labels(
    cases: Sample, places: Ints, gold: dict[int, GoldPair], verdicts: Verdicts, judged: Ints
) -> TrainingLabels:
    """A verdict outranks the gold links."""
    found, size = cases.excerpt.candidates, len(places)
    labels = TrainingLabels(np.zeros(size, np.uint8), np.zeros(size, np.float32), places.copy())
    has_no_gap = found.is_gapless()
    rows = np.flatnonzero(np.isin(places, list(gold)) & has_no_gap)
    each = zip(*(column[rows].tolist() for column in (places, *found.spans[1:])), strict=True)
    labels.right[rows], labels.weight[rows] = [gold[p].is_consistent(*span) for p, *span in each], 1
    rows, verdict = np.flatnonzero(judged >= 0), judged[judged >= 0]
    labels.right[rows] = verdicts.rank[verdict] > 0
    labels.weight[rows] = 1 / np.bincount(verdict)[verdict]
    labels.group[rows] = -1 - (verdicts.keys[verdict] >> np.uint64(32)).astype(np.int64)
    return labels


def _sizes(labels: TrainingLabels) -> tuple[int, int]:
    wrong, right = np.rint(np.bincount(labels.right, labels.weight, 2)).astype(int).tolist()
    return right, wrong


def _too_few(right: int, wrong: int) -> ConflictError:
    return ConflictError(
        f"The labels call {right:,} of the table's phrase pairs right and {wrong:,} wrong, and "
        f"training needs {LEAST_LABELS} of each. The filter is unchanged. Give more with "
        "`phrasemill verdict`, or word links with --gold FILE."
    )
