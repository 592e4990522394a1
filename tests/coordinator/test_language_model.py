from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from phrasemill.api import sentences as sentence_parts
from phrasemill.api.configuration import ConfigSpec
from phrasemill.api.decoder_options import DecoderOptions
from phrasemill.api.ingest.input_specs import Mode
from phrasemill.api.ingest.monolingual_input import MonolingualInput
from phrasemill.api.ingest.monolingual_parts import PartReceipt
from phrasemill.batch import text as batch_text
from phrasemill.errors import ConflictError, LostUploadError
from phrasemill.formats.moses_escaping import escape
from phrasemill.languages import LanguagePair
from phrasemill.numeric import sorted_runs
from phrasemill_cli.locations import locate
from tests.corpora import synthetic_pairs
from tests.language_models import probability, read_arpa, reference_model
from tests.workspaces import TempWorkspace, read_files, use_small_partitions

PAIRS = list(synthetic_pairs(120, words=20))


@pytest.fixture(autouse=True)
def _many_partitions(monkeypatch):
    monkeypatch.setattr(batch_text, "BATCH_PAIRS", 40)
    use_small_partitions(monkeypatch, min_rows=30, slice_rows=10)
    monkeypatch.setattr(sorted_runs, "BLOCK_ROWS", 8)
    monkeypatch.setattr(sentence_parts, "PART_SENTENCES", 7)


def text_input(sentences, corpus="text", mode=Mode.NEW):
    return MonolingualInput.of(corpus, "text.txt", mode, lambda: sentences)


def add_text(workspace, *arguments):
    return text_input(*arguments).send(workspace.local.add_monolingual, workspace.notes.append)


def model_of(workspace, order=None, **selection):
    data = workspace.export_bytes("arpa", decoder=DecoderOptions(order=order), **selection)
    return read_arpa(data.decode())


def assert_is_model_of(model, sentences, order=5):
    expected = reference_model([escape(sentence).split(" ") for sentence in sentences], order)
    assert model.keys() == expected.keys()
    for ngram, scores in expected.items():
        assert model[ngram] == pytest.approx(scores, abs=2e-5), ngram


@pytest.mark.parametrize("order", [2, 3, None, 6])
def test_the_model_is_modified_kneser_ney(order):
    model = model_of(TempWorkspace().add(PAIRS), order)
    assert_is_model_of(model, [target for _, target in PAIRS], order or 5)
    words = [ngram for ngram in model if len(ngram) == 1 and ngram != ("<s>",)]
    for context in [(), ("<s>",), ("t0", "t1"), ("t3", "<unk>")]:
        assert sum(probability(model, context + word) for word in words) == pytest.approx(1, 1e-4)


@settings(max_examples=20)
@given(
    st.lists(
        st.lists(st.sampled_from(["a", "b", "<s>", "</s>", "<unk>", "\v"]), max_size=7).map(
            lambda words: " ".join(["a", *words])
        ),
        min_size=1,
    ),
    st.integers(2, 6),
)
def test_any_text_gives_the_same_model_as_the_obvious_method(sentences, order):
    add_text(workspace := TempWorkspace(), sentences)
    assert_is_model_of(model_of(workspace, order), sentences, order)


def test_after_forgetting_the_model_is_one_that_never_saw_the_corpus():
    workspace = TempWorkspace().add(PAIRS[:50], "old").add(PAIRS[50:], "new")
    add_text(workspace, ["secret words"])
    never_saw = TempWorkspace().add(PAIRS[50:]).export_bytes("arpa")
    assert workspace.export_bytes("arpa") != never_saw
    assert workspace.export_bytes("arpa", corpora=("new",)) == never_saw
    for corpus in ("old", "text"):
        workspace.local.forget(corpus)
    assert workspace.export_bytes("arpa") == never_saw
    assert not list(Path(workspace.database.store.url).glob("monolingual/*"))


def test_asking_for_a_model_stores_nothing():
    store = Path((workspace := TempWorkspace().add(PAIRS)).database.store.url)
    before = read_files(store)
    model_of(workspace)
    assert read_files(store) == before
    assert not list(workspace.folder.glob("*spill*"))


def test_a_workspace_with_no_text_says_so():
    with pytest.raises(ConflictError, match="no text to make a language model of"):
        model_of(TempWorkspace())


def test_monolingual_text_is_tokenized_as_the_targets_are():
    workspace = TempWorkspace("fr-en", tokenized=False).add([("Oui.", "Yes, it's <b>")])
    add_text(workspace, ["It's Tom’s.", " ", "Yes"])
    assert_is_model_of(model_of(workspace), ["yes , it 's < b >", "it 's tom 's .", "yes"])
    assert [corpus.monolingual for corpus in workspace.local.status().corpora] == [0, 2]


def test_monolingual_text_is_skipped_refused_appended_or_replaced_as_pairs_are():
    workspace, lines = TempWorkspace(), [target for _, target in PAIRS[:20]]
    assert add_text(workspace, lines)
    assert not add_text(workspace, lines, "other")
    assert "already has these sentences, as corpus 'text'" in workspace.notes[-1]
    with pytest.raises(ConflictError, match="--append if these are further sentences"):
        add_text(workspace, ["a"])
    add_text(workspace, ["a"], "text", Mode.APPEND)
    assert_is_model_of(model_of(workspace), [*lines, "a"])
    add_text(workspace, ["b"], "text", Mode.REPLACE)
    assert_is_model_of(model_of(workspace), ["b"])


def test_monolingual_text_counts_once_and_only_when_it_is_whole():
    workspace, parts = TempWorkspace().add(PAIRS[:1]), []
    text_input(lines := list("abcdefghijklmnopq")).send(
        lambda part: parts.append(part) or PartReceipt(is_wanted=True, notes=[]),
        print,
    )
    for part in parts[0], parts[0], parts[1]:
        workspace.local.add_monolingual(part)
    assert_is_model_of(model_of(workspace), [PAIRS[0][1]])
    workspace.close()
    workspace.open()
    with pytest.raises(LostUploadError, match="text.txt"):
        workspace.local.add_monolingual(parts[2])
    for part in *parts, parts[2]:
        workspace.local.add_monolingual(part)
    assert_is_model_of(model_of(workspace), [PAIRS[0][1], *lines])


def test_monolingual_text_outlasts_a_rebuild_and_a_backup_and_stays_in_its_language():
    workspace = TempWorkspace().add([("one", "un")])
    add_text(workspace, ["deux"])
    workspace.local.rebuild(ConfigSpec({"pair": LanguagePair("fr", "en")}))
    assert_is_model_of(model_of(workspace), ["one"])
    workspace.local.rebuild(ConfigSpec({"pair": LanguagePair("en", "fr")}))
    assert_is_model_of(model_of(workspace), ["un", "deux"])
    assert not add_text(workspace, ["deux"])
    (copy := locate(Path("copy"))).restore(workspace.local.dump())
    assert copy.read(lambda reader: reader.check().differences) == []
    assert copy.read(lambda reader: reader.status().corpora) == workspace.local.status().corpora


def test_check_names_the_corpus_of_damaged_monolingual_text():
    add_text(workspace := TempWorkspace(), ["a"], "my text")
    next(Path(workspace.database.store.url).glob("monolingual/*")).write_bytes(b"")
    (difference,) = workspace.local.check().differences
    assert "`phrasemill forget 'my text'`" in difference
