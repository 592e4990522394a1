"""Tests of how an encoder is found, checked and run."""

import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from phrasemill.batch.text import Text
from phrasemill.encoder.encoder import Encoder, windows
from phrasemill.encoder.model_files import ModelFiles
from phrasemill.encoder.similarity import SentenceVectors, word_similarities
from phrasemill.encoder.subwords import MAX_SUBWORDS, SubwordTokenizer
from phrasemill.errors import PhrasemillError
from tests.corpora import synthetic_pairs
from tests.encoders import POSITIONS, VOCABULARY, plain_vectors, random_weights, write_encoder

needs_extra = pytest.mark.extras
START, LAYERS_RUN = VOCABULARY.index("[CLS]"), 2


def cosines(a, b):
    return (a * b).sum(axis=1) / np.linalg.norm(a, axis=1) / np.linalg.norm(b, axis=1)


def vectors_of(folder, sentence):
    files = ModelFiles(str(folder))
    subwords = SubwordTokenizer(files).split(sentence)
    return subwords.ids, Encoder(files).encode([subwords])[0].vectors


@given(st.integers(1, 700), st.integers(4, 130))
def test_windows_keep_each_subword_once_and_with_context(subwords, size):
    found = windows(subwords, size)
    assert [k for window in found for k in window.kept] == list(range(subwords))
    for run, kept in found:
        assert len(run) == min(size, subwords)
        assert run.start == 0 or kept.start - run.start >= size // 4
        assert run.stop == subwords or run.stop - kept.stop >= size // 4


def test_two_words_have_the_greatest_cosine_of_their_centred_subwords():
    generator = np.random.default_rng(0)
    a, b = (generator.normal(1, 1, (size, 8)).astype(np.float32) for size in (5, 3))
    found = word_similarities(
        SentenceVectors(a, np.array([0, 1, 4, 5])), SentenceVectors(b, np.array([0, 2, 3]))
    )
    a, b = (x - x.sum(axis=0) / (len(x) + 3) for x in (a, b))
    a, b = (x / np.linalg.norm(x, axis=1, keepdims=True) for x in (a, b))
    rows, columns = ([0], [1, 2, 3], [4]), ([0, 1], [2])
    expected = [100 * max((a[i] @ b[j].T).max(), 0) for i in rows for j in columns]
    assert list(found) == pytest.approx(expected, abs=0.51)


def test_a_sentence_of_one_subword_is_like_itself():
    lone = SentenceVectors(np.ones((1, 8), np.float32), np.array([0, 1]))
    assert list(word_similarities(lone, lone)) == [100]


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "onnxruntime", None)
    with pytest.raises(PhrasemillError, match=r"pip install 'phrasemill\[encoder\]'"):
        ModelFiles("any")


@needs_extra
@pytest.mark.parametrize(("kind", "first_position"), [("bert", 0), ("xlm-roberta", 2)])
def test_the_vectors_are_those_of_a_plain_implementation(kind, first_position):
    ids, vectors = vectors_of(write_encoder("model", model_type=kind), "s1 t23 s4 s567")
    expected = plain_vectors(random_weights(), [START, *ids], LAYERS_RUN, first_position)[1:]
    assert cosines(vectors, expected).min() > 0.998


@needs_extra
def test_a_sentence_past_the_models_length_is_windowed():
    ids, vectors = vectors_of(write_encoder("model"), " ".join(f"s{k}" for k in range(60)))
    assert len(vectors) == len(ids) > 4 * POSITIONS
    last_window = plain_vectors(random_weights(), [START, *ids[1 - POSITIONS :]], LAYERS_RUN)
    assert cosines(vectors[-20:], last_window[-20:]).min() > 0.998


@needs_extra
def test_a_pair_has_the_same_similarities_alone_and_among_others():
    encoder, pairs = Encoder(ModelFiles(str(write_encoder("model")))), list(synthetic_pairs(900))
    together = encoder.with_similarities(Text(*map(list, zip(*pairs, strict=True))), threads=2)
    for (source, target), found in list(zip(pairs, together.similarities, strict=True))[::20]:
        assert len(found) == len(source.split()) * len(target.split())
        assert encoder.with_similarities(Text([source], [target])).similarities == [found]


@needs_extra
def test_any_token_has_some_subwords_and_none_is_read_as_a_marker():
    tokenizer = SubwordTokenizer(ModelFiles(str(write_encoder("model"))))
    ids, first = tokenizer.split(f"[SEP] \u200b\ts{'1' * 5000}")
    assert [VOCABULARY[k] for k in ids[: first[1]]] == ["[", "S", "##E", "##P", "]"]
    assert np.diff(first).tolist() == [5, 1, MAX_SUBWORDS]


@needs_extra
def test_the_fingerprint_is_of_the_model_and_not_of_how_they_are_saved():
    weights = random_weights()
    older = {f"bert.{k}".replace("Norm.weight", "Norm.gamma"): v for k, v in weights.items()}
    older["cls.predictions.bias"] = np.zeros(3, np.float32)
    saved = [weights, older, random_weights(seed=1)]
    a, b, c = (ModelFiles(str(write_encoder(f"m{k}", x))).fingerprint for k, x in enumerate(saved))
    assert a == b != c
    path = write_encoder("other subwords") / "tokenizer.json"
    path.write_text(path.read_text().replace('"##7"', '"##x"'))
    assert ModelFiles("other subwords").fingerprint != a


@needs_extra
@pytest.mark.parametrize("file", ["config.json", "tokenizer.json", "model.safetensors"])
def test_a_file_that_is_damaged_or_missing_is_named(file):
    path = write_encoder("model") / file
    path.write_bytes(path.read_bytes()[:-9])
    with pytest.raises(PhrasemillError, match=f"Cannot use .*{file}: .* Fetch that file again"):
        Encoder(ModelFiles("model"))
    path.unlink()
    with pytest.raises(PhrasemillError, match=f"folder model has no {file}"):
        ModelFiles("model")


@needs_extra
def test_another_architecture_is_refused():
    with pytest.raises(PhrasemillError, match=r"not a plain BERT .*its type is t5"):
        ModelFiles(str(write_encoder("model", model_type="t5")))


@needs_extra
def test_a_path_that_is_no_folder_is_not_looked_for_online():
    with pytest.raises(PhrasemillError, match=r"There is no encoder's folder \./models/gone"):
        ModelFiles("./models/gone")
    with pytest.raises(PhrasemillError, match="is a file, and not a folder"):
        ModelFiles(str(write_encoder("model") / "model.safetensors"))
