from concurrent.futures import ThreadPoolExecutor

import pytest

from benchmarks.words_quality import WordsBenchmark
from tests.reference.data import REFERENCE

pytestmark = pytest.mark.reference


def test_words_and_names_of_the_peoples_daily(tmp_path):
    def f1(kind):
        (folder := tmp_path / kind).mkdir()
        return next(getattr(WordsBenchmark(REFERENCE, folder), kind)("default"))[1]["f1"]

    with ThreadPoolExecutor() as threads:
        words, names = threads.map(f1, ["segmenter", "ner"])
    assert words >= 97.5
    assert names >= 91


@pytest.mark.parametrize(
    ("corpus", "has_help", "floor"), [("news", True, 91), ("pydocs text", False, 93)]
)
def test_katakana_compounds(corpus, has_help, floor, tmp_path):
    benchmark = WordsBenchmark(REFERENCE, tmp_path)
    ((_, figures, _),) = benchmark.katakana(corpus, has_dictionary=has_help, has_sudachi=has_help)
    assert figures["f1"] >= floor
    assert figures["whole"] >= 95
