import pytest

from phrasemill.api.ingest.input_specs import InputSpec, Mode
from phrasemill_coordinator.ingest import input_warnings
from tests.corpora import synthetic_pairs
from tests.workspaces import TempWorkspace

PAIRS = list(synthetic_pairs(200))


def warnings(workspace, corpus):
    ((number,),) = workspace.execute("SELECT max(input) FROM inputs")
    stored = [(InputSpec(corpus, "f", "", Mode.NEW), number)]
    return " ".join(input_warnings.warnings(workspace.local.reducers, stored))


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
    store, files_read = workspace.database.store, []
    read = store.read
    monkeypatch.setattr(store, "read", lambda file: files_read.append(file) or read(file))
    stored = [(InputSpec(name, name, "", Mode.NEW), k) for k, name in enumerate("bcde", 1)]
    notes = input_warnings.warnings(workspace.local.reducers, stored)
    messages = [note.partition(", and")[0] for note in notes]
    assert messages == [
        "Warning: 70 pairs of c were already in corpus 'b'",
        "Warning: 30 pairs of e were already in corpus 'a'",
    ]
    assert len(files_read) == len(set(files_read)) == 5


@pytest.mark.parametrize(
    ("end", "tokenized", "is_warned"),
    [(" .", False, True), (" .", True, False), (".", False, False), (" ?", False, False)],
)
def test_tokenized_text_is_not_tokenized_again_in_silence(end, tokenized, is_warned):
    workspace = TempWorkspace(tokenized=tokenized).ingest((s + end, t + end) for s, t in PAIRS)
    assert ("looks tokenized" in warnings(workspace, "corpus")) == is_warned
