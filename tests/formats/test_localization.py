"""Tests of reading TMX, XLIFF, PO and TBX."""

import pytest

from benchmarks.expanding_inputs import zipped
from phrasemill.errors import PhrasemillError
from phrasemill.formats.dictionaries import read_dictionaries
from phrasemill.languages import LanguagePair
from tests.formats.samples import (
    FORMATS,
    ZH,
    ReadResult,
    declared,
    jsonl,
    po,
    save,
    tbx,
    tmx,
    xliff,
    xliff2,
)


@pytest.mark.parametrize("make", [tmx, xliff, xliff2])
@pytest.mark.parametrize(
    ("marked", "text"),
    [
        ('a <bpt i="1">&lt;b></bpt>bold<ept i="1">&lt;/b></ept> one', "a bold one"),
        ('<hi>a</hi> <g id="1"><pc>b</pc></g><x id="2"/> <mrk mtype="term">c</mrk>', "a b c"),
        ('a <ph>&lt;img alt="<sub>hidden</sub>"></ph> b', "a b"),
        ('a<ph>&lt;br/></ph>b<x ctype="lb"/>c<ph subType="xlf:tab"/>d', "a b c d"),
        ('a <mrk mtype="x-sdl-deleted">old</mrk><mrk mtype="x-sdl-added">new</mrk>', "a new"),
        ('a <mrk mtype="x-mq-tc" mq:tctype="del">old</mrk>new', "a new"),
        ("a\n  b<!-- c --> <![CDATA[<d>]]>", "a b <d>"),
        ("a&#x1E;b\x0bc&#11;d&nbsp;&eacute;", "a b c d é"),
    ],
)
def test_inline_codes_go_and_text_stays(make, marked, text):
    assert ReadResult("in", make([("猫", marked)], text=str)).pairs == [("猫", text)]


def test_a_memory_of_several_languages():
    memory = tmx(
        [("cat", "chat", "猫"), ("dog", "chien"), ("hen", "", "鸡"), ("ox", "bœuf", "")],
        ("EN-US", "FR-01", "zh_CN"),
    )
    result = ReadResult("in", memory.replace("xml:lang", "lang"))
    assert result.pairs == [("猫", "cat"), ("鸡", "hen")]
    assert "skipped 1 in another language, 1 untranslated" in result.notes
    assert ReadResult("in", pair="fr-zh").pairs == [("chat", "猫")]
    with pytest.raises(PhrasemillError, match="has no de: its languages are en-US, fr, zh-CN"):
        ReadResult("in", pair="en-de")
    with pytest.raises(PhrasemillError, match="3 languages: en-US, fr, zh-CN. Choose two"):
        declared("in")


def test_variants_of_a_language():
    save("in", tmx([("color", "colour", "颜色", "顏色")], ("en-US", "en-GB", "zh-Hans", "zh-TW")))
    with pytest.raises(PhrasemillError, match="several kinds of en: en-US, en-GB"):
        ReadResult("in", pair="en:zh-TW")
    assert ReadResult("in", pair="en-GB:zh-CN").pairs == [("colour", "颜色")]
    assert ReadResult("in", pair="en-US:en-GB").pairs == [("color", "colour")]
    assert ReadResult("in", columns=("zh-TW", "en-US")).pairs == [("顏色", "color")]
    with pytest.raises(PhrasemillError, match="has no zh-TW"):
        ReadResult("in", tmx(ZH, ("zh-CN", "en")), "zh-TW:en")


@pytest.mark.parametrize("name", FORMATS)
def test_the_pair_that_a_file_declares(name):
    assert declared(save(name, FORMATS[name](ZH, ("zh-CN", "en")))) == "zh-CN:en"


def test_the_pair_of_several_files():
    opus = zipped(
        {"T.zh-en.en": "cat\n", "T.zh-en.zh": "猫\n", "T.zh-en.xml": "<?xml version='1.0'?><a/>"}
    )
    assert declared(save("opus.zip", opus)) == "zh-en"
    assert declared(save("a", tmx(ZH)), save("b", xliff(ZH, ("zh", "en-GB")))) == "zh:en-GB"
    assert declared(save("c", po(ZH, ("", "ja")))) == "en-ja"
    with pytest.raises(PhrasemillError, match="--pair zh-en"):
        declared(save("d", jsonl(ZH, ("source", "target"))))


@pytest.mark.parametrize("make", [xliff, xliff2, po])
@pytest.mark.parametrize("codes", [("zh", ""), ("", "en"), ("", "")])
def test_the_pair_supplies_what_is_not_declared(make, codes):
    assert ReadResult("in", make(ZH, codes)).pairs == ZH
    assert ReadResult("in", pair="en-zh").pairs == [row[::-1] for row in ZH]


