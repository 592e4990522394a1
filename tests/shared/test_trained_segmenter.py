import itertools
import string

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from phrasemill.languages import LanguagePair
from phrasemill.settings import Settings
from phrasemill.text.custom.models import Segmentation, TokenizerModels
from phrasemill.text.custom.side_tokenizer import SideTokenizer
from phrasemill.text.segmentation.factoids import join_factoids
from phrasemill.text.sentences import as_written, tokens_of
from phrasemill.text.tagging.feature_sets import TaggerFeatures
from phrasemill.text.tagging.lexicon import Lexicon
from phrasemill.text.tagging.states import BEGIN, END, INSIDE, SINGLE, decode
from phrasemill.text.tagging.units import GROUP_CHARACTERS, Units
from phrasemill.text.tokenizer import tidy, tokenizer
from tests import words

MIXED = words.HAN[:6] + "赵阿布 aZ1１%s.·/้́กタイ😀\u200d\t\r\u3000İ"


def make(language="zh", ner=b"", max_tokens=250, **segmentation):
    models = TokenizerModels(Segmentation(**segmentation).to_bytes(), source_ner=ner)
    return SideTokenizer(Settings(LanguagePair(language, "en"), max_tokens=max_tokens), models, 0)


@pytest.mark.parametrize(
    ("letters", "language", "features"),
    [
        (words.HAN, "zh", TaggerFeatures.DEFAULT),
        (words.HAN, "zh", TaggerFeatures.PAPER),
        (words.THAI, "th", TaggerFeatures.DEFAULT),
        (string.ascii_lowercase, "xx", TaggerFeatures.DEFAULT),
    ],
)
def test_new_sentences_of_any_script_are_segmented(letters, language, features):
    gold = words.sentences(50, letters, seed=2)
    tokenize = make(language, trained=words.segmenter(letters, features))
    output = map(tokens_of, tokenize.tokenize_all(list(map("".join, gold))))
    assert sum(a == b for a, b in zip(output, gold, strict=True)) >= 45


@given(st.lists(st.text(MIXED, max_size=12), max_size=4), st.booleans())
def test_no_character_changes_and_no_sentence_affects_another(lines, is_trained):
    trained = words.segmenter() if is_trained else b""
    tokenize = make(trained=trained, words=(("水火",), ("a", "%")), ner=words.tagger())
    tokenized = tokenize.tokenize_all(lines)
    assert list(map(as_written, tokenized)) == list(map(tidy, lines))
    assert all(all(tokens_of(sentence)) for sentence in tokenized if sentence)
    assert tokenized == list(map(tokenize, lines))


def test_a_very_long_line_is_done_in_parts_and_keeps_its_spaces():
    line = "山" * (GROUP_CHARACTERS - 1) + " " + "水火。" * 9000
    tokenized = make(trained=words.segmenter())(line)
    assert as_written(tokenized) == line
    assert all(tokens_of(tokenized))


def test_ordinary_digits_and_traditional_characters_are_read_as_in_training():
    tokenize, word = (
        make(trained=words.segmenter()),
        next(w for w in words.vocabulary() if "马" in w),
    )
    traditional = word.replace("马", "馬")
    assert tokens_of(tokenize(f"2024山{traditional}。")) == ["2024山", traditional, "。"]


@pytest.mark.parametrize("token", ["%s", "%1$d", "{name}", "https://a.org/b", "COVID-19", "😀"])
@pytest.mark.parametrize("features", TaggerFeatures)
def test_placeholders_and_addresses_stay_tokens(token, features):
    tokenize = make(trained=words.segmenter(words.HAN, features))
    for before, after in itertools.product(words.HAN[:8], repeat=2):
        assert token in tokens_of(tokenize(before + token + after))


def test_a_sentence_that_a_model_takes_over_the_limit_keeps_the_built_in_tokens():
    tokenize = make(words=(("中", "国"),), max_tokens=3)
    assert tokenize.for_storing(["中国", "中国中国"])[0] == ["中\t国", tokenizer("zh")("中国中国")]


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("1|2|3|个", "123|个"),
        ("三|十|年", "三十年"),
        ("12|.|5|%|的", "12.5%|的"),
        ("3|/|4", "3/4"),
        ("1998|年|1|月|5|日", "1998年|1月|5日"),
        ("10|年代", "10|年代"),
        ("第三|年", "第三|年"),
        ("W|T|O|的", "WTO|的"),
        ("1 2", "1 2"),
    ],
)
def test_the_papers_rules(before, after):
    assert join_factoids(before.replace("|", "\t")) == after.replace("|", "\t")


@given(st.lists(st.text("abc", min_size=1, max_size=4)), st.lists(st.text("abc", max_size=8)))
def test_the_lexicon_finds_what_a_plain_search_does(listed, lines):
    units, text = Units.of(lines), "\n".join(lines)
    matches = Lexicon(dict.fromkeys(listed, 1)).find(units)
    found = {(int(units.start[k]), m.length) for m in matches for k in m.starts}
    places = itertools.product(range(len(text)), listed)
    assert found == {(k, len(word)) for k, word in places if text.startswith(word, k)}


@pytest.mark.parametrize("seed", range(10))
def test_decoding_gives_the_best_path_that_meets_the_constraints(seed):
    generator, size = np.random.default_rng(seed), 5
    emissions, transitions = (generator.normal(size=(n, 4)).astype(np.float32) for n in (size, 4))
    must_start, must_go_on = np.arange(size) == 2, np.arange(size) == 4

    def is_allowed(path):
        starts = [state in (BEGIN, SINGLE) for state in path]
        ends = [state in (END, SINGLE) for state in path]
        return [True, *ends] == [*starts, True] and starts[2] and path[4] in (INSIDE, END)

    def score(path):
        return emissions[range(size), path].sum() + transitions[path[:-1], path[1:]].sum()

    best = max(filter(is_allowed, itertools.product(range(4), repeat=size)), key=score)
    path = decode(emissions.copy(), transitions, np.array([0, size]), must_start, must_go_on)
    assert tuple(path) == best


@pytest.mark.parametrize(
    ("language", "listed", "text", "tokens"),
    [
        ("zh", ["机器翻译"], "机器翻译很好", "机器翻译 很 好"),
        ("zh", ["机器翻译"], "機器翻譯", "機器翻譯"),
        ("zh", ["研究", "究生", "研究生命"], "研究生命", "研究生命"),
        ("zh", ["山水", "水火"], "山水火", "山水 火"),
        ("zh", ["5g网"], "５Ｇ网和4G网", "５Ｇ网 和 4G 网"),
        ("zh", ["火车 站"], "火车站", "火车 站"),
        ("zh", ["山水"], "山 水", "山 水"),
        ("en", ["C++", "node.js", "art"], "Start C++, Node.js.", "Start C++ , Node.js ."),
        ("und", ["ログ"], "プログラムのログ", "プログラム の ログ"),
    ],
)
def test_listed_words(language, listed, text, tokens):
    tokenize = make(language, words=tuple(tuple(word.split()) for word in listed))
    assert tokens_of(tokenize(text)) == tokens.split()
