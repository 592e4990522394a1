from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from phrasemill.batch.text import Text
from phrasemill.numeric.sparse_counts import CountsSum
from phrasemill.settings import Strategy
from phrasemill_aligner import Aligner
from phrasemill_aligner.cascade.association import MIN_CHI_SQUARE
from phrasemill_aligner.prepared_batch import AlignerResources, PreparedBatch
from tests.corpora import synthetic_pairs, write

# One word for each strategy, in their order.
PAIR = "猫 帮忙 愉快 s1", "t1 glad help cat"
LINKS = {"dictionary": "0-3", "overlap": "1-2", "thesaurus": "2-1", "chi-square": "3-0"}


def train_cascade(strategies=None):
    entries = [("猫", "cat"), ("帮助", "help"), ("高兴", "glad"), ("信用卡", "credit card")]
    Path("classes").write_text("Aa01A01= 高兴 愉快\n", "utf-8")
    return Aligner.train(
        [*synthetic_pairs(300), ("高兴", "glad")],
        tokenized=True,
        dictionaries=write("words", entries),
        thesauri="classes",
        aligner="cascade",
        strategies=strategies,
    )


@pytest.mark.parametrize("off", [None, *list(LINKS)[1:]])
def test_each_strategy_adds_its_link_and_can_be_switched_off(off):
    wanted = [name for name in LINKS if name != off]
    links = str(train_cascade(wanted).align(*PAIR))
    assert links.split() == [LINKS[name] for name in wanted]


def test_without_the_dictionary_a_listed_word_is_found_by_its_overlap_or_not_at_all():
    assert str(train_cascade(["overlap"]).align(*PAIR)) == "0-3 1-2"
    assert str(train_cascade(["chi-square"]).align(*PAIR)) == "3-0"


def test_a_word_that_an_earlier_strategy_linked_is_not_linked_again():
    assert str(train_cascade().align("帮忙 s7 s8 帮助", "help")) == "3-0"


def test_repeated_words_pair_off_along_the_diagonal():
    assert str(train_cascade().align("猫 和 猫", "cat or cat")) == "0-0 2-2"


def test_the_words_of_a_term_share_their_partner():
    assert str(train_cascade().align("信用卡 猫", "credit card cat")) == "0-0 0-1 1-2"


SIDE = st.lists(st.sampled_from("abc"), min_size=1, max_size=3)


@given(st.lists(st.tuples(SIDE, SIDE), min_size=2, max_size=5), st.integers(1, 12))
def test_streamed_counts_give_the_chi_square_of_the_definition(pairs, repeats):
    def prepared(part):
        text = Text(*([" ".join(pair[k]) for pair in part] for k in (0, 1)))
        return PreparedBatch(text, AlignerResources(cascade=(Strategy.CHI_SQUARE,))).association

    def phi(word, other):
        a, b, c, d = (
            repeats * sum((word in s, other in t) == case for s, t in pairs)
            for case in ((True, True), (True, False), (False, True), (False, False))
        )
        value = (a * d - b * c) / max((a + b) * (c + d) * (a + c) * (b + d), 1) ** 0.5
        return value if value > 0 and (a + b + c + d) * value**2 >= MIN_CHI_SQUARE else 0

    parts = (pairs[:1] * repeats, pairs[1:] * repeats)
    model = CountsSum(row for part in parts for row in prepared(part).counts()).total()
    expected = [phi(word, other) for s, t in pairs for word in s for other in t]
    assert prepared(pairs).strengths(model).tolist() == pytest.approx(expected, abs=1e-5)
