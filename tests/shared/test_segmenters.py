import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from hypothesis import given
from hypothesis import strategies as st

from phrasemill.errors import PhrasemillError
from phrasemill.text.segmentation.segmenters import load_segmenter
from phrasemill.text.sentences import JOINER
from phrasemill.text.tokenizer import tidy, tokenizer
from tests.corpora import write
from tests.processes import as_json, phrasemill

EXTRAS = {
    "ja": "sudachipy",
    "th": "icu4py.breakers",
    "km": "icu4py.breakers",
    "lo": "icu4py.breakers",
}


@pytest.mark.parametrize(("language", "module"), EXTRAS.items())
def test_without_the_extra_the_message_gives_the_install_command(language, module, monkeypatch):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(PhrasemillError, match=rf"pip install 'phrasemill\[{language}\]'"):
        load_segmenter(language)


@pytest.mark.extras
@pytest.mark.parametrize(
    ("language", "words"),
    [
        ("ja", "私 は 東京 で コーヒー を 2 杯 飲み まし た 。"),
        ("th", "ฉัน ชอบ กิน ข้าว"),
        ("km", "ខ្ញុំ ចង់ទៅ ផ្សារ"),
        ("lo", "ຂ້ອຍ ມັກ ກິນເຂົ້າ"),
    ],
)
def test_words(language, words):
    assert tokenizer(language)(words.replace(" ", "")).split(JOINER) == words.split()


@pytest.mark.extras
@given(
    st.sampled_from(list(EXTRAS)),
    st.text("東京のーｶﾞ㍿々\u3099\ufe00กินำ่ខ្ញុំຂ້ອຍ๑a1 。\u200b", max_size=20),
)
def test_tokenizing_loses_nothing_and_leaves_no_empty_token(language, text):
    tokenized = tokenizer(language)(text)
    assert tokenized.replace(JOINER, "") == tidy(text)
    assert not tokenized or all(tokenized.replace(JOINER, " ").split(" "))


@pytest.mark.extras
def test_japanese_of_any_length_on_many_threads():
    text = "東京の天気" * 5000
    with ThreadPoolExecutor(4) as pool:
        (tokenized,) = set(pool.map(tokenizer("ja"), [text] * 8))
    assert tokenized.replace(JOINER, "") == text


@pytest.mark.extras
def test_workers_tokenize_japanese():
    things = {"猫": "cats", "紅茶": "tea", "音楽": "music", "映画": "films"}
    frames = {"私は{}が好きです。": "I like {}.", "{}はどこですか。": "Where to find {}?"}
    rows = [(a.format(c), b.format(d)) for a, b in frames.items() for c, d in things.items()]
    phrasemill("run", write("corpus", rows * 3), "--pair", "ja-en")
    assert as_json("lookup", "紅茶", "--all")[0]["target"] == "tea"
