import threading

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from phrasemill.api.replies import Sides
from phrasemill.api.reporter import Reporter
from phrasemill.api.selection import Selection
from phrasemill.batch import text as batch_text
from phrasemill.errors import NotFoundError
from phrasemill.runtime.message import Task
from phrasemill.table.lookup.examples import position_of
from phrasemill.table.lookup.search import examples_of
from phrasemill.text.sentences import JOINER, as_written
from phrasemill.word_model.passes import Pass
from phrasemill_coordinator.browsing import concordance, overviews, suggestions
from phrasemill_coordinator.browsing.pair_details import ShownPair, describe
from phrasemill_coordinator.browsing.patterns import Pattern
from phrasemill_coordinator.catalog import ledger
from phrasemill_coordinator.live import background_cache
from phrasemill_coordinator.live.live_workspace import LiveWorkspace
from phrasemill_coordinator.sentence_index.index import SentenceIndex
from tests.coordinator.single_tasks import commit, run_task
from tests.corpora import synthetic_pairs
from tests.processes import EXAMPLE
from tests.workspaces import TempWorkspace

AWKWARD_ROWS = [
    ("😀𠮷 火车站（北）", "😀 Don’t (train) a.b*c Station"),
    ("火 车", "The TRAINEE's café"),
]


@pytest.fixture(scope="module")
def travel(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("travel"))
        rows = [line.split("\t") for line in EXAMPLE.read_text("utf-8").splitlines()]
        workspace = TempWorkspace("zh-en", tokenized=False).add(rows + AWKWARD_ROWS)
    workspace.live = LiveWorkspace(workspace.database, 10**6)
    workspace.rows = rows + AWKWARD_ROWS
    sentences = SentenceIndex(workspace.database, Reporter())
    with (
        workspace.live.index() as workspace.index,
        sentences.searching(None) as (workspace.view, _),
    ):
        yield workspace


def marked_text(hit, side):
    return [getattr(hit, side)[slice(*mark)] for mark in getattr(hit, f"{side}_marks")]


def search(workspace, text, limit=200, **options):
    return concordance.concordance(workspace.view, text, limit=limit, **options)


def test_an_example_marks_both_phrases(travel):
    entries = [e for word in ("火车站", "我", "信用卡") for e in travel.lookup(word, all=True)]
    assert {"火车站", "我"} <= {entry.source for entry in entries}
    for entry in entries:
        sides = Sides(source=entry.source, target=entry.target.upper())
        more = examples_of(travel.index, travel.live.lookup_context, sides, 200)
        assert {hit.id for hit in entry.examples} <= {hit.id for hit in more}
        for hit in (*entry.examples, *more):
            assert marked_text(hit, "source") == [entry.source]
            assert marked_text(hit, "target")[0].lower() == entry.target.lower()


@pytest.mark.parametrize("text", ["火车", "车站在", "的", "？"])
def test_text_with_no_spaces_is_found_anywhere(travel, text):
    expected = {tuple(row) for row in travel.rows if text in row[0].replace(" ", "")}
    first = search(travel, text).examples[: len(expected)]
    assert {(hit.source, hit.target) for hit in first} == expected
    assert {mark.replace(" ", "") for hit in first for mark in marked_text(hit, "source")} == {text}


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
    assert [marked_text(hit, "target") for hit in search(travel, text).examples] == [marks]


def test_a_word_is_not_found_inside_another(travel):
    assert search(travel, "rain station").examples == search(travel, "trai").examples == []
    assert search(travel, "酒店火车站").examples[0].source == "酒店在火车站旁边。"


def test_a_concordance_says_when_there_are_more(travel):
    size = len(search(travel, "train").examples)
    assert [search(travel, "train", n).complete for n in (size - 1, size)] == [False, True]
    assert search(travel, "train", 1).total == size


@pytest.mark.parametrize(
    ("text", "typos", "marks"),
    [
        ("*rainee caf*", False, ["TRAINEE", "café"]),
        ("the tr*ee", False, ["The TRAINEE"]),
        ("trianee cafe", True, ["TRAINEE", "café"]),
    ],
)
def test_words_are_found_with_wildcards_and_typos(travel, text, typos, marks):
    found = search(travel, text, typos=typos).examples
    assert [marked_text(hit, "target") for hit in found] == [marks]


def test_traditional_characters_find_simplified_ones(travel):
    assert search(travel, "火車站").examples == search(travel, "火车站").examples != []


@given(
    st.text(st.sampled_from("ab 火.\\[]()*?$^|'\x01😀İß"), min_size=1, max_size=6).map(str.split)
)
@example(["\\E"])
def test_any_text_can_be_searched_for(travel, words):
    live = travel.live
    text = " ".join(words)
    assert all(hit.source_marks or hit.target_marks for hit in search(travel, text, 3).examples)
    assert all(
        suggestion.count
        for suggestion in suggestions.suggestions(
            travel.index, travel.view, live.lookup_context, text, 3
        )
    )
    if text:
        tokenized = f"x {JOINER.join(text).replace(f'{JOINER} {JOINER}', ' ')} y"
        assert as_written(Pattern.of(text).compiled().search(tokenized, 2)[0]) == text


