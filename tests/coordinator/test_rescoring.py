"""Tests of changing, explaining and training the filter, and of sentence pairs' scores."""

import random

import pytest

from phrasemill.api.explanation_input import ExplanationInput
from phrasemill.api.selection import Selection
from phrasemill.errors import PhrasemillError
from phrasemill.evaluation.gold import GoldPair
from phrasemill.scoring.training_report import TrainingOptions
from phrasemill.settings import Extraction, FilterKind
from phrasemill.storage.resources import filters
from phrasemill.word_model.passes import Pass
from phrasemill_cli.display import explanations
from phrasemill_coordinator.catalog import ledger
from phrasemill_coordinator.samples import occurrence_sample
from tests import trees
from tests.coordinator.single_tasks import next_tasks, run_task
from tests.corpora import synthetic_pairs
from tests.workspaces import TempWorkspace, cached_workspace

ROWS = list(synthetic_pairs(150, words=60))


@cached_workspace
def two_batches():
    return TempWorkspace().add(ROWS[:100], "one").add(ROWS[100:], "two")


def train(workspace, **options):
    return workspace.local.train(TrainingOptions(**options))


def skewed_gold():
    """Return gold links by which a phrase pair at one end of its sentence is mostly wrong."""
    sizes = ((source, target, source.count(" ")) for source, target in ROWS)
    return [
        GoldPair(source, target, links := _true_links(source, target) | {(0, n)}, links)
        for source, target, n in sizes
    ]


def _true_links(source, target):
    return {(i, target.split().index(f"t{word[1:]}")) for i, word in enumerate(source.split())}


@pytest.mark.parametrize("extract", [Extraction.TREE, Extraction.HIERARCHICAL])
@pytest.mark.parametrize("kind", ["regression", "naive-bayes"])
def test_another_filter_scores_again_without_aligning(kind, extract):
    rows = ROWS[: 150 if extract is Extraction.TREE else 15]
    workspace = TempWorkspace(extract=extract).add(rows)
    before = workspace.export("tsv", all=True)
    assert {task.operation for task in next_tasks(workspace.choose_filter(kind))} == {Pass.SCORE}
    assert workspace.local.status().background == len(rows)
    after = workspace.process().export("tsv", all=True)
    assert (
        before
        != after
        == TempWorkspace(extract=extract).choose_filter(kind).add(rows).export("tsv", all=True)
    )
    assert workspace.choose_filter("default").process().export("tsv", all=True) == before
    assert workspace.local.status().background == 0


def test_scoring_again_keeps_labels_and_the_count_of_unparsed_pairs():
    parsed = [trees.TABLE_ZH, "(())"], [trees.TABLE_EN, "(())"]
    workspace = TempWorkspace().add([trees.TABLE] * 2, trees=parsed)
    before = workspace.export("tsv", all=True), workspace.local.status().unparsed
    workspace.choose_filter("regression").process().choose_filter("default").process()
    assert (workspace.export("tsv", all=True), 1) == before
    assert workspace.local.status().unparsed == 1


def test_a_result_from_the_last_filter_leaves_its_batch_due():
    workspace = two_batches().choose_filter("regression")
    late = run_task(workspace, next_tasks(workspace)[0])
    with workspace.database.transaction() as catalog:
        filters.choose_kind(catalog, FilterKind.NAIVE_BAYES)
        assert ledger.commit(catalog, late)
        assert (
            catalog.value(f"SELECT count(*) FROM batches WHERE {filters.needs_rescoring(catalog)}")
            == 2
        )


@pytest.mark.parametrize("extract", [Extraction.TREE, Extraction.HIERARCHICAL])
@pytest.mark.parametrize("kind", list(FilterKind))
def test_an_explanation_adds_up_to_the_score(kind, extract):
    workspace = (
        TempWorkspace(extract=extract)
        .choose_filter(kind)
        .add(ROWS[:30], "one")
        .add(ROWS[30:40], "two")
    )
    workspace.judge(("s0", "unseen", "pin"))
    for text in ("s0", "s30", "s0 [X]" if extract is Extraction.HIERARCHICAL else "s1"):
        inputs = workspace.local.explanation_input(text, Selection(all=True), reverse=False)
        inputs = ExplanationInput.from_bytes(inputs.to_bytes())
        assert inputs.entries == workspace.lookup(text, all=True) != []
        for entry, reasons in zip(inputs.entries, explanations.reasons(inputs), strict=True):
            assert sum(reason.effect for reason in reasons) == pytest.approx(entry.score, abs=0.01)
            rest = [r.name for r in reasons if r.name.startswith("Its other")]
            assert not rest or entry.count > 20 or kind != "default"


