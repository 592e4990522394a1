"""Tests of fuzzy matches, of the terms in a sentence, and of the index that they share."""

import shutil

import pytest
from hypothesis import given
from hypothesis import strategies as st
from rapidfuzz.distance import Levenshtein

from phrasemill.api.reporter import Reporter
from phrasemill.api.translations import MatchQuery
from phrasemill.errors import ConflictError, NotFoundError
from phrasemill.storage.schema import CACHE_FOLDER
from phrasemill_coordinator.browsing.concordance import concordance
from phrasemill_coordinator.sentence_index import index
from phrasemill_coordinator.sentence_index.index import SentenceIndex
from tests.corpora import synthetic_pairs
from tests.translator.bases import software, software_rows, travel
from tests.workspaces import TempWorkspace, read_files


def match(workspace, text, **options):
    return workspace.local.match(MatchQuery(text=text, **options))


def marked(text, marks):
    return [text[slice(*mark)] for mark in marks]


def part_folders(workspace):
    return set((workspace.folder / CACHE_FOLDER).glob("sentences-*"))


def test_a_match_has_its_similarity_its_place_and_what_differs():
    found = match(software(), "Cannot <b>print</b> the old line.", top=1)
    (best,) = found.matches
    assert (best.source, best.similarity) == ("Cannot print the line.", 0.8333)
    assert marked(found.text, best.text_marks) == ["old"]
    (best,) = match(software(), "You can open the new door now.", top=1).matches
    noun = marked(best.source, best.source_marks)
    assert marked(best.target, best.target_marks) == [best.target.split()[4]]
    assert noun == [best.source.split()[5]]
    assert (best.corpus, best.file) == ("software", "software.tsv")
    assert software_rows()[best.line - 1] == (best.source, best.target)


def test_only_the_same_text_is_a_full_match_and_the_newest_comes_first():
    workspace = software().add([("OPEN the file", "A"), ("Open the file", "B")], "newer")
    found = match(workspace, "Open the file", top=3).matches
    assert [(m.target, m.similarity) for m in found] == [
        ("B", 1),
        ("Die Datei öffnen", 1),
        ("A", 0.99),
    ]
    assert {m.corpus for m in match(workspace, "Open the file", corpora=["software"]).matches} == {
        "software"
    }
    with pytest.raises(NotFoundError, match="no corpus named 'other'"):
        match(workspace, "Open the file", corpora=["other"])


def test_chinese_is_compared_by_characters_and_marked_by_words():
    found = match(travel(), "请带我去汽车站。", top=1)
    (best,) = found.matches
    assert (best.source, best.similarity) == ("请带我去火车站。", 0.875)
    assert marked(best.source, best.source_marks) == ["火车站"]
    assert marked(best.target, best.target_marks)[0].endswith("train station")


@pytest.fixture(scope="module")
def synthetic(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("synthetic"))
        workspace = TempWorkspace().add(pairs := list(synthetic_pairs(2500, words=40)))
    workspace.sources = [source.split() for source, _ in pairs]
    return workspace


@given(st.integers(0, 2499), st.lists(st.tuples(st.integers(0, 11), st.integers(0, 2)), max_size=3))
def test_the_best_match_is_the_one_that_a_scan_finds(synthetic, pair, edits):
    words = synthetic.sources[pair].copy()
    for position, kind in edits:
        words[position : position + (kind > 0)] = ["s7"] * (kind < 2)
    best = max(Levenshtein.normalized_similarity(words, other) for other in synthetic.sources)
    found = match(synthetic, " ".join(words), top=1, terms=False).matches
    assert [m.similarity for m in found] == ([pytest.approx(best, abs=1e-4)] if best >= 0.6 else [])


def test_terms_are_found_in_any_form_and_follow_the_verdicts_at_once():
    workspace = software()

    def terms():
        found = match(workspace, "Move the TABLES to both columns").terms
        return [(t.found, t.source, t.target, t.verdict, t.rejected) for t in found]

    assert terms() == [
        ("TABLES", "table", "Tabelle", None, []),
        ("columns", "column", "Spalte", None, []),
    ]
    workspace.judge(
        ("column", "Spalte", "reject"), ("table", "Tafel", "pin"), ("table", "Tisch", "reject")
    )
    assert terms() == [("TABLES", "table", "Tafel", "pin", ["Tisch"])]


def test_a_common_word_is_no_form_of_a_term():
    workspace = software()
    workspace.judge(("note", "Hinweis", "accept"))
    assert [term.found for term in match(workspace, "not these notes").terms] == ["notes"]


def test_an_empty_workspace_says_so():
    with pytest.raises(ConflictError, match="no sentence pairs"):
        match(TempWorkspace(), "text")


def test_the_index_is_kept_is_added_to_and_is_made_again_if_damaged():
    workspace = software()
    expected = match(workspace, "Open the file")
    (first,) = part_folders(workspace)
    written = first.stat().st_mtime_ns
    workspace.add([("Close the door", "Die Tür schließen")], "more")
    assert match(workspace, "Close the door").matches[0].similarity == 1
    assert (len(part_folders(workspace)), first.stat().st_mtime_ns) == (2, written)
    for damage in (
        lambda: (first / "pairs.arrow").write_bytes(b"x"),
        lambda: shutil.rmtree(first.parent),
    ):
        damage()
        assert match(workspace, "Open the file").matches == expected.matches


def test_forgotten_text_leaves_the_cache_too():
    workspace = software().add([("The secret zorblax plan", "Der geheime Zorblax")] * 5, "secret")
    assert match(workspace, "The secret zorblax plan").matches
    assert any(b"zorblax" in data for data in read_files(workspace.folder / CACHE_FOLDER).values())
    workspace.local.forget("secret")
    assert not any(b"zorblax" in data for data in read_files(workspace.folder).values())
    assert not match(workspace, "The secret zorblax plan").matches


def test_a_concordance_is_the_same_over_many_parts_as_they_are_merged(monkeypatch):
    monkeypatch.setattr(index, "_MAX_SMALL_PARTS", 2)
    workspace, expected = TempWorkspace(), []
    sentences = SentenceIndex(workspace.database, Reporter())
    for seed in range(5):
        workspace.add(pairs := list(synthetic_pairs(40, seed, words=10)), f"part{seed}")
        expected += [pair for pair in pairs if {"s1", "s2"} <= set(pair[0].split())]
        with sentences.searching(None) as (view, is_complete):
            pages = [
                concordance(view, "s1 s2", limit=7, offset=k) for k in range(0, len(expected), 7)
            ]
            assert (is_complete, len(part_folders(workspace))) == (True, len(view.parts))
            own = concordance(view, "s1 s2", limit=200, corpora=[f"part{seed}"])
        found = [(hit.source, hit.target) for page in pages for hit in page.examples]
        assert sorted(found) == sorted(expected)
        assert found == sorted(
            found, key=lambda pair: (" s1 s2 " not in f" {pair[0]} ", len(pair[0]))
        )
        assert [(p.total, p.complete) for p in pages] == [
            (len(expected), p is pages[-1]) for p in pages
        ]
        assert {hit.corpus for hit in own.examples} == {f"part{seed}"}
    assert len(view.parts) <= 2


def test_a_search_that_cannot_wait_says_that_it_is_not_complete():
    sentences = SentenceIndex(software().database, Reporter())
    with sentences.searching(0) as (view, is_complete):
        assert (view.parts, is_complete) == ([], False)
    with sentences.searching(60) as (view, is_complete):
        assert (len(view.parts), is_complete) == (1, True)
