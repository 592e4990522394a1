"""Tests of the files that segmenters and taggers of names are trained on, and of word lists."""

import gzip
from pathlib import Path

import pytest

from phrasemill.errors import PhrasemillError
from phrasemill.formats.dictionaries import read_dictionary
from phrasemill.formats.files.text_file import TextFile
from phrasemill.formats.words.conll_names import read_named
from phrasemill.formats.words.model_files import read_ner, read_segmentation
from phrasemill.formats.words.segmented_text import read_segmented
from tests import words

LEXICON = "# phrasemill katakana lexicon 1\n"


def saved(content, name="file"):
    Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
    return Path(name)


def read(reader, text):
    notes = []
    return reader([TextFile(str(saved(text)))], notes.append), notes


def conllu(*rows):
    return "".join("\t".join([*row, *"_" * 8]) + "\n" for row in rows)


def test_spaced_text_with_a_line_that_cannot_be_decoded():
    text = "\ufeff我们  在\u3000北京 。\r\n\r\n".encode() * 30 + b"a \xff b\n"
    sentences, notes = read(read_segmented, text)
    assert sentences == [["我们", "在", "北京", "。"]] * 30
    assert "line 61" in notes[0]


def test_conllu_gives_its_written_tokens():
    rows = ("1-2", "在这"), ("1", "在"), ("2", "这"), ("2.1", "空"), ("3", "New York")
    sentences, notes = read(read_segmented, f"# a\n{conllu(*rows)}\n{conllu(('2', '错'))}")
    assert sentences == [["在这", "New", "York"]]
    assert "line 8" in notes[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("我们在北京。\n", "is not segmented"),
        ("我们在北京。\tWe are in Beijing .\n", "has two columns"),
        ("我们/r 在/p 北京/ns\n", "has tags on its words, as in 我们/r"),
    ],
)
def test_text_of_the_wrong_kind_is_refused(text, message):
    with pytest.raises(PhrasemillError, match=message):
        read(read_segmented, text)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("北 B-LOC|京 I-LOC|好 O", ["北京 LOC"]),
        ("北\tB-LOC|京\tE-LOC|沪\tS-LOC|#\tO", ["北京 LOC", "沪 LOC"]),
        ("北 B-NS|京 M-NS|市 E-NS|\u3000 O|津 I-NS", ["北京市 NS", "津 NS"]),
        ("-DOCSTART- -X- O O|New NNP I-NP I-LOC|York NNP I-NP I-LOC", ["New York LOC"]),
        ("Al I-PER|Bo B-PER|Acme I-ORG", ["Al PER", "Bo PER", "Acme ORG"]),
        ("# text = a|1\tNew\tB-LOC\t-\t-|2\tYork\tL-LOC\t-\t-|3\tis\tO\t-\t-", ["New York LOC"]),
    ],
)
def test_layouts_and_schemes_of_tags(text, expected):
    ((sentence, names),), notes = read(read_named, text.replace("|", "\n"))
    assert ([f"{sentence[a:b]} {label}" for a, b, label in names], notes) == (expected, [])


@pytest.mark.parametrize(("line", "message"), [("京", "it needs a word"), ("京 X", "is not a tag")])
def test_a_malformed_line_is_reported_with_its_number(line, message):
    sentences, (note,) = read(read_named, f"好 O\n好 O\n\n北 B-LOC\n{line}\n")
    assert len(sentences) == 1
    assert "line 5" in note
    assert message in note


@pytest.mark.parametrize(
    ("name", "text", "expected", "skipped"),
    [
        ("a", "# a comment\n云计算\n\n#我也是\t\n", ["云计算", "#我也是"], []),
        ("a", "云计算 5 n\n卡拉OK 3\nNew York\n", ["云计算", "卡拉OK"], ["line 3"]),
        ("a", "火车站\t火車 站\n护照\ta passport\n", ["火车 站", "护照"], []),
        ("a", "护照\n买了\t买 啦\n" + "长" * 33, ["护照"], ["line 2", "line 3"]),
        ("a", '"云计算"\t"a, b"\n"\t\n', ["云计算", '"'], []),
        ("a", "云计算;a, b\n火车站;火车 站\n", ["云计算", "火车 站"], []),
        ("a.csv", '机器翻译,machine translation\n"1,000",x\n', ["机器翻译", "1,000"], []),
    ],
)
def test_lists_of_words(name, text, expected, skipped):
    notes = []
    listed = read_segmentation([saved(text, name)], "zh", None, notes.append).words
    assert list(map(" ".join, listed)) == expected
    assert [note.split(", ")[1].split(":")[0] for note in notes] == skipped


def test_an_edited_lexicon():
    notes, text = [], f"{LEXICON}アイウエ\tアイ ウエ\t3\tlinks\nカキ クケ\nサシス\tサ シ\n漢字\n"
    listed = read_segmentation([saved(text)], "ja", None, notes.append).katakana
    assert (listed, len(notes)) == ((("アイ", "ウエ"), ("カキ", "クケ")), 2)


@pytest.mark.parametrize(
    ("damage", "language", "message"),
    [
        (lambda model: model[:-9], "zh", "cut short or damaged"),
        (lambda model: model[:99] + b"?" + model[100:], "zh", "cut short or damaged"),
        (lambda model: model[5:], "zh", "is damaged, or is neither"),
        (lambda model: model.replace(b" 1\n", b" 2\n", 1), "zh", "Upgrade phrasemill"),
        (lambda model: words.tagger(), "zh", "is not a phrasemill segmenter"),
        (lambda model: model, "ja", "trained on text that is not in the script of ja"),
        (lambda model: model, "th", "trained on text that is not in the script of th"),
        (lambda model: f"{LEXICON}アイ\n", "zh", "is a katakana lexicon"),
        (lambda model: LEXICON.replace("1", "2"), "ja", "Upgrade phrasemill"),
        (lambda model: "", "zh", "no entry|empty"),
    ],
)
def test_a_wrong_or_damaged_model_is_refused(damage, language, message):
    with pytest.raises(PhrasemillError, match=message):
        read_segmentation([saved(damage(words.segmenter()))], language, None, print)


def test_models_may_be_compressed_and_only_one_is_trained():
    model = saved(gzip.compress(words.segmenter()))
    assert read_segmentation([model], "zh-TW", None, print).trained == words.segmenter()
    with pytest.raises(PhrasemillError, match="second trained segmenter"):
        read_segmentation([model, model], "zh", None, print)
    with pytest.raises(PhrasemillError, match="not a phrasemill tagger"):
        read_ner(model, "zh")


def test_edict_is_a_dictionary():
    lines = "バー /(n) (1) bar/(P)/\nサーバー(P);サーバ [さーば] /(n) {comp} server/EntL1X/\n"
    dictionary = read_dictionary(TextFile(str(saved(lines))), print)
    assert dictionary[:2] == (("バー", "サーバー", "サーバ"), ("bar", "server", "server"))