@pytest.mark.parametrize("kind", ["default", "regression"])
def test_a_model_that_wins_takes_over_and_is_kept_for_its_kind(kind):
    workspace = two_batches().choose_filter("naive-bayes").process()
    before, report = (
        workspace.export("tsv", all=True),
        train(workspace, gold=skewed_gold(), kind=kind),
    )
    assert report.cross_validation.new.auc > report.cross_validation.in_use.auc + 0.01
    assert report.cross_validation.keep_all.precision == pytest.approx(
        report.right / (report.right + report.wrong)
    )
    assert workspace.local.status().filter_labels == report.right + report.wrong
    after = workspace.process().export("tsv", all=True)
    other = "regression" if kind == "default" else "default"
    assert (
        workspace.choose_filter(other)
        .process()
        .choose_filter(kind)
        .process()
        .export("tsv", all=True)
        == after
        != before
    )
    assert not train(workspace, gold=skewed_gold()).cross_validation.is_improvement
    assert next_tasks(workspace) == []


def test_verdicts_teach_the_filter_about_entries_that_nobody_judged(monkeypatch):
    monkeypatch.setattr(occurrence_sample, "MAX_PAIRS", 120)
    workspace = two_batches()
    rows = [line.split("\t")[:2] for line in workspace.export("tsv", all=True)[1:]]
    judged = random.Random(0).sample(rows, 300)
    workspace.judge(
        *((s, t, "accept" if s.count(" ") > 2 else "reject") for s, t in judged), ("q", "r", "pin")
    )
    report = train(workspace)
    assert report.right + report.wrong + report.unused_verdicts == 301
    assert report.cross_validation.is_improvement
    kept = [line.split("\t")[0].count(" ") > 2 for line in workspace.process().export("tsv")[1:]]
    assert len(kept) > 600
    assert sum(kept) > 0.9 * len(kept)


@pytest.mark.parametrize(("right", "wrong"), [(0, 0), (30, 0), (0, 30), (30, 9)])
def test_too_few_labels_or_one_class_leave_the_model_alone(right, wrong):
    workspace = two_batches()
    rows = [
        line.split("\t")[:2] for line in workspace.export("tsv", all=True)[1 : 1 + right + wrong]
    ]
    workspace.judge(*((*row, "accept" if k < right else "reject") for k, row in enumerate(rows)))
    with pytest.raises(
        PhrasemillError, match=f"call {right} .* right and {wrong} wrong.* unchanged"
    ):
        train(workspace)
    assert workspace.local.status().filter_labels == 0


def test_gold_sentences_must_be_in_the_workspace():
    with pytest.raises(PhrasemillError, match="None of the gold sentences"):
        train(two_batches(), gold=[GoldPair("a", "b", {(0, 0)}, {(0, 0)})])


def test_misaligned_pairs_score_low_and_their_phrases_count_for_less():
    rows = list(synthetic_pairs(600))
    wrong = [(rows[k][0], rows[k + 1][1]) for k in range(20)]
    workspace = TempWorkspace().add(rows[20:] + wrong)
    header, *scored = (line.split("\t") for line in workspace.export("pair-scores"))
    assert header == ["source", "target", "score", "corpus", "file", "line"]
    assert scored[-1][3:] == ["corpus", "corpus.tsv", "600"]
    low = [tuple(row[:2]) for row in scored if float(row[2]) < 0.5]
    assert len(set(low) & set(wrong)) >= 17
    assert len(low) <= 23
    kept = [tuple(line.split("\t")) for line in workspace.export("corpus")]
    assert kept == [row for row in rows[20:] + wrong if row not in low]
    assert len(workspace.export("corpus", all=True)) == 600
    source, target = min(scored, key=lambda row: float(row[2]))[:2]
    spans = {tuple(line.split("\t")[:2]): line.split("\t")[2] for line in workspace.export("spans")}
    assert len(spans[source, target].split()) <= 2
