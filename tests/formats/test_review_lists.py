"""Tests of reading lists of verdicts and terms."""

import pytest

from phrasemill.errors import PhrasemillError
from phrasemill.formats.review_lists import read_terms, read_verdicts
from phrasemill.languages import LanguagePair
from tests.corpora import write
from tests.formats.samples import save, tbx, xlsx

PAIR = LanguagePair.parse("zh-en")


def verdicts(*rows, **sheets):
    judgements = read_verdicts(save("in", xlsx(rows, **sheets)), None, PAIR)
    return [(judgement.source, judgement.target, judgement.verdict) for judgement in judgements]


@pytest.mark.parametrize(
    "rows",
    [
        [("ID", "Chinese", "English", "Verdict"), (1, "邮局", "post office", "reject")],
        [("English", "Chinese", "verdict"), ("post office", "邮局", "reject")],
        [
            ("Reviewed in May",),
            ("source", "target", "count", "verdict"),
            ("邮局", "post office", 2, "no"),
        ],
        [("post office", "邮局", "reject")],
    ],
)
def test_the_columns_of_verdicts_are_found(rows):
    assert verdicts(*rows) == [("邮局", "post office", "reject")]


def test_every_sheet_of_verdicts_is_read():
    header = ("source", "target", "verdict")
    sheets = {"More": [header, ("狗", "dog", "pin")], "Notes": [("Thanks!",)]}
    assert [row[0] for row in verdicts(header, ("猫", "cat", "pin"), **sheets)] == ["猫", "狗"]


@pytest.mark.parametrize(
    ("header", "message"),
    [
        (("source", "target", "count", "Review"), "titled `verdict`"),
        (("a", "b", "c", "verdict"), "`source` and `target`"),
    ],
)
def test_an_unclear_header_is_refused(header, message):
    with pytest.raises(PhrasemillError, match=f"line 1: .*{message}"):
        verdicts(header, ("猫", "cat", 1, "accept"))


@pytest.mark.parametrize(
    "content",
    [
        xlsx([("English", "Chinese"), ("cat", "猫"), ("dog", "狗")]),
        xlsx([("cat", "猫")], More=[("dog", "狗")]),
        xlsx([(None, "Chinese"), (None, "猫"), (None, "狗")]),
        tbx([("cat", "猫"), ("dog", "狗")], ("en", "zh-CN")),
        tbx([("pet", "猫", "狗")], ("en", "zh", "zh")),
    ],
    ids=range(5),
)
def test_terms_are_those_of_the_source_language(content):
    assert read_terms(save("in", content), None, PAIR) == ("猫", "狗")


def test_a_termbase_of_other_languages_is_refused():
    with pytest.raises(PhrasemillError, match="has no zh"):
        read_terms(save("in", tbx([("cat", "chat")], ("en", "fr"))), None, PAIR)


def test_an_edited_translation_with_no_verdict_is_reported():
    rows = [
        ("source", "target", "target example", "verdict"),
        ("邮局", "post office", "Where is the Post-Office?", ""),
        ("车站", "depot", "The station is near.", ""),
        ("护照", "travel pass", "My passport.", "pin"),
    ]
    notes = []
    assert len(read_verdicts(save("in", xlsx(rows)), None, PAIR, notes.append)) == 1
    assert [note.split(": ")[0][-6:] for note in notes] == ["line 3"]
    with pytest.raises(PhrasemillError, match="in the `verdict` column"):
        verdicts(*rows[:3])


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
    actual = [
        (judgement.source, judgement.target, judgement.verdict)
        for judgement in read_verdicts("file")
    ]
    assert actual == [("=a", "x y", "accept"), ("b", "z", "reject")]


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
