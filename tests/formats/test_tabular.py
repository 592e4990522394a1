"""Tests of reading CSV, workbooks, JSON Lines, folders and archives."""

import pytest

from benchmarks.expanding_inputs import zipped
from phrasemill.errors import PhrasemillError
from phrasemill.formats.file_types import parse_columns
from phrasemill.formats.pairs import ReadOptions
from phrasemill.formats.review_lists import read_terms, read_verdicts
from phrasemill.formats.streams.growing_file import GrowingFile
from phrasemill.languages import LanguagePair
from tests.formats.samples import ZH, ReadResult, delimited, jsonl, po, save, tbx, tmx, xlsx


@pytest.mark.parametrize("separator", ",;\t")
def test_a_line_break_in_a_quoted_cell_is_a_space(separator):
    result = ReadResult("in.csv", delimited([("一\n二", "one\r\n\r\ntwo"), *ZH], separator))
    assert result.pairs == [("一 二", "one two"), *ZH]


def test_stray_quotes_join_nothing():
    assert ReadResult("in.tsv", '一\t"one\n二"\ttwo\n三\tthree\n').pairs[:2] == [
        ("一", '"one'),
        ('二"', "two"),
    ]
    assert ReadResult("in.tsv", '"一\tone\n二"\ttwo\n').pairs == [('"一', "one"), ('二"', "two")]
    result = ReadResult("in.csv", '一,"one\n二,"two" he said\n三,three, four\n五,five\n')
    assert result.pairs == [("一", '"one'), ("二", '"two" he said'), ("五", "five")]
    assert "line 3: 3 columns, not 2" in result.rejects[0]


def test_excels_line_that_names_the_separator():
    assert ReadResult("in.csv", "sep=|\r\n猫|cat, or; puss\r\n").pairs == [("猫", "cat, or; puss")]


@pytest.mark.parametrize("columns", ["3,2", "New ZH,en", "new zh,English"])
def test_columns_by_number_title_or_language(columns):
    rows = [("zh", "en", "New ZH"), ("旧", "cat", "猫")]
    assert ReadResult("in.csv", delimited(rows), columns=parse_columns(columns)).pairs == [
        ("猫", "cat")
    ]


def test_columns_that_are_not_there():
    save("in.csv", delimited([("German", "French"), ("Katze", "chat")]))
    with pytest.raises(PhrasemillError, match="no columns for zh and en: its languages are de, fr"):
        ReadResult("in.csv")
    with pytest.raises(
        PhrasemillError, match="no column 'Dutch'. Its first row is: German, French"
    ):
        ReadResult("in.csv", columns=("Dutch", "French"))


def test_languages_of_one_script_are_told_apart_by_their_words():
    rows = [("It is the end of the day", "C'est la fin de la journée", "Es ist das Ende des Tages")]
    rows += [("We have not been there", "Nous ne sommes pas allés", "Wir sind nicht da gewesen")]
    assert ReadResult("in.tsv", delimited(rows * 2, "\t"), "de-fr").pairs[0] == rows[0][:0:-1]
    result = ReadResult("in.tsv", delimited([row[:2] for row in rows * 2], "\t"), "fr-en")
    assert (result.pairs[0], "wrong way round" in result.notes) == (rows[0][1::-1], True)


def test_a_workbooks_sheets_and_cells():
    first = [("zh", "en"), ("四十二", 42.0), ("错", "#N/A"), ("一_x000D_\n二", "one two")]
    workbook = xlsx(first, Notes=[("作者", "Ann")], More=[("English", "Chinese"), ("cat", "猫")])
    result = ReadResult("in.xlsx", workbook)
    assert result.pairs == [("四十二", "42"), ("一 二", "one two"), ("猫", "cat")]
    assert result.rejects[0].startswith("in.xlsx [Sheet], line 3: the target is empty")
    assert "in.xlsx [Notes] has no header" in result.notes