def test_a_pair_for_each_segment_that_both_sides_mark():
    def unit(target):
        sources = '<mrk mtype="seg" mid="1">一。</mrk><g><mrk mtype="seg" mid="2">二。</mrk></g>'
        other = "<alt-trans><source>三</source><target>three</target></alt-trans>"
        inside = f"一。二。</source><seg-source>{sources}</seg-source>{other}<target>{target}"
        return xliff([("A", "B")]).replace("A</source><target>B", inside)

    one, two = '<mrk mtype="seg" mid="1">One.</mrk>', '<mrk mtype="seg" mid="2">Two.</mrk>'
    assert ReadResult("in", unit(two + one)).pairs == [("一。", "One."), ("二。", "Two.")]
    assert ReadResult("in", unit("One. Two.")).pairs == [("一。二。", "One. Two.")]
    result = ReadResult("in", unit(two))
    assert (result.pairs, result.notes) == ([("二。", "Two.")], "skipped 1 untranslated")


def test_a_catalog():
    entries = r"""
#, fuzzy, c-format
msgid "old"
msgstr "旧"

#: a.c:1
msgctxt "menu"
msgid "Open"
msgstr "打开"
msgctxt "state"
msgid "Open"
msgstr "开" "放"

msgid "one file"
msgid_plural "files"
msgstr[0] ""
"一个\n"
"\"\346\226\207件\" \\n"

msgid "new"
msgstr ""

#~ msgid "gone"
#~ msgstr "没了"
"""
    result = ReadResult("in", po([], ("", "zh_CN")) + entries, "en-zh")
    assert result.pairs == [("Open", "打开"), ("Open", "开放"), ("one file", '一个 "文件" \\n')]
    assert result.notes.startswith("skipped 1 fuzzy, 1 untranslated, 1 obsolete\n--unconfirmed")


def test_a_file_with_no_translation_says_so():
    with pytest.raises(PhrasemillError, match="no usable pair. Its units are: 2 untranslated"):
        ReadResult("in", xliff([("猫", ""), ("狗", " ")]))


def test_a_termbase_as_a_dictionary_gives_every_synonym():
    text = tbx([("猫", "cat", "chat")], ("zh", "en", "fr"))
    save("in", text.replace("<term>cat</term>", "<term>cat</term></tig><tig><term>puss</term>"))
    (dictionary,) = read_dictionaries(["in"], [], None, print, LanguagePair("zh", "en")).values()
    assert list(zip(dictionary.terms, dictionary.translations, strict=True)) == [
        ("猫", "cat"),
        ("猫", "puss"),
    ]
    assert ReadResult("in").pairs == [("猫", "cat")]


@pytest.mark.parametrize(
    ("old", "new", "why"),
    [
        ("<target>", '<target state="needs-translation">', "untranslated"),
        ("<target>chat", '<target state="new">cat', "untranslated"),
        ('id="u"', 'translate="no"', "not to be translated"),
        ("<target>", '<target state="needs-l10n" state-qualifier="fuzzy-match">', "fuzzy"),
    ],
)
def test_xliff_units_that_are_not_done_are_skipped(old, new, why):
    text = xliff([("cat", "chat"), ("dog", "chien")], ("en", "fr")).replace(old, new, 1)
    read = ReadResult("in", text.replace("<target>chien", '<target state="new">chien'), "en-fr")
    assert (read.pairs, read.notes.split("\n")[0]) == ([("dog", "chien")], f"skipped 1 {why}")


def test_codes_that_separate_words_leave_a_space():
    text = tmx([("a<ph>&lt;/li&gt;&lt;li&gt;</ph>b", "c<ph>&lt;b&gt;</ph>d")], text=str)
    assert ReadResult("in", text).pairs == [("a b", "cd")]
    data = '<unit><originalData><data id="1">&lt;br/&gt;</data><data id="2">*</data></originalData>'
    text = xliff2([('a<ph dataRef="1"/>b', 'c<ph dataRef="2"/>d')], text=str)
    assert ReadResult("in", text.replace("<unit>", data)).pairs == [("a b", "cd")]


def test_a_termbase_gives_its_preferred_term():
    note = (
        '</term><termNote type="administrativeStatus">{}Term-admn-sts</termNote></tig><tig><term>'
    )
    terms = f"old{note.format('deprecated')}best{note.format('preferred')}other"
    assert ReadResult("in", tbx([("猫", "?")]).replace("<term>?", f"<term>{terms}")).pairs == [
        ("猫", "best")
    ]


def test_a_web_page_in_a_folder_is_skipped():
    save("all/index.html", "<!DOCTYPE html>\n<html><meta charset=utf-8><p>Hello")
    save("all/memory.tmx", tmx([("猫", "cat")]))
    assert "index.html is a web page" in ReadResult("all").notes


def test_a_terms_status_may_be_an_element_of_its_own():
    status = "</term><min:administrativeStatus>{}</min:administrativeStatus></tig><tig><term>"
    terms = f"old{status.format('deprecatedTerm-admn-sts')}new"
    text = tbx([("猫", "?")]).replace("<term>?", f"<term>{terms}")
    assert ReadResult("in", text).pairs == [("猫", "new")]
