import threading

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from phrasemill.api.replies import Sides
from phrasemill.api.selection import Selection
from phrasemill.batch import text as batch_text
from phrasemill.errors import NotFoundError
from phrasemill.storage import batches
from phrasemill.table.lookup.examples import position_of
from phrasemill.table.lookup.search import examples_of
from phrasemill.text.sentences import JOINER, as_written
from phrasemill_coordinator.browsing import background_cache, concordance, overviews, suggestions
from phrasemill_coordinator.browsing.pair_details import Subject, picture
from phrasemill_coordinator.live.live_workspace import LiveWorkspace
from tests.corpora import invented
from tests.processes import EXAMPLE
from tests.workspaces import Bench

ODD = [("😀𠮷 火车站（北）", "😀 Don’t (train) a.b*c Station"), ("火 车", "The TRAINEE's café")]


@pytest.fixture(scope="module")
def travel(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("travel"))
        rows = [line.split("\t") for line in EXAMPLE.read_text("utf-8").splitlines()]
        bench = Bench("zh-en", tokenized=False).add(rows + ODD)
    bench.books, bench.rows = LiveWorkspace(bench.database, 10**6), rows + ODD
    return bench


def marked(one, side):
    return [getattr(one, side)[slice(*mark)] for mark in getattr(one, f"{side}_marks")]


def found(bench, text, limit=200):
    return concordance.concordance(bench.books.index, text, bench.settings, limit)


def test_an_example_marks_both_phrases(travel):
    entries = [
        e for word in ("火车站", "我", "信用卡", "北") for e in travel.lookup(word, all=True)
    ]
    assert {"火车站", "北"} <= {entry.source for entry in entries}
    for entry in entries:
        sides = Sides(source=entry.source, target=entry.target.upper())
        more = examples_of(travel.books.index, travel.books.lookup_context, sides, 200)
        assert {one.id for one in entry.examples} <= {one.id for one in more}
        for one in (*entry.examples, *more):
            assert marked(one, "source") == [entry.source]
            assert marked(one, "target")[0].lower() == entry.target.lower()


@pytest.mark.parametrize("text", ["火车", "车站在", "的", "？"])
def test_text_with_no_spaces_is_found_anywhere(travel, text):
    expected = {tuple(row) for row in travel.rows if text in row[0].replace(" ", "")}
    first = found(travel, text).examples[: len(expected)]
    assert {(one.source, one.target) for one in first} == expected
    assert {mark.replace(" ", "") for one in first for mark in marked(one, "source")} == {text}


@pytest.mark.parametrize(
    ("text", "marks"),
    [
        ("DON'T (train)", ["Don’t (train)"]),
        ("a.b*c", ["a.b*c"]),
        ("station a.b*c", ["a.b*c", "Station"]),
        ("trainee CAFÉ", ["TRAINEE", "café"]),
    ],
)
def test_words_are_found_as_they_are_typed(travel, text, marks):
    assert [marked(one, "target") for one in found(travel, text).examples] == [marks]


def test_a_word_is_not_found_inside_another(travel):
    assert found(travel, "rain station").examples == found(travel, "trai").examples == []
    assert found(travel, "酒店火车站").examples[0].source == "酒店在火车站旁边。"


def test_a_concordance_says_when_there_are_more(travel, monkeypatch):
    size = len(found(travel, "train").examples)
    assert [found(travel, "train", n).complete for n in (size - 1, size)] == [False, True]
    monkeypatch.setattr(concordance, "SCAN_SECONDS", -1)
    assert not found(travel, "absent").complete


@given(
    st.text(st.sampled_from("ab 火.\\[]()*?$^|'\x01😀İß"), min_size=1, max_size=6).map(str.split)
)
@example(["\\E"])
def test_any_text_can_be_searched_for(travel, words):
    books, text = travel.books, " ".join(words)
    assert all(one.source_marks or one.target_marks for one in found(travel, text, 3).examples)
    assert all(
        one.count for one in suggestions.suggestions(books.index, books.lookup_context, text, 3)
    )
    if text:
        cut = f"x {JOINER.join(text).replace(f'{JOINER} {JOINER}', ' ')} y"
        assert as_written(concordance.Pattern.of(text).compiled().search(cut, 2)[0]) == text


