import pytest

from phrasemill.api.configuration import ConfigSpec
from phrasemill.languages import LanguagePair
from phrasemill.settings import Extraction
from phrasemill_coordinator.catalog.inputs import corpora
from tests.workspaces import TempWorkspace

ROWS = [("a", "x", "0-0")] * 5 + [("a", "y", "0-0")] * 3 + [("a", "z", "0-0"), ("b", "x", "0-0")]


@pytest.fixture
def workspace():
    return TempWorkspace().add(ROWS)


def targets_and_verdicts(workspace, text="a", **selection):
    return [(e.target, e.verdict) for e in workspace.lookup(text, **selection)]


def test_a_verdict_outranks_any_score_in_every_answer(workspace):
    assert workspace.judge(("A", "x", "reject"), ("a", "z", "accept"), ("a", "z", "accept")) == 2
    assert targets_and_verdicts(workspace, min_score=0) == [("z", "accept"), ("y", None)]
    assert targets_and_verdicts(workspace, min_score=1) == [("z", "accept")]
    assert [(e.target, e.score) for e in workspace.lookup("a", all=True)][::2] == [
        ("z", 1),
        ("x", 0),
    ]
    assert [e.source for e in workspace.lookup("x", reverse=True, min_score=0)] == ["b"]
    assert [line[:7] for line in workspace.export(min_score=0)] == ["a ||| y", "a ||| z", "b ||| x"]
    assert [line[:7] for line in workspace.export(min_score=1, top=1)] == ["a ||| z"]
    assert [line.split("\t")[2] for line in workspace.export("spans", min_score=1)].count("") == 9


def test_a_hidden_entry_stays_in_the_totals(workspace):
    before = workspace.export(all=True)
    workspace.judge(("a", "x", "reject"))
    assert workspace.export(all=True) == before


def test_a_phrase_has_one_pin_and_a_verdict_can_be_taken_back(workspace):
    workspace.judge(("a", "y", "pin"), ("b", "x", "pin"))
    assert workspace.judge(("a", "z", "pin")) == 1
    assert targets_and_verdicts(workspace, min_score=0) == [
        ("z", "pin"),
        ("y", "accept"),
        ("x", None),
    ]
    assert targets_and_verdicts(workspace, min_score=0, min_count=4) == [("z", "pin"), ("x", None)]
    assert workspace.judge(("a", "z", "clear"), ("a", "q", "clear")) == 1
    assert workspace.export("verdicts")[1:] == ["a\ty\taccept", "b\tx\tpin"]


def test_a_translation_that_the_corpus_lacks_can_be_pinned(workspace):
    workspace.judge(("a", "my own", "pin"), ("c", "w", "accept"), ("c", "v", "reject"))
    first = workspace.lookup("a")[0]
    assert (first.target, first.count, first.score) == ("my own", 0, 1)
    assert targets_and_verdicts(workspace, "C") == [("w", "accept")]
    assert [e.source for e in workspace.lookup("My own", reverse=True)] == ["a"]
    assert targets_and_verdicts(workspace.add([("c", "w", "0-0")], "more"), "c") == [
        ("w", "accept")
    ]


def test_verdicts_survive_their_corpus_another_filter_and_a_reversed_rebuild(workspace):
    workspace.judge(("a", "x", "reject"))
    with workspace.database.transaction() as catalog:
        corpora.forget(catalog, "corpus")
    workspace.add(ROWS).choose_filter("regression").process()
    assert ("x", "reject") in targets_and_verdicts(workspace, all=True)
    workspace.local.rebuild(ConfigSpec({"pair": LanguagePair("fr", "en")}))
    assert [(judgement.source, judgement.target) for judgement in workspace.local.verdicts()] == [
        ("x", "a")
    ]
    assert workspace.local.status().filter == "regression"


def test_a_rules_two_orders_are_judged_apart():
    links = ["0-0 1-1 2-2 3-3 4-4", "0-3 1-4 2-2 3-0 4-1"]
    workspace = TempWorkspace(extract=Extraction.HIERARCHICAL).add(
        [("a b of c d", "v w de x y", k) for k in links]
    )
    workspace.judge(("[X1] of [X2]", "[X2] de [X1]", "reject"))
    assert targets_and_verdicts(workspace, "[X] of [X]", min_score=0) == [("[X1] de [X2]", None)]
