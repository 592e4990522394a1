"""Tests of finding the right two languages, by rows' codes, by paths and among variants."""

import pytest

from phrasemill.errors import PhrasemillError
from phrasemill.formats.localization.locale_paths import split_locale
from phrasemill.languages import LanguagePair
from tests.formats.samples import ReadResult, declared, delimited, jsonl, po, save, tmx, xlsx

ROWS = [("a cat", "un chat"), ("a dog", "un chien"), ("a hen", "une poule")]
LAYOUTS = [(0, 1, 2, 3), (2, 3, 0, 1), (2, 0, 3, 1)]


@pytest.mark.parametrize("order", LAYOUTS)
@pytest.mark.parametrize("has_header", [False, True])
@pytest.mark.parametrize("make", [delimited, xlsx, lambda rows: delimited(rows, "\t")])
def test_each_row_may_name_its_languages(order, has_header, make):
    rows = [("source", "target", "source language", "target language")] * has_header
    rows += [(*ROWS[0], "EN", "FR"), ("a cat", "un gato", "EN", "ES")]
    rows += [(*ROWS[1], "eng", "fra_Latn"), (*ROWS[2][::-1], "fr", "en-GB")]
    result = ReadResult("in", make([[row[k] for k in order] for row in rows]), "en-fr")
    assert result.pairs == ROWS
    assert "skipped 1 in another language" in result.notes
    with pytest.raises(PhrasemillError, match="no row of en and it: its languages are en, fr, es"):
        ReadResult("in", pair="en-it")


def test_rows_with_codes_declare_the_pair_and_yield_to_columns():
    save("in.csv", delimited((*row, "EN", "FR") for row in ROWS))
    assert declared("in.csv") == "en-fr"
    assert ReadResult("in.csv", pair="en-it", columns=(0, 1)).pairs == ROWS
    assert ReadResult("one.csv", "tea,thé,EN,FR\n", "en-fr").pairs == [("tea", "thé")]


def test_short_words_are_not_taken_for_codes():
    rows = [("the", "les", "3", "0.5"), ("and", "et", "2", "0.4"), ("her", "sa", "2", "0.3")]
    assert ReadResult("in", delimited(rows, "\t"), "en-fr").pairs == [row[:2] for row in rows]


@pytest.mark.parametrize(
    "layout", ["l/{}/LC_MESSAGES/os.po", "l/{}.po", "l/app-{}.po", "l/{}/app.po"]
)
def test_a_path_names_the_language_that_a_header_leaves_blank(layout):
    for code, rows in (("fr_FR", ROWS), ("es", [("a cat", "un gato")]), ("it", [("a", "uno")])):
        save(layout.format(code), po(rows, ("", "")))
    assert ReadResult("l", pair="en-fr").pairs == ROWS


def test_one_name_that_is_a_code_by_chance_says_nothing():
    for name in ("os", "json", "time"):
        save(f"docs/{name}.po", po(ROWS[:1], ("", "")))
    assert ReadResult("docs", pair="en-fr").pairs == ROWS[:1] * 3


@pytest.mark.parametrize(
    ("path", "language", "rest"),
    [
        ("res/values-pt-rBR/strings.xml", "pt-BR", "res/values/strings.xml"),
        ("res/values-b+sr+Latn-v21/a.xml", "sr-Latn", "res/values-v21/a.xml"),
        ("res/values-night/a.xml", None, "res/values-night/a.xml"),
        ("zh-Hans.lproj/A.strings", "zh-Hans", ".lproj/A.strings"),
        ("Base.lproj/A.strings", None, ".lproj/A.strings"),
        ("src/my_app_de_CH.properties", "de-CH", "src/my_app.properties"),
        ("Form.fil.resx", "fil", "Form.resx"),
        ("locales/es-419/app.json", "es-419", "locales/app.json"),
        ("app/web.en-fr.json", None, "app/web.en-fr.json"),
    ],
)
def test_the_language_of_a_path(path, language, rest):
    assert split_locale(path, LanguagePair("en", "fr")) == (language, rest)


def mixed_memory(*codes):
    """Return a memory in which each unit has its own two codes."""
    units = (tmx([row], pair).split("\n")[2] for row, pair in zip(ROWS, codes, strict=False))
    return f"<tmx><header/><body>{''.join(units)}</body></tmx>"


def test_variants_that_no_unit_has_together_are_one_language():
    text = mixed_memory(("en-AU", "fr-CA"), ("en-US", "fr-FR"), ("en_gb", "FR"))
    assert ReadResult("in", text, "en-fr").pairs == ROWS
    assert ReadResult("in", pair="en:fr-FR").pairs == ROWS[1:]
    assert declared("in") == "en-fr"


def test_two_scripts_are_not_mixed():
    text = mixed_memory(("en", "zh-CN"), ("en", "zh-TW"), ("en", "zh-Hans"))
    with pytest.raises(PhrasemillError, match="several kinds of zh"):
        ReadResult("in", text, "en-zh")
    assert ReadResult("in", pair="en:zh-CN").pairs == [ROWS[0], ROWS[2]]


@pytest.mark.parametrize(
    ("tag", "wanted"), [("nb", "no"), ("no-NO", "nb"), ("zsm_Latn", "ms"), ("swh_Latn", "sw")]
)
def test_a_language_answers_to_its_usual_code(tag, wanted):
    assert ReadResult("in", tmx(ROWS, ("en", tag)), f"en-{wanted}").pairs == ROWS
    titles = ["id", "sentence_eng_Latn", "sentence_nno_Latn", f"sentence_{tag}"]
    text = jsonl([(1, source, "x", target) for source, target in ROWS], titles)
    assert ReadResult("in", text, f"en-{wanted}").pairs == ROWS


def test_of_two_scripts_a_language_means_its_usual_one():
    text = jsonl([("a cat", "qitt", "قط")], ["eng_Latn", "arb_Latn", "arb_Arab"])
    assert ReadResult("in", text, "en-ar").pairs == [("a cat", "قط")]


def test_a_name_that_ends_like_the_other_language_is_not_taken_for_the_pair():
    save("all/pages_fr.txt", "chat\n")
    save("all/pages_es.txt", "gato\n")
    save("all/notes.txt", "x\n")
    assert ReadResult("all", pair="es-fr").pairs == [("gato", "chat")]


def test_a_header_alone_is_no_row_with_codes():
    with pytest.raises(PhrasemillError, match="no usable pair"):
        ReadResult("in.csv", "key,context,en,fr\n", "en-fr")


@pytest.mark.parametrize(
    ("titles", "more"), [(["source", "target"], ("dev", "wmt")), (["en", "fr"], ("de", "no"))]
)
def test_other_columns_that_look_like_codes_are_not(titles, more):
    text = jsonl([(*row, *more) for row in ROWS], [*titles, "origin", "checked"])
    assert ReadResult("in", text, "en-fr").pairs == ROWS


def test_titles_and_a_damaged_code_do_not_make_the_codes_the_text():
    rows = [("Glossary",), ("Made", "today"), *((*row, "EN", "FR") for row in ROWS)]
    result = ReadResult("in.csv", delimited([*rows, ("tea", "thé", "EN.", "FR")]), "en-fr")
    assert result.pairs[-4:] == [*ROWS, ("tea", "thé")]
    with pytest.raises(PhrasemillError, match="no two of them hold words"):
        ReadResult("in.csv", delimited((row[0], "EN", "FR") for row in ROWS), "en-fr")