def test_suggestions_and_related_phrases_are_entries(travel):
    index, context = travel.books.index, travel.books.lookup_context
    for start, whole, side in (("credit c", "credit card", "target"), ("火车", "火车站", "source")):
        suggested = {one.text: one for one in suggestions.suggestions(index, context, start, 8)}
        entries = travel.lookup(whole, reverse=side == "target", all=True)
        assert (suggested[whole].side, suggested[whole].count) == (
            side,
            sum(e.count for e in entries),
        )
        assert all(text.lower().startswith(start) for text in suggested)
    related = suggestions.related(index, context, "station", Selection(), 12)
    assert ("火车站", "train station") in {(one.entry.source, one.entry.target) for one in related}
    assert all("station" in one.entry.target != "station" for one in related)


def test_a_picture_agrees_with_the_exports(travel):
    books, selection = travel.books, Selection(min_score=0.85)
    links, spans = travel.export("links"), travel.export("spans", min_score=0.85)
    for place in range(0, len(links), 40):
        with travel.database.transaction() as store:
            subject = Subject.stored(store, place)
        shown = picture(subject, books.index, books.lookup_context.scorer, selection).reply
        assert (shown.corpus, shown.line, shown.target) == (
            "corpus",
            place + 1,
            travel.rows[place][1],
        )
        assert [f"{k.source}-{k.target}" for k in shown.links] == links[place].split("\t")[
            2
        ].split()
        kept = [
            "{}-{}:{}-{}".format(*p.source_span, *p.target_span) for p in shown.phrases if p.kept
        ]
        assert sorted(kept) == sorted(spans[place].split("\t")[2].split())
        assert all(("under" in p.reason) != p.kept for p in shown.phrases)


def test_a_pair_is_found_again_after_its_batch_is_merged(monkeypatch):
    monkeypatch.setattr(batch_text, "BATCH_PAIRS", 1)
    bench = Bench().add([("a", "x", "0-0"), ("b", "y", "0-0")])
    name = bench.lookup("b", all=True)[0].examples[0].id
    with bench.database.transaction() as store:
        assert position_of(store, name) == 1 << 16
        batches.merge(store, 0, [1])
        assert position_of(store, name) == 1
        for wrong in ("1-" + "0" * 12, "9" * 30 + name, "'"):
            with pytest.raises(NotFoundError):
                position_of(store, wrong)


def test_the_histogram_counts_what_an_export_would_keep():
    bench = Bench().add(invented(60, words=25)).add(invented(30, seed=1, words=25), "later")
    bench.judge(("s0", "t0", "reject"), ("s1", "t1", "accept"))
    with bench.database.transaction() as store:
        (scores, doubts), growth = overviews.survey(store), overviews.growth(store)
    middle = sum(2 * count > scores.at_least[0] for count in scores.at_least)
    for step in (0, middle - 1, middle, 100):
        assert scores.at_least[step] == len(bench.export(min_score=step / 100))
    assert scores.at_least[0] > scores.at_least[middle] >= scores.at_least[100] > 0
    assert scores.at_least[0] + scores.rejected == growth[-1].entries == len(bench.export(all=True))
    assert [point.pairs for point in growth] == [60, 90]
    assert growth[0].entries == len(bench.export(all=True, corpora=("corpus",)))
    assert all(one.count > 1 and one.verdict is None for one in doubts)


def test_a_digest_may_be_old_but_never_has_forgotten_text(monkeypatch):
    monkeypatch.setattr(background_cache, "PATIENCE_SECONDS", 0.05)
    bench = Bench().add([("a", "x")], "secret")
    books, may_end = LiveWorkspace(bench.database, 100), threading.Event()

    def make(store):
        may_end.wait()
        return store.value("SELECT count(*) FROM sentences")

    def settled():
        may_end.set()
        with monkeypatch.context() as patch:
            patch.setattr(background_cache, "PATIENCE_SECONDS", 60)
            return own.get(), may_end.clear()

    own = background_cache.BackgroundCache(books, make)
    assert (own.get(), settled()[0]) == ((None, False), (1, True))
    with books.changing_scores():
        assert own.get() == (1, True)
    assert own.get() == (1, False)
    books.forget("secret")
    assert own.get() == (None, False)
    settled()
    assert settled()[0] == (0, True)
