import pytest

from phrasemill.offers import Mode, Offer
from phrasemill_coordinator.store import second_looks
from tests.corpora import invented
from tests.workspaces import Bench

PAIRS = list(invented(200))


def warnings(bench, corpus):
    with bench.database.transaction() as store:
        number = store.value("SELECT max(input) FROM inputs")
        return " ".join(second_looks.warnings(store, Offer(corpus, "f", "", Mode.NEW), number))


@pytest.mark.parametrize(
    ("rows", "corpus", "mode", "remedy"),
    [
        (PAIRS[:110], "new", Mode.NEW, "`phrasemill forget old`"),
        (PAIRS, "old", Mode.APPEND, "--replace"),
        (PAIRS, "old", Mode.REPLACE, None),
        (PAIRS[70:], "new", Mode.NEW, None),
    ],
)
def test_a_file_that_has_grown_is_recognised(rows, corpus, mode, remedy):
    said = warnings(Bench().offer(PAIRS[:100], "old").offer(rows, corpus, mode), corpus)
    assert (remedy in said and "100 pairs of f" in said) if remedy else said == ""


@pytest.mark.parametrize(
    ("end", "tokenized", "is_warned"),
    [(" .", False, True), (" .", True, False), (".", False, False), (" ?", False, False)],
)
def test_tokenized_text_is_not_cut_again_in_silence(end, tokenized, is_warned):
    bench = Bench(tokenized=tokenized).offer((s + end, t + end) for s, t in PAIRS)
    assert ("looks tokenized" in warnings(bench, "corpus")) == is_warned
