import gzip
import hashlib
import pickle
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from phrasemill import PhrasemillError
from phrasemill_aligner import Aligner
from tests.corpora import synthetic_pairs, write

PAIRS = list(synthetic_pairs(400))


@pytest.fixture(scope="module")
def aligner():
    return Aligner.train(iter(PAIRS), tokenized=True)


def test_a_new_pair_gets_words_probabilities_and_a_score(aligner):
    result = aligner.align("s1 s2 s3", "t2 t1 t3")
    assert str(result) == "0-1 1-0 2-2"
    assert (result.links[0].source_word, result.links[0].target_word) == ("s1", "t1")
    assert all(0.5 < link.probability <= 1 for link in result.links)
    assert result.score > 0.7 > 0.2 > aligner.align("s1 s2 s3", "t7 t8 t9").score


def test_a_pairs_result_does_not_depend_on_its_batch_or_on_threads(aligner):
    together = list(aligner.align_all(PAIRS[:60]))
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda pair: aligner.align(*pair), PAIRS[:60])) == together


@pytest.mark.parametrize("method", ["hmm", "cascade"])
@pytest.mark.parametrize("name", ["model", "model.gz"])
def test_a_reloaded_model_gives_the_same_results_without_its_dictionarys_file(method, name):
    pairs = [*PAIRS, ("s1 猫 狗", "t1 dog cat")]
    words = write("words", [("猫", "cat"), ("狗", "dog")])
    strategies = ["dictionary", "chi-square"] if method == "cascade" else None
    options = {"dictionaries": [words], "aligner": method, "strategies": strategies}
    trained = Aligner.train(pairs, tokenized=True, **options)
    trained.save(name)
    words.unlink()
    result = list(Aligner.load(name).align_all(pairs))
    assert result == list(trained.align_all(pairs))
    assert str(result[-1]) == "0-0 1-2 2-1"


def test_raw_text_is_tokenized_and_shown_as_written():
    pairs = [("我喜欢国家。", "I like the country."), ("这个国家", "this country")] * 5
    result = Aligner.train(pairs, pair="zh-en").align("國家。", "Country.")
    assert [(x.source_word, x.target_word) for x in result.links] == [
        ("國家", "Country"),
        ("。", "."),
    ]


def test_an_unusable_pair_keeps_its_position_and_says_why(aligner):
    first, second, third = aligner.align_all([("s1", "t1"), ("s1", " "), ("s2", "t2")])
    assert (str(first), str(second), str(third)) == ("0-0", "", "0-0")
    assert "empty" in second.error
    with pytest.warns(UserWarning, match="Left out 1 of the pairs. The first is at 1"):
        Aligner.train([("a", "b"), ("", "b")], tokenized=True)


@given(st.text(max_size=30), st.text(max_size=30))
def test_any_text_gets_links_in_range_or_an_error(aligner, source, target):
    result = aligner.align(source, target)
    assert bool(result.error) != bool(result.source and result.target)
    assert 0 <= result.score <= 1
    assert all(
        result.source[x.source] == x.source_word and x.probability <= 1 for x in result.links
    )


@pytest.mark.parametrize(
    ("pairs", "given", "remedy"),
    [
        (PAIRS, {}, "zh-en"),
        ([], {"tokenized": True}, "no usable pair"),
        (["ab"], {"tokenized": True}, "two strings"),
        (PAIRS, {"tokenized": True, "aligner": "giza"}, "hmm, cascade"),
        (PAIRS, {"tokenized": True, "strategies": ["overlap"]}, "cascade"),
    ],
)
def test_wrong_arguments_get_a_remedy(pairs, given, remedy):
    with pytest.raises(PhrasemillError, match=remedy):
        Aligner.train(pairs, **given)


def with_checksum(body):
    return b"phrasemill model 2\n" + hashlib.sha256(body).digest() + body


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda data: data[:-1], "cut short"),
        (lambda data: data[:25], "cut short"),
        (lambda data: gzip.compress(data)[:-20], "cut short"),
        (lambda data: data[:999] + bytes([data[999] ^ 1]) + data[1000:], "damaged"),
        (lambda data: with_checksum(b"\x80"), "damaged"),
        (lambda data: data.replace(b"model 2", b"model 99", 1), "format 99.*Upgrade"),
        (lambda data: b"", "not a phrasemill model"),
        (pickle.dumps, "not a phrasemill model"),
        (lambda data: gzip.compress(bytes(1 << 20)) * 100, "over 100 times its size"),
    ],
)
def test_a_damaged_or_foreign_model_is_refused(aligner, damage, message):
    aligner.save("model")
    Path("model").write_bytes(damage(Path("model").read_bytes()))
    with pytest.raises(PhrasemillError, match=message):
        Aligner.load("model")


@pytest.mark.parametrize("row", [{"zh": "猫", "en": "cat"}, {"猫", "cat"}, 7])
def test_a_row_with_no_order_is_no_pair(aligner, row):
    with pytest.raises(PhrasemillError, match="A pair is two strings"):
        list(aligner.align_all([row]))


def test_strategies_may_be_written_as_the_flag_has_them():
    with pytest.warns(UserWarning, match="nothing by overlap"):
        cascade = Aligner.train(
            PAIRS, tokenized=True, aligner="cascade", strategies="overlap,chi-square"
        )
    assert str(cascade.align("s1", "t1")) == "0-0"
