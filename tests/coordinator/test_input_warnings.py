import pytest

from phrasemill.api.ingest.input_specs import InputSpec, Mode
from phrasemill_coordinator.catalog import input_warnings
from tests.corpora import synthetic_pairs
from tests.workspaces import TempWorkspace

PAIRS = list(synthetic_pairs(200))


def warnings(workspace, corpus):
    with workspace.database.transaction() as store:
        number = store.value("SELECT max(input) FROM inputs")
        return " ".join(
            input_warnings.warnings(store, [(InputSpec(corpus, "f", "", Mode.NEW), number)])
        )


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
    messages = warnings(
        TempWorkspace().ingest(PAIRS[:100], "old").ingest(rows, corpus, mode), corpus
    )
    assert (remedy in messages and "100 pairs of f" in messages) if remedy else messages == ""


def test_the_files_of_one_run_are_each_compared_with_those_before_in_one_reading(monkeypatch):
    workspace = TempWorkspace()
    spans = {"a": (0, 50), "b": (50, 150), "c": (40, 120), "d": (150, 200)}
    for name, (start, end) in {**spans, "e": (0, 30)}.items():
        workspace.ingest(PAIRS[start:end], name)
    with workspace.database.transaction() as store:
        rows = store.rows
        queries = []
        monkeypatch.setattr(store, "rows", lambda *query: queries.append(query[0]) or rows(*query))
        stored = [(InputSpec(name, name, "", Mode.NEW), k) for k, name in enumerate("bcde", 1)]
        messages = [note.partition(", and")[0] for note in input_warnings.warnings(store, stored)]
    assert messages == [
        "Warning: 70 pairs of c were already in corpus 'b'",
        "Warning: 30 pairs of e were already in corpus 'a'",
    ]
    assert sum("FROM pairs" in sql for sql in queries) == 1


@pytest.mark.parametrize(
    ("end", "tokenized", "is_warned"),
    [(" .", False, True), (" .", True, False), (".", False, False), (" ?", False, False)],
)
def test_tokenized_text_is_not_tokenized_again_in_silence(end, tokenized, is_warned):
    workspace = TempWorkspace(tokenized=tokenized).ingest((s + end, t + end) for s, t in PAIRS)
    assert ("looks tokenized" in warnings(workspace, "corpus")) == is_warned
