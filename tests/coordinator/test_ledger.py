import pytest

from phrasemill.api.ingest.input_specs import Mode
from phrasemill.batch import text
from phrasemill.errors import PhrasemillError
from phrasemill.messages.pipeline import ScoredPhrases
from phrasemill.numeric.sparse_counts import Counts, CountsSum
from phrasemill.storage import word_counts
from phrasemill.word_model.passes import Layer
from phrasemill_coordinator.catalog import corpora, ledger
from tests.coordinator.single_tasks import commit, next_tasks, result_of
from tests.corpora import invented
from tests.workspaces import LIVE_COUNTS, Bench

A, B = list(invented(8, seed=1, words=9)), list(invented(12, seed=2, words=9))


@pytest.fixture(autouse=True)
def _small_batches(monkeypatch):
    monkeypatch.setattr(text, "BATCH_PAIRS", 4)


def test_order_duplicates_and_stale_results_change_nothing():
    bench, done = Bench().ingest(A), []
    while tasks := next_tasks(bench):
        for task in reversed(tasks):
            done.append(result_of(bench, task))
            assert commit(bench, done[-1])
            assert not any(commit(bench, again) for again in done)
    assert bench.export("tsv", all=True) == Bench().add(A).export("tsv", all=True)


def test_a_commit_that_is_cut_short_leaves_no_trace():
    bench = Bench().ingest(A)
    task = next_tasks(bench)[0]
    result = result_of(bench, task)
    broken = result.model_copy(update={"phrases": ScoredPhrases(None, None, [], [0], 0, b"kept")})
    with pytest.raises(AttributeError):
        commit(bench, broken)
    assert task in next_tasks(bench)
    assert bench.process().export(all=True) == Bench().add(A).export(all=True)


def test_the_model_is_always_the_sum_of_the_live_contributions():
    def check(layer):
        with bench.database.transaction() as store:
            live = store.rows(f"{LIVE_COUNTS} HAVING layer = ?", layer.value)
            assert len(live) == store.value("SELECT count(*) FROM batches")
            total = CountsSum(Counts.decompress(b"".join(data)) for _, data in live).total()
            assert word_counts.fold_and_save(store, layer).to_bytes() == total.to_bytes()

    bench = Bench()
    for rows, corpus, mode in [(A, "a", Mode.NEW), (B, "b", Mode.NEW), (A[:3], "b", Mode.REPLACE)]:
        bench.add(rows, corpus, mode)
        for layer in Layer:
            check(layer)


def test_status_tells_new_work_from_work_that_is_redone():
    bench = Bench().add(A, "a").ingest([*B, ("", "no source")], "b")
    status = bench.workspace.status()
    assert (status.pairs, status.rejected, status.pending, status.background) == (20, 1, 12, 8)
    status = bench.process().workspace.status()
    assert (status.pending, status.background) == (0, 0)
    assert status.phrases == len(bench.export(all=True))
    assert [(c.name, c.pairs, c.rejected) for c in status.corpora] == [("a", 8, 0), ("b", 12, 1)]


def test_content_that_is_held_is_skipped_unless_it_is_appended():
    bench = Bench().add(A, "a").add(A, "copy")
    assert "already has these pairs, as corpus 'a'" in bench.notes[0]
    assert bench.workspace.status().pairs == 8
    assert bench.add(A, "a", Mode.APPEND).add(A, "a", Mode.APPEND).workspace.status().pairs == 24


def test_replacing_says_what_it_does():
    bench = Bench().add(A, "a").add(A, "typo", Mode.REPLACE).add(B, "a", Mode.REPLACE)
    assert "no corpus 'typo' to replace" in bench.notes[0]
    assert "now count twice" in bench.notes[0]
    assert "Replacing corpus 'a', and its 8 pairs" in bench.notes[1]


def test_a_selection_of_corpora_counts_as_if_there_were_no_others():
    rows = [("a b", "x y", "0-0 1-1"), ("a", "z", "0-0"), ("", "", "0-0")]
    both = (
        Bench().add(rows, "one").add([("a", "x", "0-0"), ("c", "x", "0-0"), ("c", "", "")], "two")
    )
    alone = Bench().add(rows, "one")
    for kind in ("moses", "links", "spans", "rejects"):
        assert both.export(kind, all=True, corpora=("one",)) == alone.export(kind, all=True)
    assert [(e.target, e.count) for e in both.lookup("a", all=True, corpora=("two",))] == [("x", 1)]
    with pytest.raises(PhrasemillError, match=r"no corpus named 'three'.*'one', 'two'"):
        both.export("tsv", corpora=("three",))


def test_other_content_under_a_used_name_is_refused_unless_it_replaces():
    bench = Bench().add([*A, ("", "no source")])
    with pytest.raises(PhrasemillError, match=r"--replace.*--append.*--corpus"):
        bench.add(B)
    bench.add(B, mode=Mode.REPLACE)
    assert bench.export("tsv", all=True) == Bench().add(B).export("tsv", all=True)
    assert bench.export("rejects") == []


def test_after_forgetting_a_batch_is_redone_when_what_is_left_has_doubled():
    bench = Bench().add(invented(20), "wrong").add(invented(10, 1), "small")
    with bench.database.transaction() as store:
        corpora.forget(store, "wrong")
    assert bench.ingest(invented(10, 2), "more").workspace.status().background == 10


def test_a_batch_is_aligned_again_once_the_data_has_doubled():
    bench = Bench().add(A, "two batches").ingest(B[:4], "new")
    with bench.database.transaction() as store:
        store.execute("UPDATE batches SET aligned_at = [6, 7, 0][batch + 1]")
        store.execute("DELETE FROM tasks")
        ledger.plan_passes(store)
        tasks = store.rows("SELECT batch, step FROM tasks ORDER BY batch, revision")
    assert tasks == [(0, "hmm"), (0, "final"), (2, "seed"), (2, "hmm"), (2, "final")]