def test_json_lines_that_are_not_pairs():
    bad = ['{"zh": "猫"', '{"zh": null, "en": "a"}', r'{"zh": "\ud83d", "en": "a"}', "[" * 9000]
    result = ReadResult("in", jsonl(ZH) + "\n".join([*bad, jsonl(ZH)]))
    assert (result.pairs, [line[:11] for line in result.rejects]) == (
        ZH * 2,
        [f"in, line {k}:" for k in (4, 5, 6, 7)],
    )
    with pytest.raises(PhrasemillError, match="jq -c"):
        ReadResult("in.json", '[{"zh": "猫", "en": "cat"}, {"zh": "狗", "en": "dog"}]')


@pytest.mark.parametrize(
    "names", [("T.en-zh.zh", "T.en-zh.en"), ("zh/a.txt", "en/a.txt"), ("a_zh.txt", "a_en.txt")]
)
def test_an_archive_as_opus_has_it(names):
    sides = ["".join(f"{row[k]}\n" for row in ZH) for k in (0, 1)]
    others = {
        "README": "About\tthis",
        "LICENSE": "Free",
        "T.en-zh.ids": "en/1.xml.gz\tzh/1.xml.gz\t1\t2\n",
    }
    others["T.en-zh.xml"] = '<?xml version="1.0"?><cesAlign/>'
    assert (
        ReadResult("in.zip", zipped({**dict(zip(names, sides, strict=True)), **others})).pairs == ZH
    )


def test_an_archives_list_of_ids_is_no_corpus_in_any_script():
    files = {"T.en": "cat\n", "T.fr": "chat\n", "T.ids": "en/1.xml.gz\tfr/1.xml.gz\t1\t2\n"}
    assert ReadResult("in.zip", zipped(files), "en-fr").pairs == [("cat", "chat")]


def test_a_folders_files_of_other_languages_are_skipped_and_reported():
    files = {"a.tmx": tmx(ZH), "fr.po": po([("cat", "chat")], ("en", "fr")), "logo.png": bytes(99)}
    for name, content in {**files, ".git/b.tmx": tmx(ZH), "notes.txt": "Hello\n"}.items():
        save(f"all/{name}", content)
    result = ReadResult("all")
    assert result.pairs == ZH
    assert all(part in result.notes for part in ("fr.po has no zh", "png is a binary", "notes.txt"))
    with pytest.raises(PhrasemillError, match="(?s)all has no usable pair.*a.tmx has no de"):
        ReadResult("all", pair="de-en")
    save("all/cut.tmx", tmx(ZH)[:-30])
    with pytest.raises(PhrasemillError, match="cut.tmx, line 5"):
        ReadResult("all")


@pytest.mark.parametrize(("name", "text"), [("log.csv", delimited(ZH)), ("log", jsonl(ZH))])
def test_a_growing_file_may_be_csv_or_json_lines(name, text):
    growing = GrowingFile(save(name, text + text[:9]), ReadOptions(LanguagePair("zh", "en")))
    assert [(item.source, item.target) for item in growing.read(None).items] == ZH


def test_verdicts_and_terms_come_in_any_table():
    save("in", xlsx([("source", "target", "verdict"), ("猫", "cat", 1), ("狗", "cat")]))
    assert [(judgement.source, judgement.verdict) for judgement in read_verdicts("in")] == [
        ("猫", "accept")
    ]
    assert (
        read_terms("in") == read_terms(save("t", tbx([("猫", "a"), ("狗", "b")]))) == ("猫", "狗")
    )


def test_of_two_columns_with_one_role_the_text_is_taken():
    text = "源语言,目标语言,原文,译文\nzh,en,小猫咪,cat\nzh,en,狗,dog\n"
    assert ReadResult("in.csv", text).pairs == [("小猫咪", "cat"), ("狗", "dog")]


def test_names_of_languages_may_be_a_pair_or_a_title():
    text = "Open,Öffnen\nSave,Speichern\nClose,Schließen\nEnglish,Deutsch\nHelp,Hilfe\n"
    assert len(ReadResult("in.csv", text, "en-de").pairs) == 5
    workbook = xlsx([("English", "German"), ("ID", "Source", "Target"), (1, "Open", "Öffnen")])
    assert ReadResult("in", workbook, "en-de").pairs == [("Open", "Öffnen")]
