import pytest

from phrasemill.api.configuration import ConfigSpec
from phrasemill.errors import PhrasemillError
from phrasemill.formats.review_lists import read_terms, read_verdicts
from phrasemill.languages import LanguagePair
from phrasemill.settings import Extraction
from phrasemill_coordinator.catalog import corpora
from tests.corpora import write
from tests.workspaces import Bench

ROWS = [("a", "x", "0-0")] * 5 + [("a", "y", "0-0")] * 3 + [("a", "z", "0-0"), ("b", "x", "0-0")]


@pytest.fixture
def bench():
    return Bench().add(ROWS)


def shown(bench, text="a", **selection):
    return [(e.target, e.verdict) for e in bench.lookup(text, **selection)]


def test_a_verdict_outranks_any_score_in_every_answer(bench):
    assert bench.judge(("A", "x", "reject"), ("a", "z", "accept"), ("a", "z", "accept")) == 2
    assert shown(bench, min_score=0) == [("z", "accept"), ("y", None)]
    assert shown(bench, min_score=1) == [("z", "accept")]
    assert [(e.target, e.score) for e in bench.lookup("a", all=True)][::2] == [("z", 1), ("x", 0)]
    assert [e.source for e in bench.lookup("x", reverse=True, min_score=0)] == ["b"]
    assert [line[:7] for line in bench.export(min_score=0)] == ["a ||| y", "a ||| z", "b ||| x"]
    assert [line[:7] for line in bench.export(min_score=1, top=1)] == ["a ||| z"]
    assert [line.split("\t")[2] for line in bench.export("spans", min_score=1)].count("") == 9


def test_a_hidden_entry_stays_in_the_totals(bench):
    before = bench.export(all=True)
    bench.judge(("a", "x", "reject"))
    assert bench.export(all=True) == before


def test_a_phrase_has_one_pin_and_a_verdict_can_be_taken_back(bench):
    bench.judge(("a", "y", "pin"), ("b", "x", "pin"))
    assert bench.judge(("a", "z", "pin")) == 1
    assert shown(bench, min_score=0) == [("z", "pin"), ("y", "accept"), ("x", None)]
    assert shown(bench, min_score=0, min_count=4) == [("z", "pin"), ("x", None)]
    assert bench.judge(("a", "z", "clear"), ("a", "q", "clear")) == 1
    assert bench.export("verdicts")[1:] == ["a\ty\taccept", "b\tx\tpin"]


def test_a_translation_that_the_corpus_lacks_can_be_pinned(bench):
    bench.judge(("a", "my own", "pin"), ("c", "w", "accept"), ("c", "v", "reject"))
    first = bench.lookup("a")[0]
    assert (first.target, first.count, first.score) == ("my own", 0, 1)
    assert shown(bench, "C") == [("w", "accept")]
    assert [e.source for e in bench.lookup("My own", reverse=True)] == ["a"]
    assert shown(bench.add([("c", "w", "0-0")], "more"), "c") == [("w", "accept")]


def test_verdicts_survive_their_corpus_another_filter_and_a_reversed_rebuild(bench):
    bench.judge(("a", "x", "reject"))
    with bench.database.transaction() as store:
        corpora.forget(store, "corpus")
    bench.add(ROWS).choose("regression").process()
    assert ("x", "reject") in shown(bench, all=True)
    bench.workspace.rebuild(ConfigSpec({"pair": LanguagePair("fr", "en")}))
    assert [(one.source, one.target) for one in bench.workspace.verdicts()] == [("x", "a")]
    assert bench.workspace.status().filter == "regression"


def test_a_rules_two_orders_are_judged_apart():
    links = ["0-0 1-1 2-2 3-3 4-4", "0-3 1-4 2-2 3-0 4-1"]
    bench = Bench(extract=Extraction.HIERARCHICAL).add(
        [("a b of c d", "v w de x y", k) for k in links]
    )
    bench.judge(("[X1] of [X2]", "[X2] de [X1]", "reject"))
    assert shown(bench, "[X] of [X]", min_score=0) == [("[X1] de [X2]", None)]


@pytest.mark.parametrize(
    "content",
    [
        "=a\tx y\taccept\nb\tz\t-1\n",
        "=a,x y,Yes\r\n\r\nb,z,no\r\n",
        '\ufeffSource;Target;Count;Verdict\n"\'=a";x y;3;ok\nc;d;2;\nb;z;1;rejected\n',
        'source\ttarget\tcount\tverdict\n\'=a\t"x y"\t3\t1\nc\td\nb\tz\t1\t0\n',
        "=a ||| x y ||| 1\nb ||| z ||| 0\n",
    ],
)
def test_a_file_of_verdicts_as_people_save_it(content):
    write("file", []).write_text(content, "utf-8")
    found = [(one.source, one.target, one.verdict) for one in read_verdicts("file")]
    assert found == [("=a", "x y", "accept"), ("b", "z", "reject")]


def test_a_bad_file_of_verdicts_names_each_line():
    write("file", [("a", "x", "accept"), ("a", "x", "maybe"), ("a", "x"), (" ", "x", "pin")])
    with pytest.raises(PhrasemillError) as refusal:
        read_verdicts("file")
    for part in ("line 2: 'maybe' is not", "line 3: there is no", "line 4: source: it is empty"):
        assert f"file, {part}" in str(refusal.value)


def test_a_list_of_terms_is_its_first_column():
    write("plain", [("source",), ("ice, dry",), ("",)])
    write("table.csv", [("Source,Target",), ('"ice, dry",glace',)])
    assert read_terms("plain") == ("source", "ice, dry")
    assert read_terms("table.csv") == ("ice, dry",)
