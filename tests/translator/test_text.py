"""Tests of what the translator does for ordinary text: matches, terms, markup, case and spacing."""

import re
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st

from phrasemill.api.translations import MatchQuery, TranslationQuery
from phrasemill.errors import ConflictError, UsageError
from phrasemill_translator import translator
from tests.translator.bases import software, translate, travel
from tests.workspaces import TempWorkspace


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("software"))
        return software()


@pytest.mark.parametrize(
    ("text", "method", "expected"),
    [
        ("Cannot open the file.", "stored", "Kann die Datei nicht öffnen."),
        ("cannot OPEN the file.", "stored", "Kann die Datei nicht öffnen."),
        ("Cannot print the folder.", "repaired", "Kann die Mappe nicht drucken."),
        ("Cannot open the Zorblax.", "repaired", "Kann die Zorblax nicht öffnen."),
        ("Open page 4096", None, "Seite 4096 öffnen"),
        ("Open page %d", None, "Seite %d öffnen"),
        ("Cannot save the file {name}.", "repaired", "Kann die Datei {name} nicht speichern."),
        ("please print the folder", "repaired", "bitte die Mappe drucken"),
        ("  Open the file\n", "stored", "  Die Datei öffnen\n"),
        ("Open the file\nSave the page", "stored", "Die Datei öffnen\nDie Seite speichern"),
        (
            "Cannot open the page. You can save the new line now.",
            "stored",
            "Kann die Seite nicht öffnen. Sie können die neue Zeile jetzt speichern.",
        ),
        (
            "<b>Open</b> the <i>file</i>",
            "stored",
            "Die <i>Datei</i> <b>öffnen</b>",
        ),
        ("<p>Open the file</p><br/>", "stored", "<p>Die Datei öffnen</p><br/>"),
        (
            "<x1/> Open the <a href='/x?a&amp;b'>page</a>",
            "stored",
            "<x1/> Die <a href='/x?a&amp;b'>Seite</a> öffnen",
        ),
        ("Save the &page", "stored", "Die Seite s&peichern"),
        ("_Print the page", "stored", "_Die Seite drucken"),
        ("&Save the page", "stored", "Die &Seite speichern"),
        (
            "{n, plural, one {Open the file} other {Open the list}}",
            "stored",
            "{n, plural, one {Die Datei öffnen} other {Die Liste öffnen}}",
        ),
        ("", "copied", ""),
        (" \u200b ", "copied", " \u200b "),
    ],
)
def test_a_segment_is_translated_with_its_form(shared, text, method, expected):
    translation = translate(shared, text)
    assert translation.target == expected
    assert method in (None, translation.method)


@pytest.mark.parametrize(
    "name",
    [
        *(
            "open.file",
            "/open/the/file",
            r"C:\Open\file",
            r"\the",
            "{{ the file }}",
            "{the.file[0]}",
        ),
        *("`open the file`", "``the``", ":c:func:`Open`", "--open-file", "--Open=file"),
    ],
)
def test_code_and_the_names_of_files_stay_as_they_are(shared, name):
    assert f" {name} " in translate(shared, f"Cannot save the file {name} now.").target


def test_the_text_between_two_pieces_of_code_is_translated(shared):
    assert "Datei" in translate(shared, "Cannot save ``a`` the file ``b`` now.").target


def test_names_get_their_case_and_a_sentence_its_capital():
    translation = translate(travel(), "我的朋友想去香港的机场。")
    assert re.fullmatch(r"[A-Z][\w' ]+\.", translation.target)
    assert "Hong Kong" in translation.target
    assert translation.method == "phrases"


def test_each_part_names_its_example_and_marks_the_words(shared):
    translation = translate(shared, "You can print the new folder Zorblax 7", nbest=4)
    assert "".join(p.target for p in translation.parts).replace(
        " ", ""
    ) == translation.target.replace(" ", "")
    assert translation.unknown == ["Zorblax"]
    for part in translation.parts:
        assert translation.target[slice(*part.span)] == part.target
        assert (part.origin == "copy") == (part.target == "Zorblax") == (part.example is None)
        if part.example and "7" not in part.target:
            (mark,) = part.example.target_marks
            assert part.example.target[slice(*mark)].lower() == part.target.lower()
            assert (part.example.corpus, part.example.file) == ("software", "software.tsv")
    assert len({translation.target, *translation.alternatives}) == 4


def test_the_newest_translation_comes_back_as_it_was_given():
    workspace = software().add([("Open the file", "Datei\u00a0aufmachen!")], "newer")
    assert translate(workspace, "Open the file").target == "Datei\u00a0aufmachen!"
    workspace.local.forget("newer")
    assert translate(workspace, "Open the file").target == "Die Datei öffnen"


