import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from phrasemill.api.selection import Selection
from phrasemill.batch import text as batch_text
from phrasemill.errors import PhrasemillError
from phrasemill.numeric import external_sort
from phrasemill.numeric.number_format import format_floats
from phrasemill.numeric.string_sort import argsort_strings
from phrasemill.numeric.strings import Strings, join_columns
from phrasemill.settings import Extraction
from phrasemill.table import scratch_sql
from phrasemill.table.entries import entries
from tests import textbook
from tests.corpora import as_row, invented, linked_pairs
from tests.workspaces import Bench

# Words that sort on either side of the separator, need escaping, or look like the empty word.
AWKWARD = ["a", "A", "a!", "~", "|||", "&", "NULL", "两", "\x01"]


@pytest.fixture(autouse=True)
def _small_pieces(monkeypatch):
    monkeypatch.setattr(batch_text, "BATCH_PAIRS", 3)
    monkeypatch.setattr(scratch_sql, "CHUNK_ROWS", 4)
    monkeypatch.setattr(external_sort, "MIN_ROWS", 20)
    monkeypatch.setattr(external_sort, "SLICE_ROWS", 1)


@given(st.floats(0, 2.0**100, width=32) | st.floats(0, 1, width=32) | st.integers(0, 10**8))
def test_numbers_are_printed_as_c_does(value):
    values = np.array([value, 999999.5, 0.0001, 9.9999996e-5, 1e6, 0.5**20, 1e-45], np.float32)
    values = np.append(values, np.float32(0.9999994 * 10.0 ** np.arange(-40, 9)))
    assert format_floats(values).arrow().to_pylist() == [f"{v:g}" for v in values.tolist()]


def test_numbers_of_every_size_and_length_are_printed_as_c_does():
    any_bits = np.random.default_rng(0).integers(0, 0x7F800000, 20_000, np.uint32)
    short = np.outer([1, 12, 123, 1001, 12345, 100001, 123000], 10.0 ** np.arange(-12, 12))
    values = np.concatenate([any_bits.view(np.float32), short.ravel(), range(12)], dtype=np.float32)
    assert format_floats(values).arrow().to_pylist() == [f"{v:g}" for v in values.tolist()]


@given(st.lists(st.tuples(*[st.binary(max_size=3) | st.binary(min_size=14, max_size=50)] * 2)))
def test_strings_are_moved_whole_whatever_their_length(rows):
    def as_list(strings):
        return strings.arrow().view(pa.large_binary()).to_pylist()

    a, b = (Strings.of(pa.array([row[k] for row in rows], pa.large_binary())) for k in (0, 1))
    assert as_list(join_columns((a, ""), (b, " ||| |||\n"))) == [
        x + y + b" ||| |||\n" for x, y in rows
    ]
    assert as_list(a.take(np.arange(len(rows))[::-1].copy())) == [x for x, _ in reversed(rows)]


@given(
    st.lists(
        st.tuples(
            st.lists(st.sampled_from(["a", "b", "eight by", "两"]), max_size=5), st.integers(0, 2)
        ),
        max_size=40,
    )
)
def test_strings_are_sorted_as_python_sorts_their_bytes(items):
    rows = [("".join(words).encode(), tie) for words, tie in items] * 3
    strings = Strings.of(pa.array([text for text, _ in rows], pa.large_binary()))
    order = argsort_strings(strings, np.array([tie for _, tie in rows], np.uint64))
    assert sorted(order) == list(range(len(rows)))
    assert [rows[k] for k in order] == sorted(rows)


@settings(max_examples=15)
@given(st.lists(linked_pairs("ab", 3) | linked_pairs(AWKWARD, 4), min_size=4, max_size=9))
def test_the_table_is_that_of_moses(pairs):
    rows = [as_row(*pair) for pair in [(["a"] * 200, ["b"], []), *pairs]]
    pairs = [(["a"] * 200, ["b"], []), *pairs]
    lines = Bench(extract=Extraction.CONSISTENT, max_length=3).add(rows).export(all=True)
    expected = textbook.moses_table(pairs, 3)
    assert len(lines) == len(expected)
    for line, (start, scores, links, counts) in zip(lines, expected, strict=True):
        assert line.startswith(start)
        found, *rest = line.removeprefix(start).split(" ||| ")
        assert list(map(float, found.split())) == pytest.approx(scores, rel=1e-5)
        assert rest == [links, counts, "|||"]


@pytest.fixture
def counted():
    rows = [("a", "x", "0-0")] * 3 + [("a", "y", "0-0")] * 2 + [("a b", "z w", "0-0 1-1")]
    return Bench().add([*rows, ("c", "v", "")])


def test_selection_hides_entries_but_leaves_them_in_the_totals(counted):
    def targets(**selection):
        return [line.split(" ||| ")[1] for line in counted.export(**selection)]

    assert targets(all=True) == ["z w", "x", "y", "z", "w"]
    assert targets(all=True, min_count=2) == ["x", "y"]
    assert targets(all=True, top=1) == ["z w", "x", "w"]
    assert targets(min_score=1) == []
    assert counted.export(all=True, min_count=3) == [
        "a ||| x ||| 1 1 0.5 0.5 ||| 0-0 ||| 3 6 3 ||| |||"
    ]


def test_links_and_spans_have_three_columns_for_every_pair(counted):
    assert counted.export("links")[-2:] == ["a b\tz w\t0-0 1-1", "c\tv\t"]
    assert counted.export("spans", all=True)[-2:] == ["a b\tz w\t0-0:0-0 0-1:0-1 1-1:1-1", "c\tv\t"]
    kept = [line.split("\t")[2] for line in counted.export("spans", all=True, min_count=3)]
    assert kept == ["0-0:0-0"] * 3 + [""] * 4


@pytest.mark.parametrize("kind", ["moses", "tsv", "spans"])
def test_a_workspace_with_no_entries_exports_none(kind):
    lines = Bench().add([("a", "b", "")]).export(kind, all=True)
    assert len(lines) == (kind != "moses")


def test_lookup_and_every_export_agree_on_what_is_kept():
    bench = Bench().add(invented(15, words=12))
    scores = sorted(float(line.split("\t")[3]) for line in bench.export("tsv", all=True)[1:])
    middle = scores[len(scores) // 2]
    rows = [line.split("\t") for line in bench.export("tsv", min_score=middle)[1:]]
    assert 0 < len(rows) < len(bench.export(all=True))
    assert len(rows) == len(bench.export(min_score=middle))
    spans = [line.split("\t")[2].split() for line in bench.export("spans", min_score=middle)]
    assert sum(map(len, spans)) == sum(int(row[2]) for row in rows)
    for source in sorted({row[0] for row in rows})[:8]:
        found = [(e.target, e.count, e.score) for e in bench.lookup(source, min_score=middle)]
        assert found == [(r[1], int(r[2]), float(r[3])) for r in rows if r[0] == source]


def test_users_text_is_no_formula_in_a_spreadsheet():
    bench = Bench().add([("=1+1", '"@x"', "0-0"), ("=SUM(A1)", "", "")])
    assert bench.export("tsv", all=True)[1].startswith("'=1+1\t'\"@x\"\t1\t")
    (reject,) = bench.export("rejects")
    assert reject.split("\t")[:2] == ["corpus.tsv", "2"]
    assert reject.split("\t")[3] == "'=SUM(A1)"


def test_an_error_while_sorting_keeps_its_message(counted):
    def describe(number, candidates):
        if number:
            raise PhrasemillError("the second batch")
        return {}

    with counted.database.transaction() as store, pytest.raises(PhrasemillError, match="second"):
        list(entries(store, Selection(), describe))
