import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from phrasemill.api.selection import Selection
from phrasemill.batch import text as batch_text
from phrasemill.errors import PhrasemillError
from phrasemill.numeric import external_sort
from phrasemill.settings import Extraction
from phrasemill.storage.snapshot import Snapshot, SnapshotSpec
from phrasemill.table import scratch_sql
from phrasemill.table.entries import entries
from tests.corpora import as_row, linked_pairs, synthetic_pairs
from tests.reference_implementations import reference_moses_table
from tests.workspaces import TempWorkspace, use_small_partitions

# Words that sort on either side of the separator, need escaping, or look like the empty word.
AWKWARD = ["a", "A", "a!", "~", "|||", "&", "NULL", "两", "\x01"]


@pytest.fixture(autouse=True)
def _small_batches_and_chunks(monkeypatch):
    monkeypatch.setattr(batch_text, "BATCH_PAIRS", 3)
    monkeypatch.setattr(scratch_sql, "CHUNK_ROWS", 4)
    monkeypatch.setattr(external_sort, "MIN_ROWS", 20)
    monkeypatch.setattr(external_sort, "SLICE_ROWS", 1)
    use_small_partitions(monkeypatch, min_rows=20, slice_rows=1)


@settings(max_examples=15)
@given(st.lists(linked_pairs("ab", 3) | linked_pairs(AWKWARD, 4), min_size=4, max_size=9))
def test_the_table_is_that_of_moses(pairs):
    rows = [as_row(*pair) for pair in [(["a"] * 200, ["b"], []), *pairs]]
    pairs = [(["a"] * 200, ["b"], []), *pairs]
    lines = TempWorkspace(extract=Extraction.CONSISTENT, max_length=3).add(rows).export(all=True)
    expected = reference_moses_table(pairs, 3)
    assert len(lines) == len(expected)
    for line, (start, scores, links, counts) in zip(lines, expected, strict=True):
        assert line.startswith(start)
        actual, *rest = line.removeprefix(start).split(" ||| ")
        assert list(map(float, actual.split())) == pytest.approx(scores, rel=1e-5)
        assert rest == [links, counts, "|||"]


@pytest.fixture
def workspace():
    rows = [("a", "x", "0-0")] * 3 + [("a", "y", "0-0")] * 2 + [("a b", "z w", "0-0 1-1")]
    return TempWorkspace().add([*rows, ("c", "v", "")])


def test_selection_hides_entries_but_leaves_them_in_the_totals(workspace):
    def targets(**selection):
        return [line.split(" ||| ")[1] for line in workspace.export(**selection)]

    assert targets(all=True) == ["z w", "x", "y", "z", "w"]
    assert targets(all=True, min_count=2) == ["x", "y"]
    assert targets(all=True, top=1) == ["z w", "x", "w"]
    assert targets(min_score=1) == []
    assert workspace.export(all=True, min_count=3) == [
        "a ||| x ||| 1 1 0.5 0.5 ||| 0-0 ||| 3 6 3 ||| |||"
    ]


def test_links_and_spans_have_three_columns_for_every_pair(workspace):
    assert workspace.export("links")[-2:] == ["a b\tz w\t0-0 1-1", "c\tv\t"]
    assert workspace.export("spans", all=True)[-2:] == [
        "a b\tz w\t0-0:0-0 0-1:0-1 1-1:1-1",
        "c\tv\t",
    ]
    kept = [line.split("\t")[2] for line in workspace.export("spans", all=True, min_count=3)]
    assert kept == ["0-0:0-0"] * 3 + [""] * 4


@pytest.mark.parametrize("kind", ["moses", "tsv", "spans"])
def test_a_workspace_with_no_entries_exports_none(kind):
    lines = TempWorkspace().add([("a", "b", "")]).export(kind, all=True)
    assert len(lines) == (kind != "moses")


def test_lookup_and_every_export_agree_on_what_is_kept():
    workspace = TempWorkspace().add(synthetic_pairs(15, words=12))
    scores = sorted(float(line.split("\t")[3]) for line in workspace.export("tsv", all=True)[1:])
    middle = scores[len(scores) // 2]
    rows = [line.split("\t") for line in workspace.export("tsv", min_score=middle)[1:]]
    assert 0 < len(rows) < len(workspace.export(all=True))
    assert len(rows) == len(workspace.export(min_score=middle))
    spans = [line.split("\t")[2].split() for line in workspace.export("spans", min_score=middle)]
    assert sum(map(len, spans)) == sum(int(row[2]) for row in rows)
    for source in sorted({row[0] for row in rows})[:8]:
        actual = [(e.target, e.count, e.score) for e in workspace.lookup(source, min_score=middle)]
        assert actual == [(r[1], int(r[2]), float(r[3])) for r in rows if r[0] == source]


def test_users_text_is_no_formula_in_a_spreadsheet():
    workspace = TempWorkspace().add([("=1+1", '"@x"', "0-0"), ("=SUM(A1)", "", "")])
    assert workspace.export("tsv", all=True)[1].startswith("'=1+1\t'\"@x\"\t1\t")
    (reject,) = workspace.export("rejects")
    assert reject.split("\t")[:2] == ["corpus.tsv", "2"]
    assert reject.split("\t")[3] == "'=SUM(A1)"


def test_an_error_while_sorting_keeps_its_message(workspace):
    def describe(number, candidates):
        if number:
            raise PhrasemillError("the second batch")
        return {}

    with workspace.database.transaction() as catalog:
        snapshot = Snapshot(SnapshotSpec.of(catalog), catalog.store, workspace.folder)
    with pytest.raises(PhrasemillError, match="second"):
        list(entries(snapshot, Selection(), describe))