def test_a_correction_changes_a_similar_sentence_until_it_is_forgotten():
    workspace, similar = software(), "Cannot print the folder now, sorry."
    before = translate(workspace, similar).target
    workspace.add(
        [("Cannot print the page now, sorry.", "Die Seite lässt sich leider nicht drucken.")], "fix"
    )
    assert translate(workspace, similar).target == "Die Mappe lässt sich leider nicht drucken."
    workspace.local.forget("fix")
    assert translate(workspace, similar).target == before


@pytest.mark.parametrize(
    "text",
    ["Cannot open the folder.", "Cannot print the folder.", "folder", "now save the new folders"],
)
def test_a_pinned_term_is_used_in_every_translation(text):
    workspace = software()
    workspace.judge(("folder", "Ablage", "pin"))
    translation = translate(workspace, text, nbest=10)
    for target in (translation.target, *translation.alternatives):
        assert "Ablage" in target
        assert "Mappe" not in target
    assert [part.target for part in translation.parts if part.origin == "term"] == ["Ablage"]
    workspace.judge(("folder", "Ablage", "clear"))
    assert "Ablage" not in translate(workspace, text).target


def test_a_stored_translation_keeps_its_form_of_a_pinned_term():
    workspace = software().add([("Open the pages", "Die Seiten öffnen")], "more")
    workspace.judge(("page", "Seite", "pin"))
    assert translate(workspace, "Open the pages").target == "Die Seiten öffnen"


def test_a_pin_does_not_reach_another_word_that_starts_alike():
    rows = [(s, t, "0-0") for s, t in (("car", "voiture"), ("card", "carte"), ("cars", "voitures"))]
    workspace = TempWorkspace().add(rows)
    workspace.judge(("car", "auto", "pin"))
    assert [translate(workspace, word).target for word in ("card", "cars")] == ["carte", "auto"]


@pytest.mark.parametrize("text", ["Cannot open the folder.", "Cannot print the folder.", "folder"])
def test_a_rejected_term_is_in_no_translation(text):
    workspace = software().add([("the folder", "die Ablage")] * 3, "more")
    workspace.judge(("folder", "mappe", "reject"))
    translation = translate(workspace, text, nbest=10)
    assert "Ablage" in translation.target
    assert not any("Mappe" in target for target in (translation.target, *translation.alternatives))


def test_a_rejected_phrase_is_not_put_together_from_its_words_but_may_be_in_a_longer_one():
    rows = [
        ("a", "A", "0-0"),
        ("b", "B", "0-0"),
        ("b", "C", "0-0"),
        ("x", "train station", "0-0 0-1"),
    ]
    workspace = TempWorkspace("fr-en").add([*rows, rows[1], rows[1]])
    assert translate(workspace, "a b").target == "A B"
    workspace.judge(("a b", "A B", "reject"), ("x", "station", "reject"))
    assert translate(workspace, "a b").target != "A B"
    assert translate(workspace, "x").target == "train station"


def test_placeholders_that_are_filled_in_turn_keep_their_order():
    rows = [(f"{a} of {b}", f"{b} no {a}", "0-2 1-1 2-0") for a in ("{a}", "{b}") for b in "37"]
    workspace = TempWorkspace().add(rows * 3)
    assert translate(workspace, "{name} of %(n)d").target == "%(n)d no {name}"
    assert re.findall("%.", translate(workspace, "%s of %d").target) == ["%s", "%d"]


WORDS = st.sampled_from(["Cannot", "open", "the", "file", "new", "now", "zork", "15", "%s", "."])
MARKED_UP = st.recursive(
    WORDS | st.sampled_from(["<x1/>", "<br/>", "&amp;", "\n"]),
    lambda inner: st.tuples(st.sampled_from(["b", "i", ""]), st.lists(inner, max_size=4)).map(
        lambda tag: f"<{tag[0]}>{' '.join(tag[1])}</{tag[0]}>" if tag[0] else " ".join(tag[1])
    ),
    max_leaves=12,
)


@given(MARKED_UP)
def test_tags_numbers_placeholders_and_unknown_words_pass_through(shared, text):
    target = translate(shared, text, html=True).target
    kept = re.compile(r"<[^>]+>|&amp;|\n|zork|15|%s")
    assert sorted(kept.findall(target)) == sorted(kept.findall(text))
    ElementTree.fromstring(f"<r>{target}</r>")


