import pytest

from phrasemill.storage.index.reader import Index
from tests.workspaces import TempWorkspace


def as_tuples(entries):
    return [(entry.source, entry.target, entry.count) for entry in entries]


@pytest.fixture
def tokenized():
    return TempWorkspace("zh-en").add(
        [
            *[("两 国", "both countries", "0-0 1-1")] * 2,
            ("两国", "Both Countries", "0-0 0-1"),
            ("分开", "apart", "0-0"),
            ("部分", "a part", "0-0 0-1"),
        ]
    )


@pytest.mark.parametrize("text", ["两国", "两 国", " 两  国 "])
def test_segmentation_is_ignored(tokenized, text):
    assert as_tuples(tokenized.lookup(text, all=True)) == [
        ("两 国", "both countries", 2),
        ("两国", "Both Countries", 1),
    ]


def test_in_reverse_case_is_ignored_and_the_sides_keep_their_names(tokenized):
    entries = tokenized.lookup("BOTH countries", reverse=True, all=True, top=1)
    assert as_tuples(entries) == [("两 国", "both countries", 2)]


def test_words_of_a_spaced_script_are_not_run_together(tokenized):
    assert as_tuples(tokenized.lookup("a part", reverse=True, all=True)) == [("部分", "a part", 1)]
    assert as_tuples(tokenized.lookup("apart", reverse=True, all=True)) == [("分开", "apart", 1)]


@pytest.mark.parametrize("text", ["", " ", "没有", "both", "%", "' OR 1=1 --"])
def test_no_match_is_an_empty_list(tokenized, text):
    assert tokenized.lookup(text, all=True) == []


def test_raw_text_is_shown_in_its_most_frequent_form_with_ties_in_byte_order():
    rows = [
        ("北京", "Beijing"),
        ("北京", "BEIJING"),
        ("北京", "Beijing"),
        ("好", "ok"),
        ("好", "OK"),
    ]
    workspace = TempWorkspace("zh-en", tokenized=False).add(rows)
    assert as_tuples(workspace.lookup("北京", all=True)) == [("北京", "Beijing", 3)]
    assert as_tuples(workspace.lookup("ok", reverse=True, all=True)) == [("好", "OK", 2)]
    table = [line.split("\t")[:3] for line in workspace.export("tsv", all=True)[1:]]
    assert table == [["北京", "Beijing", "3"], ["好", "OK", "2"]]


def test_both_shapes_of_apostrophe_make_one_entry():
    workspace = TempWorkspace("zh-en", tokenized=False).add(
        [("别", "don't"), ("别", "don’t"), ("别", "don’t")]
    )
    assert as_tuples(workspace.lookup("别", all=True)) == [("别", "don’t", 3)]


def test_examples_are_distinct_whole_sentences_and_short_ones_come_first():
    rows = [("a b c", "x y z", "0-0 1-1 2-2"), *[("a b", "x y", "0-0 1-1")] * 2]
    (entry,) = TempWorkspace().add(rows).lookup("a", all=True)
    assert [(example.source, example.target) for example in entry.examples] == [
        ("a b", "x y"),
        rows[0][:2],
    ]


def test_only_the_entries_within_top_have_their_examples_read(monkeypatch):
    rows = [(f"a s{k}", f"t{k % 5} u{k}", "0-0 1-1") for k in range(20)]
    workspace = TempWorkspace().add(rows)
    expected, read, sentences = workspace.lookup("a", all=True), set(), Index.sentences

    def record(index, positions):
        read.update(positions)
        return sentences(index, positions)

    monkeypatch.setattr(Index, "sentences", record)
    assert workspace.lookup("a", all=True, top=1) == expected[:1]
    assert len(read) == 4 + 4  # All of the first entry's, and one for the text of each other.


def test_an_entry_that_is_ranked_above_a_more_frequent_one_has_all_its_examples():
    rows = [(f"a s{k}", f"{'a' if k < 4 else 'x'} u{k}", "0-0 1-1") for k in range(7)]
    workspace = TempWorkspace().add(rows)
    (first,) = workspace.lookup("a", all=True, top=1)
    assert (first.target, first.count, len(first.examples)) == ("x", 3, 3)


def first_translation(phrase, short, long):
    """Rank a translation of one word, the first of each `short` target, against a longer one."""
    rows = [(f"{phrase} s{k}", f"{target} t{k}", "0-0") for k, target in enumerate(short)]
    rows += [(phrase, target, "0-0 0-1") for target in long]
    return TempWorkspace("zh-en").add(rows).lookup(phrase, all=True)[0].target


@pytest.mark.parametrize(
    ("short", "long", "first"),
    [
        (["thank you"] * 12, ["thank you"], "thank you"),
        (["thank you"] * 11 + ["thank them"], ["thank you"], "thank"),
        (["thank you"] * 5, ["thank you"], "thank"),
        (["can we not"] * 12, ["can not"] * 2, "can not"),
        (["can we not"] * 12, ["can not"], "can"),
        (["thank the"] * 12, ["thank the"] * 2, "thank"),
    ],
    ids=["beside it", "not always", "too few", "apart", "apart and seen once", "an article"],
)
def test_a_translation_gives_way_to_one_with_the_word_that_it_always_has(short, long, first):
    assert first_translation("谢谢", short, long) == first
