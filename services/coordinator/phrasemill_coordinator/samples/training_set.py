"""Labels the occurrences that `train filter` sends to a worker, and acts on the worker's reply."""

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
from phrasemill.storage import manifest
from phrasemill.storage.database import Transaction
from phrasemill.storage.index.reader import Index
from phrasemill.storage.index.rows import concatenate, row_hashes, select
from phrasemill.storage.occurrences import Columns
from phrasemill.storage.resources import filters
from phrasemill.storage.segments import reading
from phrasemill.storage.segments.stored_batch import PAIR_BITS, StoredBatch
from phrasemill.storage.verdicts import Verdicts
from phrasemill.text.sentences import JOINER, fold_text
from phrasemill_coordinator.samples.occurrence_sample import draw_sample

# With fewer of either class, a fold of the cross-validation might have none.
MIN_LABELS = 10
# The most occurrences of each labelled entry, beside those in gold sentences.
MAX_OCCURRENCES = 5

_IDS = ("source_id", "target_id")


class TrainingSet(NamedTuple):
    """Labelled occurrences, the model to fit to them, and the model in use that it must beat."""

    sample: Sample
    labels: TrainingLabels
    learner: FilterModel
    baseline: FilterModel
    unused_verdicts: int
    unused_gold: int

    def request(self, attempt: Attempt) -> TrainRequest:
        """Build the request that has a filter worker fit and cross-validate the model."""
        return TrainRequest(
            attempt=attempt,
            sample=self.sample,
            labels=self.labels,
            learner=self.learner.model_dump_json().encode(),
            baseline=self.baseline.model_dump_json().encode(),
        )

    def adopt_if_better(self, catalog: Transaction, reply: Message) -> TrainingReport:
        """Put the new model in use if cross-validation found it better, and report the result."""
        assert isinstance(reply, TrainResult)
        if reply.cross_validation.is_improvement:
            filters.use(catalog, parse_model(reply.model))
        right, wrong = _class_sizes(self.labels)
        return TrainingReport(
            kind=self.learner.kind,
            right=right,
            wrong=wrong,
            cross_validation=reply.cross_validation,
            unused_verdicts=self.unused_verdicts,
            unused_gold=self.unused_gold,
        )


def prepare(catalog: Transaction, options: TrainingOptions) -> TrainingSet:
    """Sample and label the entries that have a verdict or occur in a gold pair.

    Raises if no gold pair is in the workspace, or if either class has too few labels.
    """
    baseline, verdicts = filters.in_use(catalog), Verdicts.read(catalog)
    learner = built_in_model(options.kind or baseline.kind)
    gold = _locate_gold(catalog, options.gold) if options.gold else {}
    if options.gold and not gold:
        raise ConflictError(
            "None of the gold sentences is in the workspace with the same tokens, so the filter is "
            "unchanged. Add them first, to a --tokenized workspace: "
            "phrasemill run GOLD --columns 1,2"
        )
    rows = _labelled_rows(catalog, verdicts, list(gold))
    with_words = learner.needs_word_model or baseline.needs_word_model
    drawn = draw_sample(
        catalog, Index(catalog), rows, MAX_OCCURRENCES, list(gold), with_words=with_words
    )
    if not drawn:
        raise _too_few_labels(0, 0)
    sample, positions = drawn
    candidates = sample.excerpt.candidates
    verdict_index = verdicts.indexes_of(candidates.source_id, candidates.target_id)
    labels = _labels(sample, positions, gold, verdicts, verdict_index)
    if min(sizes := _class_sizes(labels)) < MIN_LABELS:
        raise _too_few_labels(*sizes)
    unused = len(verdicts.keys) - len(np.unique(verdict_index[verdict_index >= 0]))
    return TrainingSet(sample, labels, learner, baseline, unused, len(options.gold) - len(gold))


def _labelled_rows(catalog: Transaction, verdicts: Verdicts, gold: list[int]) -> Columns:
    """Return all occurrences of the entries that have a verdict or are at `gold` positions."""

    def rows_of(batch: StoredBatch) -> Columns:
        rows = reading.occurrence_columns(catalog.store, batch, ["pair", *_IDS, "score"])
        rows["position"] = batch.batch << PAIR_BITS | batch.indexes()[rows.pop("pair")]
        return rows | {"entry": row_hashes(*(rows[name] for name in _IDS))}

    with_gold = map(rows_of, manifest.batches(catalog, {p >> PAIR_BITS for p in gold}))
    in_gold = [rows["entry"][np.isin(rows["position"], gold)] for rows in with_gold]
    wanted, parts = np.concatenate([np.empty(0, np.uint64), *in_gold]), []
    for rows in map(rows_of, manifest.searchable(catalog)):
        has_verdict = verdicts.indexes_of(*(rows[name] for name in _IDS)) >= 0
        parts.append(select(rows, has_verdict | np.isin(rows["entry"], wanted)))
    return concatenate(parts)


def _locate_gold(catalog: Transaction, gold: list[GoldPair]) -> dict[int, GoldPair]:
    """Return the gold pairs, each by the position of the first searchable pair with its tokens."""
    missing = {(fold_text(pair.source), fold_text(pair.target)): pair for pair in gold}
    located = {}
    for batch in manifest.searchable(catalog):
        text = reading.sentences(catalog.store, batch)
        for index, *sides in zip(batch.indexes().tolist(), text.source, text.target, strict=True):
            source, target = (fold_text(side).replace(JOINER, " ") for side in sides)
            if pair := missing.pop((source, target), None):
                located[batch.batch << PAIR_BITS | index] = pair
    return located


def _labels(
    sample: Sample, positions: Ints, gold: dict[int, GoldPair], verdicts: Verdicts, indexes: Ints
) -> TrainingLabels:
    """Label each occurrence by its entry's verdict or, failing that, by the gold links.

    `indexes` has each occurrence's index among the verdicts, or a negative number if it has none.
    """
    candidates, size = sample.excerpt.candidates, len(positions)
    labels = TrainingLabels(np.zeros(size, np.uint8), np.zeros(size, np.float32), positions.copy())
    rows = np.flatnonzero(np.isin(positions, list(gold)) & candidates.is_gapless())
    _, *columns = candidates.spans.select(rows)
    spans = zip(positions[rows].tolist(), *(column.tolist() for column in columns), strict=True)
    labels.right[rows] = [gold[position].is_consistent(*ends) for position, *ends in spans]
    labels.weight[rows] = 1
    rows, verdict = np.flatnonzero(indexes >= 0), indexes[indexes >= 0]
    labels.right[rows] = verdicts.rank[verdict] > 0
    labels.weight[rows] = 1 / np.bincount(verdict)[verdict]
    labels.group[rows] = -1 - (verdicts.keys[verdict] >> np.uint64(32)).astype(np.int64)
    return labels


def _class_sizes(labels: TrainingLabels) -> tuple[int, int]:
    """Return the weighted numbers of right and of wrong labels."""
    wrong, right = np.rint(np.bincount(labels.right, labels.weight, 2)).astype(int).tolist()
    return right, wrong


def _too_few_labels(right: int, wrong: int) -> ConflictError:
    return ConflictError(
        f"The labels call {right:,} of the table's phrase pairs right and {wrong:,} wrong, and "
        f"training needs {MIN_LABELS} of each. The filter is unchanged. Give more with "
        "`phrasemill verdict`, or word links with --gold FILE."
    )