@given(st.text("ab <>/&;{}%_#.,`\t\n\x00\u0301\u200d火。😀İ1", max_size=25))
def test_any_text_gets_a_translation(shared, text):
    translation = translate(shared, text, nbest=2)
    assert translation.target.count("\n") == text.count("\n")
    assert sorted(re.findall("火", translation.target)) == sorted(re.findall("火", text))


def test_html_is_escaped():
    workspace = TempWorkspace("en-de", tokenized=False).add([("Tom and Jerry", "Tom & Jerry")])
    translations = [translate(workspace, "Tom and Jerry", html=html) for html in (False, True)]
    assert [one.target for one in translations] == ["Tom & Jerry", "Tom &amp; Jerry"]


def test_an_empty_workspace_and_a_request_that_is_too_large_are_refused(shared):
    with pytest.raises(ConflictError, match="no sentence pairs"):
        translate(TempWorkspace(), "text")
    with pytest.raises(UsageError, match="at most 100,000 characters"):
        shared.local.translate(TranslationQuery(sentences=["a" * 60_000] * 2))


def test_when_the_time_is_up_the_rest_is_copied(shared, monkeypatch):
    monkeypatch.setattr(translator, "MAX_SECONDS", -1)
    translation = translate(shared, "Print the folder now")
    assert (translation.target, translation.method) == ("Print the folder now", "copied")
    assert "the rest was copied" in translation.warnings[0]


def test_with_little_memory_it_uses_the_newest_pairs_and_says_so(monkeypatch):
    workspace = software().add([("Hello", "Hallo")], "newer")
    monkeypatch.setattr(translator, "budget_share", lambda share, most: 1000)
    reply = workspace.local.translate(TranslationQuery(sentences=["Hello", "file"]))
    assert [one.target for one in reply.translations] == ["Hallo", "file"]
    assert "the newest 1 of 169 pairs" in reply.warnings[0]


@pytest.fixture(scope="module")
def with_code(tmp_path_factory):
    rows = [
        ("Cannot open the file with --force", "Kann die Datei mit --force nicht öffnen"),
        ("Cannot print the page with -x", "Kann die Seite mit -x nicht drucken"),
        ("You can open <file> now.", "Sie können <Datei> jetzt öffnen."),
        ("Cannot open %s%s", "Kann %s%s nicht öffnen"),
        ("Click <b>Save</b> now please", "Bitte jetzt <b>Speichern</b> klicken"),
    ]
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("code"))
        return software().add(rows, "code")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Cannot open the file with --all", "Kann die Datei mit --all nicht öffnen"),
        ("Cannot print the page with -X", "Kann die Seite mit -X nicht drucken"),
        ("You can open <file> now.", "Sie können <Datei> jetzt öffnen."),
        ("Cannot open %s %s", "Kann %s %s nicht öffnen"),
        ("Click <b>Save</b> now please", "Bitte jetzt <b>Speichern</b> klicken"),
    ],
)
def test_a_match_gives_way_only_where_the_code_differs(with_code, text, expected):
    assert translate(with_code, text).target == expected


def test_a_pair_whose_tags_are_stored_as_text_is_matched(with_code):
    best = with_code.local.match(MatchQuery(text="Click <b>Save</b> now please")).matches[0]
    assert (best.similarity, best.corpus) == (1, "code")


def test_pins_keep_their_capitals_and_the_spaces_between_them():
    workspace = software()
    workspace.judge(("file", "DATEI", "pin"), ("page", "Blatt", "pin"))
    assert sorted(translate(workspace, "file page page").target.split()) == [
        "Blatt",
        "Blatt",
        "DATEI",
    ]
    assert translate(workspace, "Open the file").target == "Die DATEI öffnen"


def test_a_word_whose_only_translation_is_rejected_is_copied_and_not_left_out():
    rows = [("open file", "öffne Datei", "0-0 1-1")] * 3 + [("open file", "öffne", "0-0")]
    workspace = TempWorkspace("en-de").add([*rows, ("now", "jetzt", "0-0")])
    workspace.judge(("file", "Datei", "reject"))
    assert "file" in translate(workspace, "now open file").target


@pytest.mark.parametrize(("usual", "rare"), [("( B", "C"), ('B "', "C"), ("A B", "C")])
def test_a_lone_bracket_or_a_repeated_word_is_avoided(usual, rare):
    rows = [("a", "A", "0-0"), ("b", rare, "0-0"), *[("b", usual, "0-0 0-1")] * 9]
    target = translate(TempWorkspace().add(rows), "a b").target
    assert target in ("A C", "C A", "A B A")
