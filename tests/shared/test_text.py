import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from phrasemill.batch import text as batch_text
from phrasemill.formats.moses_escaping import escape
from phrasemill.formats.pairs import Pair
from phrasemill.languages import UNKNOWN_PAIR, base_language
from phrasemill.settings import Settings
from phrasemill.text.folding import ANY_LANGUAGE, Folding
from phrasemill.text.hashing import spelling_hashes, word_hashes
from phrasemill.text.phrase_ids import id_range, spaced_key
from phrasemill.text.sentences import as_written, excerpt, fold_text, token_count
from phrasemill.text.tokenizer import tidy, tokenizer
from phrasemill.text.tokens import Tokens


@pytest.mark.parametrize(
    ("language", "text", "tokens"),
    [
        ("en", "Mr. Li's co-workers don’t, OK?", "mr. li 's co-workers don't , ok ?"),
        ("en", "The U.S. paid $1,200.50 at 9:30...", "the u.s. paid $ 1,200.50 at 9:30 ..."),
        ("en", "See https://example.org/a?b=1.", "see https://example.org/a?b=1 ."),
        ("fr", "Jusqu'à l'hôtel aujourd'hui", "jusqu' à l' hôtel aujourd'hui"),
        ("de", "Große Cafe\u0301s", "große cafés"),
        ("hi", "मुझे हिन्दी पसंद है।", "मुझे हिन्दी पसंद है ।"),
        ("ug", "رەھمەت، دوستۇم", "رەھمەت ، دوستۇم"),
        ("zh", "我想去火车站。", "我 想 去 火车站 。"),
        ("zh-TW", "我想去火車站。", "我 想 去 火車站 。"),
        ("zh", "2018年的iPhone手机", "2018 年 的 iphone 手机"),
        ("zh", "我爱你", "我 爱 你"),
        ("zh", "人工智能和生成器", "人工 智能 和 生成器"),
        ("zh", "对不起，一心一意", "对不起 ， 一心一意"),
    ],
)
def test_tokens(language, text, tokens):
    assert Folding(base_language(language)).table_form(tokenizer(language)(text)) == tokens


@given(st.sampled_from(["en", "fr", "zh", "my"]), st.text() | st.text("我们火車站 a'.-1，\u0301"))
def test_tokenizing_loses_nothing_and_leaves_no_empty_token(language, text):
    tokenized = tokenizer(language)(text)
    assert as_written(tokenized) == tidy(text)
    if tokenized:
        for form in (
            Folding(language).table_form(tokenized),
            fold_text(tokenized),
            escape(tokenized),
        ):
            tokens = Tokens.of([form])
            assert tokens.first[-1] == token_count(tokenized)
            assert np.diff(tokens.start).min() > 1


def test_an_excerpt_keeps_the_spacing_that_it_had():
    tokenized = tokenizer("en")("Well, Tom's here.")
    assert as_written(excerpt(tokenized, 0, 3)) == "Well, Tom's"
    assert as_written(excerpt(tokenized, 5, 5)) == "."


@given(st.lists(st.text("aÄς两Ａ’ـ", min_size=1, max_size=3), min_size=1, max_size=5))
def test_the_kernel_and_plain_python_agree_on_a_spelling(words):
    spans = [(a, b) for a in range(len(words)) for b in range(a, len(words))]
    hashes = spelling_hashes(
        Tokens.of([" ".join(words)], ANY_LANGUAGE.fold), *np.array(spans).T.copy()
    )
    for (a, b), actual in zip(spans, hashes.tolist(), strict=True):
        low, high = id_range("".join(words[a : b + 1]).upper(), ANY_LANGUAGE)
        assert low <= actual <= high


def test_spaces_matter_to_wording_only_between_spaced_words():
    keys = [
        spaced_key(text, ANY_LANGUAGE) for text in ("两 国 , A part", "两国,a part", "两国,apart")
    ]
    assert keys[0] == keys[1] != keys[2]


def test_escaping_is_that_of_moses():
    assert escape("&amp; ||| <a> '\" []") == (
        "&amp;amp; &#124;&#124;&#124; &lt;a&gt; &apos;&quot; &#91;&#93;"
    )


def test_long_pairs_make_smaller_batches(monkeypatch):
    monkeypatch.setattr(batch_text, "BATCH_PAIRS", 4)
    monkeypatch.setattr(batch_text, "BATCH_CELLS", 200)
    pairs = [Pair(0, "a", "b")] * 5 + [Pair(0, "a" * 10, "b" * 10)] * 3
    assert [len(batch) for batch in batch_text.batches(pairs, Settings(UNKNOWN_PAIR))] == [4, 3, 1]


def test_a_word_under_one_salt_is_no_other_word_under_another():
    words = [f"{first}at" for first in "abcdefghijklmnopqrstuvwxyz"] + list("中席渭縭")
    tokens = Tokens.of([" ".join(words)])
    hashes = [value for salt in range(4) for value in word_hashes(tokens, salt).tolist()]
    assert len(set(hashes)) == 4 * len(words)
