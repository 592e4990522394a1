import pytest
from hypothesis import given
from hypothesis import strategies as st

from phrasemill.batch.text import Text
from phrasemill.text.dictionary import Dictionary
from phrasemill_aligner.dictionary_coverage import coverage_warnings
from phrasemill_aligner.evidence import spelling
from phrasemill_aligner.evidence.lexicon import Lexicon
from phrasemill_aligner.evidence.priors import SPELLING_CURVE
from phrasemill_aligner.evidence.similarity import MAX_SIMILARITY, Kind
from phrasemill_aligner.prepared_batch import AlignerResources, PreparedBatch


def dictionary_of(*entries, classes=()):
    return Dictionary(*zip(*(entry.split("=") for entry in entries), strict=True), tuple(classes))


def similarity(kind, source, target, dictionary):
    """Return one kind of dictionary similarity, with a row for each source word."""
    batch = PreparedBatch(Text([source], [target]), AlignerResources(Lexicon.of(dictionary)))
    cells = batch.evidence.dictionary[kind].reshape(len(source.split()), -1)
    return (cells / MAX_SIMILARITY).round(2).tolist()


def spelling_score(source, target):
    return PreparedBatch(Text([source], [target]), AlignerResources()).evidence.spelling.item()


@pytest.mark.parametrize("entry", ["国家=country", "country=国家", "國家=Country"])
@pytest.mark.parametrize("word", ["国家", "國家"])
def test_an_entry_matches_in_either_direction_script_and_case(entry, word):
    assert similarity(Kind.LISTED, f"我 {word}", "COUNTRY my", dictionary_of(entry)) == [
        [0, 0],
        [1, 0],
    ]
    assert similarity(Kind.LISTED, "my country", word, dictionary_of(entry)) == [[0], [1]]


@pytest.mark.parametrize(
    ("term", "form", "matches"),
    [
        ("study", "studies", True),
        ("run", "running", True),
        ("книга", "книгами", True),
        ("in", "into", False),
        ("car", "carpenter", False),
        ("中国", "中国人", False),
    ],
)
def test_inflected_forms_match_less_surely(term, form, matches):
    ((scores,),) = similarity(Kind.LISTED, "xyz", form, dictionary_of(f"xyz={term}"))
    assert (0.3 < scores < 1) if matches else scores == 0


def test_a_term_of_several_words_matches_however_it_is_tokenized():
    dictionary = dictionary_of("信用卡=credit card")
    assert similarity(Kind.PHRASE, "信用 卡 丢", "a credit card", dictionary) == [
        [0, 1, 1],
        [0, 1, 1],
        [0, 0, 0],
    ]
    assert similarity(Kind.LISTED, "信用卡", "credit-card", dictionary) == [[1]]


def test_overlap_is_the_dice_coefficient_of_characters():
    scores = similarity(Kind.OVERLAP, "帮忙 帮 忙碌", "help", dictionary_of("帮助=help"))
    assert scores == [[0.5], [0.67], [0]]


def test_synonymy_falls_with_each_level_climbed_and_related_words_are_no_synonyms():
    classes = ["Aa01A01= 高兴 愉快", "Aa01A02= 得意", "Aa01B01= 舒服", "Aa02A01= 难过"]
    dictionary = dictionary_of("高兴=glad", "桌子=table", classes=[*classes, "Bb01A01# 桌子 椅子"])
    scores = similarity(Kind.SYNONYM, "愉快 得意 舒服 难过", "glad", dictionary)
    assert scores == [[1], [0.5], [0.33], [0]]
    assert similarity(Kind.SYNONYM, "椅子", "table", dictionary) == [[0.5]]


@pytest.mark.parametrize(
    ("source", "target", "is_alike"),
    [
        ("президент", "president", True),
        ("información", "information", True),
        ("北京", "Beijing", True),
        ("4.6亿", "460", True),
        ("２００８年", "2008", True),
        ("2008", "2009", False),
        ("casa", "house", False),
    ],
)
def test_spelling(source, target, is_alike):
    assert (spelling_score(source, target) > MAX_SIMILARITY * SPELLING_CURVE[1]) == is_alike


def longest_common(word, other):
    if not word or not other:
        return 0
    if word[0] == other[0]:
        return 1 + longest_common(word[1:], other[1:])
    return max(longest_common(word[1:], other), longest_common(word, other[1:]))


ENDINGS = st.lists(st.sampled_from(["ba", "de", "fo", "bo"]), max_size=4).map("".join)


@given(ENDINGS, ENDINGS)
def test_spelling_similarity_is_the_share_of_letters_in_common(word, other):
    word, other = "mul" + word, "mul" + other
    letters = len(word) + len(other) + 2 * spelling.PADDING
    assert (
        spelling_score(word, other) == MAX_SIMILARITY * 2 * longest_common(word, other) // letters
    )


def test_only_a_dictionary_that_matches_nothing_draws_a_warning():
    dictionaries = {
        "used": dictionary_of("猫=cat"),
        "one side": dictionary_of("猫=Katze"),
        "synonyms": Dictionary(classes=("Aa01A01= 猫 猫咪",)),
    }
    texts = [Text(["狗"], ["dog"]), Text(["猫"], ["cat"])]
    (warning,) = coverage_warnings(dictionaries, texts, has_dictionary=True)
    assert "one side matches nothing in 2 sentence pairs" in warning
    (warning,) = coverage_warnings(
        {"synonyms": dictionaries["synonyms"]}, texts, has_dictionary=False
    )
    assert "Add --dictionary" in warning
