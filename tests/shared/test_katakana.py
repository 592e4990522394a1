from collections import Counter

import pytest

from phrasemill.text.dictionary import Dictionary
from phrasemill.text.katakana.english import PhraseCounts, attested_split
from phrasemill.text.katakana.lexicon import KatakanaLexicon
from phrasemill.text.katakana.runs import best_split
from phrasemill.text.katakana.sounds import SoundMatcher
from phrasemill.text.katakana.splitter import Basis, Evidence, basic_lexicon

SOUNDS = {
    "サーバー": "server",
    "サーバ": "server",
    "ファッション": "fashion",
    "チェック": "check",
    "ウィンドウ": "window",
    "メニュー": "menu",
    "ボックス": "box",
    "ライト": "light",
    "デジタル": "digital",
    "クォーツ": "quartz",
}


@pytest.mark.parametrize(("word", "english"), SOUNDS.items())
def test_a_loan_word_sounds_like_its_english_and_no_other(word, english):
    assert list(SoundMatcher(SOUNDS.values()).matches(word)) == [english]


def test_no_part_is_one_letter_or_starts_with_a_small_kana():
    assert best_split("キャット", lambda part: -1.0) is None
    assert best_split("アイウエ", lambda part: -1.0) == (-2.0, ("アイ", "ウエ"))


@pytest.mark.parametrize(
    ("text", "parts"),
    [
        ("The title bar, a title bar or titlebar.", ("タイトル", "バー")),
        ("A titlebar, a titlebar or title bar.", ("タイトルバー",)),
        ("The title. Bar, title-bar, TitleBar and `titlebar`", None),
    ],
)
def test_english_text_attests_a_split(text, parts):
    words = {"タイトル": {"title": 1}, "バー": {"bar": 1}, "タイトルバー": {"titlebar": 1}}
    assert attested_split("タイトルバー", PhraseCounts([text]), lambda w: words.get(w, {})) == parts


def test_each_kind_of_evidence_decides_some_runs():
    expected = {
        "メール ボックス": Basis.LINKS,
        "チェック ポイント": Basis.ENGLISH,
        "ホーム ページ": Basis.DICTIONARY,
        "ピンセット": Basis.DICTIONARY,
        "ヌポポ ゲババ": Basis.SUDACHI,
        "ズポゾ ヌゲグ": Basis.FREQUENCY,
        "フレームワーク": Basis.FREQUENCY,
    }
    counts = Counter({"ズポゾ": 9, "ヌゲグ": 9, "ピン": 9, "セット": 9, "ヌポポ": 1, "ゲババ": 1})
    counts.update({"メール": 20, "ボックス": 20, "チェック": 99, "ポイント": 99, "アプリ": 9000})
    counts.update(text.replace(" ", "") for text in expected)
    evidence = Evidence(
        counts,
        Dictionary(("ホーム・ページ", "tweezers"), ("home page", "ピンセット")),
        {"メールボックス": PhraseCounts(["a mail box"])},
        PhraseCounts(["a mailbox at a check point"]),
        lambda run: ["ヌポポ", "ゲババ"] if run == "ヌポポゲババ" else [run],
    )
    found = {" ".join(entry.parts): entry.basis for entry in basic_lexicon(evidence)}
    assert {text: found.get(text) for text in expected} == expected


@pytest.mark.parametrize(
    "parts", ["タイトル バー", "フレームワーク", "ワーク タイトル", "バータイトル", "タイトルズ"]
)
def test_a_run_is_split_as_listed_or_else_into_long_basic_words(parts):
    lexicon = KatakanaLexicon(
        [("タイトル", "バー"), ("フレームワーク",), ("フレーム",), ("ワーク",)]
    )
    assert lexicon.split(parts.replace(" ", "")) == tuple(parts.split())
