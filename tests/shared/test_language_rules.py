"""Tests of each language's tokens and folding, now and in the first version."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from phrasemill.text.folding import Folding
from phrasemill.text.normalization import normalized_tokens
from phrasemill.text.phrase_ids import spelling
from phrasemill.text.sentences import as_written, token_count, tokens_of
from phrasemill.text.tokenizer import tidy, tokenizer
from phrasemill.text.tokens import Tokens

ZWNJ, ZWJ = "\u200c", "\u200d"


def table_form(language, text, version=2):
    return Folding(language, version).table_form(tokenizer(language, version)(text))


@pytest.mark.parametrize(
    ("language", "text", "now", "at_first"),
    [
        ("tr", "IRMAK İçin", "ırmak için", "irmak i̇çin"),
        ("az", "Işıq", "ışıq", "işıq"),
        ("en", "I saw İzmir", "i saw izmir", "i saw i̇zmir"),
        ("de", "Fuß STRAẞE", "fuß straße", "fuss strasse"),
        ("el", "Ο ΚΟΣΜΟΣ μας.", "ο κοσμος μας .", "ο κοσμοσ μασ ."),
        ("he", 'צה"ל ותנ״ך', 'צה"ל ותנ"ך', 'צה " ל ותנ ״ ך'),
        ("he", 'ב"עיר" ג׳ירפה', 'ב " עיר " ג\'ירפה', 'ב " עיר " ג ׳ ירפה'),
        ("he", "פאץ' בית־ספר", "פאץ' בית-ספר", "פאץ ' בית ־ ספר"),
        ("ca", "l'instal·lació, coŀlecció", "l' instal·lació , col·lecció", None),
        ("uk", "пʼять м`яч об’єкт", "п'ять м'яч об'єкт", "пʼять м ` яч об'єкт"),
        ("uz", "O‘zbek bog' ma’no", "oʻzbek bogʻ ma'no", "o ‘ zbek bog ' ma'no"),
        ("fi", "EU:n 5:ssä. Huom: ei", "eu:n 5:ssä . huom : ei", "eu : n 5 : ssä . huom : ei"),
        ("hy", "Որտե՞ղ է", "որտե՞ղ է", "որտե ՞ ղ է"),
        ("fa", "كليد", "کلید", "كليد"),
        ("fa", f"می{ZWNJ}رود در{ZWNJ}ها", f"می{ZWNJ}رود درها", None),
        ("ar", "جمـــيل کتاب ﻻ", "جميل كتاب لا", None),
        ("ps", "سړی سړي", "سړی سړي", "سړی سړي"),
        ("hi", f"क्{ZWJ}या", "क्या", f"क्{ZWJ}या"),
        ("si", f"ශ්{ZWJ}රී", f"ශ්{ZWJ}රී", None),
        ("ml", f"അവന്{ZWJ}", "അവൻ", None),
        ("ro", "Ştiinţă", "știință", "ştiinţă"),
        ("bo", "བོད་ཡིག་སློབ།", "བོད ཡིག སློབ །", "བོད ་ ཡིག ་ སློབ །"),
        (
            "ko",
            "학교에서는 책을 읽습니다",
            "학교 에서 는 책 을 읽습니다",
            "학교에서는 책을 읽습니다",
        ),
        ("ko", "고양이가 결과를 전문가와", "고양이 가 결과 를 전문가 와", None),
        ("ko", "고양이 결과 전문가 경로 파일경로", "고양이 결과 전문가 경로 파일경로", None),
        ("ko", "서울로 Git을 %s에서 쿠버네티스는", "서울 로 git 을 %s 에서 쿠버네티스 는", None),
        ("en", "50%off, 9% or US$5", "50 % off , 9 % or us $ 5", "50 % off , 9 % or us $ 5"),
        ("de", "20 %ige, %50den", "20 % ige , % 50den", "20 % ige , % 50den"),
        ("he", "עמ' 5, 'בית'", "עמ' 5 , ' בית '", None),
        ("el", "Ό,τι θες,τι", "ό,τι θες , τι", None),
        ("ko", "불투명도 불투명도를 사과도", "불투명도 불투명도 를 사과 도", None),
        ("tr", "%25 ve %2,5", "% 25 ve % 2,5", "% 25 ve % 2,5"),
        ("en", "Hi {userName}, %1$d", "hi {userName} , %1$d", "hi { username } , % 1 $ d"),
    ],
)
def test_the_table_spells_words_whole_and_right(language, text, now, at_first):
    assert table_form(language, text) == now
    assert at_first is None or table_form(language, text, 1) == at_first


@pytest.mark.parametrize("language", ["en", "zh", "ko"])
@pytest.mark.parametrize(
    "placeholder",
    [
        *("%s", "%1$d", "%(name)s", "%-8.2f", "%lu", "%<PRIu64>", "%@", "%1", "%%", "%count%"),
        *(
            "%PRODUCTNAME",
            "%<n>s",
            "%{n}",
            "{}",
            "{0:N2}",
            "{user.name}",
            "{{count}}",
            "${HOME}",
            "$(ARG1)",
        ),
    ],
)
def test_a_placeholder_is_one_token(language, placeholder):
    assert tokens_of(tokenizer(language)(f"({placeholder})的")) == ["(", placeholder, ")", "的"]


@pytest.mark.parametrize(
    ("language", "first", "second", "are_one"),
    [
        ("tr", "İSTANBUL", "istanbul", True),
        ("tr", "KIR", "kır", True),
        ("tr", "KIR", "kir", False),
        ("de", "Buße", "Busse", False),
        ("el", "ΛΌΓΟΣ", "λόγος", True),
        ("fa", f"نرم{ZWNJ}افزار", "نرمافزار", True),
        ("hy", "ո՞վ", "ով", True),
        ("bo", "ཆུ་ཚོད་", "ཆུ ཚོད", True),
        ("en", "ﬁle", "FILE", True),
    ],
)
def test_which_spellings_are_one_word(language, first, second, are_one):
    folding = Folding(language)
    assert (spelling(first, folding) == spelling(second, folding)) == are_one


@given(
    st.sampled_from(["tr", "el", "he", "ca", "uz", "hy", "fa", "hi", "bo", "ko"]),
    st.text(f"Iıİ Σςß\"'‘א·lg՞աكـ{ZWNJ}{ZWJ}ཀ་책을%s{{}}ﷺﹰ", min_size=1),
)
def test_no_token_is_lost_and_a_query_finds_what_was_stored(language, text):
    sentence, folding = tokenizer(language)(text), Folding(language)
    assert as_written(sentence) == tidy(text)
    assert spelling(sentence, folding) == spelling(tidy(text), folding)
    if sentence:
        assert Tokens.of([sentence], folding.fold).first[-1] == token_count(sentence)
        for tokens in (Tokens.of([sentence], folding.table_form), normalized_tokens([sentence])):
            assert tokens.first[-1] == token_count(sentence)
            assert np.diff(tokens.start).min() > 1