def test_suggestions_and_related_phrases_are_entries(travel):
    index, context = travel.index, travel.live.lookup_context
    for start, whole, side in (("credit c", "credit card", "target"), ("火车", "火车站", "source")):
        suggested = {
            s.text: s for s in suggestions.suggestions(index, travel.view, context, start, 8)
        }
        entries = travel.lookup(whole, reverse=side == "target", all=True)
        assert (suggested[whole].side, suggested[whole].count) == (
            side,
            sum(e.count for e in entries),
        )
        assert all(text.lower().startswith(start) for text in suggested)
    related = suggestions.related(index, travel.view, context, "station", Selection(), 12)
    assert ("火车站", "train station") in {
        (item.entry.source, item.entry.target) for item in related
    }
    assert all("station" in item.entry.target != "station" for item in related)


def test_a_pairs_details_agree_with_the_exports(travel):
    live = travel.live
    selection = Selection(min_score=0.85)
    links, spans = travel.export("links"), travel.export("spans", min_score=0.85)
    for position in range(0, len(links), 40):
        with travel.database.transaction() as catalog:
            subject = ShownPair.from_store(catalog, position)
        details = describe(subject, travel.index, live.lookup_context.scorer, selection).reply
        assert (details.corpus, details.line, details.target) == (
            "corpus",
            position + 1,
            travel.rows[position][1],
        )
        exported_links = links[position].split("\t")[2].split()
        assert [f"{k.source}-{k.target}" for k in details.links] == exported_links
        kept = [
            "{}-{}:{}-{}".format(*p.source_span, *p.target_span) for p in details.phrases if p.kept
        ]
        assert sorted(kept) == sorted(spans[position].split("\t")[2].split())
        assert all(("under" in p.reason) != p.kept for p in details.phrases)


def test_a_pair_is_found_again_after_its_batch_is_merged(monkeypatch):
    monkeypatch.setattr(batch_text, "BATCH_PAIRS", 1)
    workspace = TempWorkspace().add([("a", "x", "0-0"), ("b", "y", "0-0")])
    name = workspace.lookup("b", all=True)[0].examples[0].id
    with workspace.database.transaction() as catalog:
        assert position_of(catalog, name) == 1 << 16
        task = Task(0, ledger.add_tasks(catalog, [0], Pass.AT_ONCE), Pass.AT_ONCE)
    assert commit(workspace, run_task(workspace, task, merged=[1]))
    with workspace.database.transaction() as catalog:
        assert position_of(catalog, name) == 1
        for wrong in ("1-" + "0" * 12, "9" * 30 + name, "'"):
            with pytest.raises(NotFoundError):
                position_of(catalog, wrong)


def test_the_histogram_counts_what_an_export_would_keep():
    workspace = (
        TempWorkspace()
        .add(synthetic_pairs(60, words=25))
        .add(synthetic_pairs(30, seed=1, words=25), "later")
    )
    workspace.judge(("s0", "t0", "reject"), ("s1", "t1", "accept"))
    with workspace.database.transaction() as catalog:
        scores, uncertain = overviews.score_overview(workspace.local.reducers, catalog)
        growth = overviews.growth(workspace.local.reducers, catalog)
    middle = sum(2 * count > scores.at_least[0] for count in scores.at_least)
    for step in (0, middle - 1, middle, 100):
        assert scores.at_least[step] == len(workspace.export(min_score=step / 100))
    assert scores.at_least[0] > scores.at_least[middle] >= scores.at_least[100] > 0
    assert (
        scores.at_least[0] + scores.rejected
        == growth[-1].entries
        == len(workspace.export(all=True))
    )
    assert [point.pairs for point in growth] == [60, 90]
    assert growth[0].entries == len(workspace.export(all=True, corpora=("corpus",)))
    assert all(entry.count > 1 and entry.verdict is None for entry in uncertain)


def test_a_cached_value_may_be_stale_but_never_has_forgotten_text(monkeypatch):
    monkeypatch.setattr(background_cache, "PATIENCE_SECONDS", 0.05)
    workspace = TempWorkspace().add([("a", "x")], "secret")
    live = LiveWorkspace(workspace.database, 100)
    may_end = threading.Event()

    def make(catalog):
        may_end.wait()
        return catalog.value("SELECT count(*) FROM batches")

    def get_when_ready():
        may_end.set()
        with monkeypatch.context() as patch:
            patch.setattr(background_cache, "PATIENCE_SECONDS", 60)
            value = cache.get()
            may_end.clear()
            return value

    cache = background_cache.BackgroundCache(live, make)
    assert (cache.get(), get_when_ready()) == ((None, False), (1, True))
    with live.scoring_transaction():
        assert cache.get() == (1, True)
    assert cache.get() == (1, False)
    live.forget("secret")
    assert cache.get() == (None, False)
    get_when_ready()
    assert get_when_ready() == (0, True)
