import pytest
from hypothesis import given
from hypothesis import strategies as st

from phrasemill.detokenizer.detokenize import as_sentences, contexts_of, detokenize
from phrasemill.detokenizer.written_forms import WrittenForms, count_forms
from phrasemill.formats.moses_escaping import escape
from phrasemill.text.folding import Folding
from phrasemill.text.tokenizer import tokenizer


def round_trip(text, language, corpus=()):
    """Return what becomes of some text through `tokenize` and `detokenize`."""
    folding, tokenize, forms = Folding(language), tokenizer(language), None
    sentences = as_sentences([escape(folding.table_form(tokenize(text)))])
    if corpus:
        wanted = contexts_of(sentences, folding).distinct()
        counted = count_forms(list(map(tokenize, corpus)), folding, wanted, with_spacing=True)
        forms = WrittenForms(*counted)
    return detokenize(sentences, folding, forms)[0]


@pytest.mark.parametrize(
    ("language", "text"),
    [
        ("en", "I'm sure it's $5.50 (or 20% more), isn't it? Yes!"),
        ("en", '"Why?" he asked. "Ask Mr. \'x\' and/or the students."'),
        ("en", "The students' books & [notes]... are 3°c."),
        ("en", "%s of {Name} at https://a.org/b."),
        ("en", "Send notes.txt to john.doe@example.com, as in the '90s. So do I. Yes."),
        ("ru", "Книги и т. д. лежат там. Да."),
        ("nl", "En 's ochtends."),
        ("zh", "使用os.path模块。"),
        ("ko", "사과 3개를 주세요."),
        ("en", "“No,” she said."),
        ("fr", "L'homme a dit : « qu'est-ce que c'est ? »"),
        ("de", "Er sagte „ja“, sie »nein«."),
        ("es", "¿Qué? ¡Hola!"),
        ("nl", "IJs is koud."),
        ("tr", "İyi günler."),
        ("ru", "Он сказал «да»."),
        ("ka", "გამარჯობა, მეგობარო!"),
        ("ar", "مرحبا، كيف حالك؟"),
        ("hi", "यह एक किताब है।"),
        ("zh", "他说：“我有3个apple pie。”"),
        ("ko", "공항이 어디에 있습니까?"),
        ("bo", "བཀྲ་ཤིས་བདེ་ལེགས"),
        ("en", ""),
    ],
)
def test_rules_undo_the_tokenizer(language, text):
    assert round_trip(text, language) == text


def test_a_corpus_gives_names_their_case_and_symbols_their_spacing():
    corpus = ["We flew to New York.", "I have a new car, and a new iPhone.", "See NASA's ab.cd."]
    corpus += ["Cars are new.", "Cars stop. Cars go.", "Two cars"]
    text = "Our new cars left New York, iPhone and NASA at ab.cd."
    assert round_trip(text, "en", corpus) == text
    assert round_trip(text, "en") == "Our new cars left new york, iphone and nasa at ab. Cd."


def test_tokens_that_have_a_case_keep_it():
    sentences = as_sentences(["iPhone  for NASA &amp; Bo ."])
    assert detokenize(sentences, Folding("en")) == ["iPhone for NASA & Bo."]


@given(st.lists(st.text("aİ\"'«»„.?(/° \t中ཀ가%")), st.sampled_from(["en", "fr", "zh", "ko"]))
def test_only_case_and_spacing_change_and_each_line_gives_one(lines, language):
    folding, sentences = Folding(language), as_sentences(lines)
    wanted = contexts_of(sentences, folding).distinct()
    forms = WrittenForms(*count_forms(["A a\t."], folding, wanted, with_spacing=True))
    for line, text in zip(sentences, detokenize(sentences, folding, forms), strict=True):
        assert folding.fold(text).replace(" ", "") == folding.fold(line).replace(" ", "")
