import gzip
from pathlib import Path

import pytest

from phrasemill.errors import PhrasemillError
from phrasemill.formats.dictionaries import MAX_REPORTS, read_dictionaries
from phrasemill.text.dictionary import Dictionary

CILIN = "Aa01A02= 人类 生人\nAa01A03# 人手 人员\n"


def read(content, *, as_thesaurus=False, encoding=None, name="words"):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    dictionaries, thesauri = ([], [name]) if as_thesaurus else ([name], [])
    notes = []
    return read_dictionaries(dictionaries, thesauri, encoding, notes.append)[name], notes


def entries(dictionary):
    return list(zip(dictionary.terms, dictionary.translations, strict=True))


@pytest.mark.parametrize(
    "content",
    [
        "猫\tcat\n信用卡\tcredit card\n",
        "猫\tcat\tnoun\r\n\r\n# A comment\r\n信用卡\tcredit  card\tnoun",
        "猫,cat,,\n信用卡,credit card,,\n",
        "0,猫,cat\n1,信用卡,credit card\n",
        '猫;cat\n信用卡;credit card;"a; b"\n',
        "猫 ||| cat\n信用卡 ||| credit card\n",
        '猫,cat\n"信用卡","credit card"\n',
        "猫\tcat\n信用卡\tcredit card\n猫\tcat\n".encode("utf-16"),
        gzip.compress("猫\tcat\n信用卡\tcredit card\n".encode(), mtime=0),
        "# CC-CEDICT\n貓 猫 [mao1] /cat/CL:隻|只[zhi1]/\n信用卡 信用卡 [xin4] /credit card/\n",
    ],
)
def test_layouts(content):
    dictionary, notes = read(content)
    assert (entries(dictionary), notes) == ([("猫", "cat"), ("信用卡", "credit card")], [])


@pytest.mark.parametrize(
    ("senses", "glosses"),
    [
        ("to run; to flee/(coll.) to leak", ["run", "flee", "leak"]),
        ("variant of 跑[pao3]/to take care of sb", ["take care of"]),
        ("one/a while", ["one", "while"]),
    ],
)
def test_a_sense_is_reduced_to_what_could_be_in_a_sentence(senses, glosses):
    assert list(read(f"跑 跑 [pao3] /{senses}/\n")[0].translations) == glosses


def test_an_encoding_is_for_the_files_that_need_it():
    for codec in ("gbk", "utf-8"):
        dictionary, _ = read("中国人\tChinese\n".encode(codec), encoding="gbk")
        assert entries(dictionary) == [("中国人", "Chinese")]


def test_a_malformed_line_is_reported_with_its_number_and_skipped():
    dictionary, notes = read("猫\tcat\nno tab here\n\tdog\n鱼\tfish\n")
    assert entries(dictionary) == [("猫", "cat"), ("鱼", "fish")]
    assert [message.split(":")[0] for message in notes] == [
        f"Skipped words, line {n}" for n in "23"
    ]
    assert "with a tab between them" in notes[0]


def test_many_malformed_lines_are_counted():
    _, notes = read("猫\tcat\n" * 200 + "oops\n" * (MAX_REPORTS + 3))
    assert notes[MAX_REPORTS:] == ["Skipped 3 more malformed lines of words."]


def test_a_thesaurus():
    dictionary, notes = read(CILIN + "人类 生人\n", as_thesaurus=True)
    assert list(dictionary.classes) == CILIN.splitlines()
    assert "line 3" in notes[0]


@pytest.mark.parametrize(
    ("content", "as_thesaurus", "remedy"),
    [
        (CILIN, False, "Give it to --thesaurus"),
        ("猫\tcat\n", True, "Give Cilin"),
        ("only some prose here\n", False, "term<TAB>translation"),
    ],
)
def test_a_file_of_another_kind_is_refused(content, as_thesaurus, remedy):
    with pytest.raises(PhrasemillError, match=remedy):
        read(content, as_thesaurus=as_thesaurus)


@pytest.mark.parametrize(
    "dictionary", [Dictionary(), Dictionary(("a b", "猫"), ("c", "d"), ("Aa01A01= 人",))]
)
def test_a_dictionary_survives_storage(dictionary):
    assert Dictionary.from_bytes(dictionary.to_bytes()) == dictionary


def test_a_term_of_several_words_among_spaces_gets_advice_to_use_a_tab():
    dictionary, notes = read("猫 cat\n狗 dog\n信用卡 credit card\n")
    assert (len(dictionary.terms), "line 3" in notes[0], "put a tab" in notes[0]) == (2, True, True)
