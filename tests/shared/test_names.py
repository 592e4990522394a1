import random

import numpy as np
import pytest

from phrasemill.batch.columns import Links
from phrasemill.batch.name_pairs import name_pairs
from phrasemill.batch.text import Text
from phrasemill.languages import LanguagePair
from phrasemill.settings import Settings
from phrasemill.text.custom.models import Segmentation, TokenizerModels
from phrasemill.text.names import training
from phrasemill.text.names.in_ne import revise
from phrasemill.text.names.recognizer import NameRecognizer
from phrasemill.text.names.spans import Name, NamedSentence
from phrasemill.text.sentences import tokens_of
from phrasemill.text.tagging.feature_sets import TaggerFeatures
from phrasemill.text.tagging.model import NER_FILE, TaggerModel, TaggerOptions
from tests import words

ZH_EN = Settings(LanguagePair("zh", "en"))


@pytest.mark.parametrize("features", TaggerFeatures)
def test_names_are_found_in_new_sentences(features):
    gold = words.named_sentences(50, seed=2)
    recognizer = NameRecognizer(TaggerModel.from_bytes(NER_FILE, words.tagger(features)))
    assert recognizer.find([text for text, _ in gold]) == [names for _, names in gold]
    assert recognizer.find(["", " "]) == [[], []]


def test_new_names_are_found_among_words_by_their_capitals_and_neighbours():
    generator, sentences = random.Random(0), []
    for _ in range(100):
        name = "".join(generator.choices("abdeiklmnorstu", k=6)).title()
        before, label = generator.choice([("We met Mr ", "PER"), ("It rained in ", "LOC")])
        span = Name(len(before), len(before) + 6, label)
        sentences.append(NamedSentence(f"{before}{name} on that day .", [span]))
    model = training.train(
        sentences, TaggerOptions(TaggerFeatures.DEFAULT, "en", "", False), 5, int
    )
    found = NameRecognizer(model).find(
        ["It rained in Zürich on that day.", "We  met Mr Walker on it."]
    )
    assert found == [[Name(13, 19, "LOC")], [Name(11, 17, "PER")]]


def test_the_in_ne_step_deletes_rare_readings_and_spreads_usual_ones():
    sentences = ["北京好", "北京好", "去北京", *["和平"] * 50]
    names = [[Name(0, 2, "LOC")], [Name(0, 2, "LOC")], [], [Name(0, 2, "PER")], *[[]] * 49]
    assert revise(sentences, names) == [*names[:2], [Name(1, 3, "LOC")], *[[]] * 50]
    assert revise(["和平"], [[]]) == [[]]


def test_a_person_becomes_one_token_and_an_organization_keeps_its_words():
    first, second = words.vocabulary()[:2]
    text = Text([f"{first}钱伊莎{second}。", f"{first}塔林银行。"], ["a", "b"])
    tokenized = text.tokenize(ZH_EN, TokenizerModels(source_ner=words.tagger()))
    person, bank = map(tokens_of, tokenized.source)
    at = person.index("钱伊莎")
    assert "钱伊莎" not in tokens_of(text.tokenize(ZH_EN).source[0])
    assert bank[-3:] == ["塔林", "银行", "。"]
    assert tokenized.source_names == [f"{at}:{at + 1}:PER", f"{len(bank) - 3}:{len(bank) - 1}:ORG"]
    assert tokenized.target_names is None


def test_a_listed_word_overrules_a_name():
    listed = Segmentation(words=(("钱", "伊莎"),)).to_bytes()
    text = Text([f"{words.vocabulary()[0]}钱伊莎。"], ["a"])
    tokenized = text.tokenize(ZH_EN, TokenizerModels(listed, source_ner=words.tagger()))
    assert tokens_of(tokenized.source[0])[-3:] == ["钱", "伊莎", "。"]


def test_given_tokens_stay_and_their_names_are_found():
    text = Text([f"{words.vocabulary()[0]} 钱 伊 莎 。"], ["a"])
    models = TokenizerModels(source_ner=words.tagger())
    tokenized = text.tokenize(ZH_EN._replace(tokenized=True), models)
    assert (tokenized.source, tokenized.source_names) == (text.source, ["1:4:PER"])


@pytest.mark.parametrize(
    ("target", "links", "target_names", "expected"),
    [
        ("I met Xi Jinping today", "1-2", "", ["Xi Jinping"]),
        ("I met the Xi", "1-2 1-3", "", ["Xi"]),
        ("The Senate met", "1-0 1-1", "", ["Senate"]),
        ("in the People 's Republic of China now", "1-4 1-6", "", ["People 's Republic of China"]),
        ("with Xi and Trump", "1-1 2-3", "", ["Xi"]),
        ("after Brexit", "0-1 1-1", "", [None]),
        ("I met him", "", "", [None]),
        ("見た 習 近平", "1-1", "1:3:PER", ["習 近平"]),
        ("Xi met Trump", "1-0 2-2", "2:3:PER", ["Xi", "Trump"]),
    ],
)
def test_a_name_is_carried_over_the_links(target, links, target_names, expected):
    columns = np.array([link.split("-") for link in links.split()], np.uint16).reshape(-1, 2).T
    text = Text(["a b c"], [target], source_names=["1:2:PER"], target_names=[target_names])
    found = name_pairs(text, Links(np.array([0, columns.shape[1]]), *columns))
    spans = [name.target for name in found]
    assert [span and " ".join(target.split()[slice(*span)]) for span in spans] == expected
