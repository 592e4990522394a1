from hypothesis import given
from hypothesis import strategies as st

from phrasemill.batch.text import Text
from phrasemill.languages import LanguagePair
from phrasemill.settings import Extraction, Settings
from phrasemill_extractor.candidates import extract
from tests.corpora import linked_pairs
from tests.extractor.alignments import given_alignment
from tests.reference_implementations import reference_spans

PAIR = LanguagePair("en", "fr")


@given(st.lists(linked_pairs(), min_size=1, max_size=4), st.integers(1, 7), st.booleans())
def test_spans_are_those_of_the_definition(pairs, max_length, tight):
    text = Text([" ".join(s) for s, _, _ in pairs], [" ".join(t) for _, t, _ in pairs])
    settings = Settings(PAIR, True, Extraction.TREE if tight else Extraction.CONSISTENT, max_length)
    spans = extract(text, given_alignment(text, [links for _, _, links in pairs]), settings).spans
    assert list(zip(*spans, strict=True)) == [
        (number, *span)
        for number, (source, target, links) in enumerate(pairs)
        for span in reference_spans(len(source), len(target), links, max_length, tight=tight)
    ]


def test_raw_phrases_share_an_id_across_case_and_spacing_but_not_a_form():
    text = Text(["Oh\t!", "oh !", "Oh\t!", "o h\t!"], ["x"] * 4)
    links = [[(0, 0), (1, 0)]] * 3 + [[(0, 0), (2, 0)]]
    candidates = extract(text, given_alignment(text, links), Settings(PAIR))
    ids, forms = candidates.source_id.tolist(), candidates.source_form.tolist()
    assert ids[0] == ids[1] != ids[3]
    assert ids[0] >> 32 == ids[3] >> 32
    assert forms[0] == forms[2] != forms[1]
