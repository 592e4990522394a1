import sqlite3

import pytest

from phrasemill.api.ingest.input_specs import Mode
from phrasemill.batch import text
from phrasemill.errors import PhrasemillError
from phrasemill.numeric.sparse_counts import CountsSum
from phrasemill.storage.aligner_model import read_layer
from phrasemill.storage.segments.word_counts import read_counts
from phrasemill.storage.store.files import FileKind
from phrasemill.word_model.passes import Layer
from phrasemill_coordinator.catalog import ledger
from phrasemill_coordinator.catalog.inputs import corpora
from tests.coordinator.single_tasks import commit, next_tasks, run_task
from tests.corpora import synthetic_pairs
from tests.workspaces import TempWorkspace

A, B = list(synthetic_pairs(8, seed=1, words=9)), list(synthetic_pairs(12, seed=2, words=9))


@pytest.fixture(autouse=True)
def _small_batches(monkeypatch):
    monkeypatch.setattr(text, "BATCH_PAIRS", 4)


def test_order_duplicates_and_stale_results_change_nothing():
    workspace = TempWorkspace().ingest(A)
    results = []
    while tasks := next_tasks(workspace):
        for task in reversed(tasks):
            results.append(run_task(workspace, task))
            assert commit(workspace, results[-1])
            assert not any(commit(workspace, again) for again in results)
    assert workspace.export("tsv", all=True) == TempWorkspace().add(A).export("tsv", all=True)


def test_a_commit_that_is_cut_short_leaves_no_trace():
    workspace = TempWorkspace().ingest(A)
    task = next_tasks(workspace)[0]
    result = run_task(workspace, task)
    broken = result.model_copy(update={"phrases": None, "both_trees": object()})
    with pytest.raises(sqlite3.ProgrammingError):
        commit(workspace, broken)
    assert task in next_tasks(workspace)
    assert workspace.process().export(all=True) == TempWorkspace().add(A).export(all=True)


def test_the_model_is_always_the_sum_of_the_live_contributions():
    def check(layer):
        files = [batch.files[FileKind.counts_of(layer)] for batch in workspace.batches()]
        with workspace.database.transaction() as catalog:
            total = CountsSum(read_counts(catalog.store, file) for file in files).total()
            assert read_layer(catalog, layer).to_bytes() == total.to_bytes()

    workspace = TempWorkspace()
    for rows, corpus, mode in [(A, "a", Mode.NEW), (B, "b", Mode.NEW), (A[:3], "b", Mode.REPLACE)]:
        workspace.add(rows, corpus, mode)
        for layer in Layer:
            check(layer)


def test_status_separates_new_work_from_work_that_is_redone():
    workspace = TempWorkspace().add(A, "a").ingest([*B, ("", "no source")], "b")
    status = workspace.local.status()
    assert (status.pairs, status.rejected, status.pending, status.background) == (20, 1, 12, 8)
    status = workspace.process().local.status()
    assert (status.pending, status.background) == (0, 0)
    assert status.phrases == len(workspace.export(all=True))
    assert [(c.name, c.pairs, c.rejected) for c in status.corpora] == [("a", 8, 0), ("b", 12, 1)]


def test_content_that_is_held_is_skipped_unless_it_is_appended():
    workspace = TempWorkspace().add(A, "a").add(A, "copy")
    assert "already has these pairs, as corpus 'a'" in workspace.notes[0]
    assert workspace.local.status().pairs == 8
    assert workspace.add(A, "a", Mode.APPEND).add(A, "a", Mode.APPEND).local.status().pairs == 24


def test_replacing_says_what_it_does():
    workspace = TempWorkspace().add(A, "a").add(A, "typo", Mode.REPLACE).add(B, "a", Mode.REPLACE)
    assert "no corpus 'typo' to replace" in workspace.notes[0]
    assert "now count twice" in workspace.notes[0]
    assert "Replacing corpus 'a', and its 8 pairs" in workspace.notes[1]


def test_a_selection_of_corpora_counts_as_if_there_were_no_others():
    rows = [("a b", "x y", "0-0 1-1"), ("a", "z", "0-0"), ("", "", "0-0")]
    both = (
        TempWorkspace()
        .add(rows, "one")
        .add([("a", "x", "0-0"), ("c", "x", "0-0"), ("c", "", "")], "two")
    )
    alone = TempWorkspace().add(rows, "one")
    for kind in ("moses", "links", "spans", "rejects"):
        assert both.export(kind, all=True, corpora=("one",)) == alone.export(kind, all=True)
    assert [(e.target, e.count) for e in both.lookup("a", all=True, corpora=("two",))] == [("x", 1)]
    with pytest.raises(PhrasemillError, match=r"no corpus named 'three'.*'one', 'two'"):
        both.export("tsv", corpora=("three",))


def test_other_content_under_a_used_name_is_refused_unless_it_replaces():
    workspace = TempWorkspace().add([*A, ("", "no source")])
    with pytest.raises(PhrasemillError, match=r"--replace.*--append.*--corpus"):
        workspace.add(B)
    workspace.add(B, mode=Mode.REPLACE)
    assert workspace.export("tsv", all=True) == TempWorkspace().add(B).export("tsv", all=True)
    assert workspace.export("rejects") == []


def test_after_forgetting_a_batch_is_redone_when_what_is_left_has_doubled():
    workspace = (
        TempWorkspace().add(synthetic_pairs(20), "wrong").add(synthetic_pairs(10, 1), "small")
    )
    with workspace.database.transaction() as catalog:
        corpora.forget(catalog, "wrong")
    assert workspace.ingest(synthetic_pairs(10, 2), "more").local.status().background == 10


def test_a_batch_is_aligned_again_once_the_data_has_doubled():
    workspace = TempWorkspace().add(A, "two batches").ingest(B[:4], "new")
    with workspace.database.transaction() as catalog:
        catalog.execute("UPDATE batches SET pairs_at_alignment = iif(batch = 2, 0, 6 + batch)")
        catalog.execute("DELETE FROM tasks")
        ledger.plan_passes(catalog)
        tasks = catalog.rows("SELECT batch, operation FROM tasks ORDER BY batch, revision")
    assert tasks == [(0, "hmm"), (0, "final"), (2, "seed"), (2, "hmm"), (2, "final")]
