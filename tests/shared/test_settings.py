from pathlib import PurePath

import pytest

from phrasemill.api.export_formats import resolve_format
from phrasemill.api.selection import Selection
from phrasemill.errors import UsageError
from phrasemill.languages import LanguagePair
from phrasemill.settings import Settings, resolve_settings

ZH_EN = LanguagePair("zh", "en")


@pytest.mark.parametrize(
    ("text", "pair"),
    [
        ("zh-en", "zh-en"),
        ("ZH-eng", "zh-en"),
        ("zh-EN", "zh-en"),
        ("ug-zh", "ug-zh"),
        ("en-us:zh_TW", "en-US:zh-TW"),
    ],
)
def test_language_pairs(text, pair):
    assert str(LanguagePair.parse(text)) == pair


@pytest.mark.parametrize(
    ("text", "remedy"),
    [
        ("zh", "--pair zh-en"),
        ("en-US-zh", "with a colon"),
        ("zh-CN", "zh-CN:en"),
        ("zh-TW", "zh-TW:en"),
        ("en-FR", "For two, write en-fr"),
        ("cn-en", "Did you mean zh"),
        ("chinese-english", "ISO 639"),
        ("qq-en", "ISO 639"),
        ("-en", "ISO 639"),
    ],
)
def test_a_bad_language_code_gets_a_remedy(text, remedy):
    with pytest.raises(UsageError, match=remedy):
        LanguagePair.parse(text)


def test_settings_left_out_are_inherited_and_others_conflict():
    stored = Settings(ZH_EN, max_length=4)
    assert resolve_settings(stored, {"pair": None, "max_length": 4, "tokenized": None}) == stored
    with pytest.raises(UsageError, match="--max-length 4, which conflicts with --max-length 7"):
        resolve_settings(stored, {"max_length": 7})
    with pytest.raises(UsageError, match="--pair"):
        resolve_settings(None, {"pair": None})


def test_a_workspaces_own_settings_are_never_refused():
    stored = Settings(ZH_EN)
    assert resolve_settings(stored, stored._asdict()) == stored


@pytest.mark.parametrize(
    ("name", "kind"),
    [("table.gz", "moses"), ("t.txt", "moses"), ("t.TSV", "tsv"), ("t.links.gz", "links")],
)
def test_an_extension_names_the_format(name, kind):
    assert resolve_format(PurePath(name), None, Selection())[0] == kind


def test_a_moses_table_is_not_written_under_a_spreadsheets_name():
    with pytest.raises(UsageError, match=r"\.tsv"):
        resolve_format(PurePath("terms.xls"), None, Selection())


@pytest.mark.parametrize(
    "given", [{"all": True, "min_score": 0.5}, {"min_score": 80}, {"min_score": float("nan")}]
)
def test_a_selection_that_makes_no_sense_is_refused(given):
    with pytest.raises(UsageError, match="--min-score"):
        Selection(**given)


@pytest.mark.parametrize(
    ("given", "meant"), [("en-zh", "en-US:zh-CN"), ("zh-en", "zh-CN:en-US"), ("en-ja", "en-ja")]
)
def test_a_pair_takes_the_variants_of_the_stored_one(given, meant):
    assert str(LanguagePair.parse(given).with_variants_of(LanguagePair("en-US", "zh-CN"))) == meant
