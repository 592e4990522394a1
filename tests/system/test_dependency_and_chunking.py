"""Tests of the dependency model and of chunking, through the real commands."""

from pathlib import Path

import pytest

from tests.chunks import chunked, chunker, linked_chunk_pairs, write_columns
from tests.corpora import write
from tests.processes import as_json, phrasemill
from tests.services import Served
from tests.trees import as_conllu, parsed_pairs

PAIRS = [row[:2] for row in linked_chunk_pairs(150)]


def test_the_dependency_model_waits_for_trees_and_forgets_them_exactly():
    def model():
        phrasemill("export", "--format", "model", "-o", "model")
        return Path("model").read_bytes()

    rows = list(parsed_pairs(100))
    plain = write("plain.tsv", [row[:2] for row in rows])
    result = phrasemill("run", plain, "--pair", "en-fr", "--tokenized", "--aligner", "dependency")
    assert "Warning: no pair has the trees that --aligner dependency needs" in result.stderr
    before = model()
    trees = []
    for side, name in enumerate(("source", "target"), 2):
        trees += [f"--{name}-trees", write(name, [[as_conllu(row[side])] for row in rows[:50]])]
    (warning,) = phrasemill("run", *trees).stderr.split("Warning")[1:]
    assert warning.startswith(": 50 pairs of source were already in corpus 'plain'")
    assert model() != before
    phrasemill("forget", "source")
    assert model() == before
    assert "label" not in phrasemill("export", "--format", "tsv").stdout.splitlines()[0]
    assert "reads no trees" in phrasemill("align", "--model", "model", plain).stderr


def test_from_a_treebank_to_labelled_chunk_pairs():
    def labels(phrase):
        return [
            (e["source_label"], e["target_label"]) for e in as_json("lookup", phrase, "--all")[:1]
        ]

    with Path(write_columns("en.txt", chunked(100, "s"))).open("a") as file:
        file.write("\nbroken B-NP\n")
    messages = phrasemill("train", "chunker", "en.txt", "--iterations", 4).stderr
    assert "Skipped en.txt, line " in messages
    assert "Learning chunks: 4 of 4" in messages
    assert "in 5 sentences that it has not seen" in messages
    flags = ["--pair", "en-fr", "--tokenized", "--extract", "chunk"]
    phrasemill("run", write("in.tsv", PAIRS), *flags, "--source-chunker", "en.chunker")
    Path("en.chunker").unlink()
    Path("fr.chunker").write_bytes(chunker("t").to_bytes())
    assert [source for source, _ in labels("sauxa sverba")] == ["VP"]
    dropping_the_only_one = ["rebuild", "--pair", "fr-en", "--target-chunker", "none"]
    assert "needs a chunker or trees" in phrasemill(*dropping_the_only_one, code=2).stderr
    phrasemill("run", "--target-chunker", "fr.chunker")
    assert labels("sauxa sverba") == [("VP", "VP")]
    phrasemill("rebuild", "--pair", "fr-en")
    assert labels("tauxa tverba") == [("VP", "VP")]
    dropped = ["--source-chunker", "none", "--target-chunker", "none"]
    assert "needs a chunker or trees" in phrasemill("run", *dropped, code=2).stderr


def test_a_service_sends_chunkers_to_its_workers():
    Path("fr.chunker").write_bytes(chunker("t").to_bytes())
    with Served("--extract", "chunk", "--target-chunker", "fr.chunker") as service:
        service.client.add("a", PAIRS, wait=True)
        entries = service.client.lookup("tauxa tverba", reverse=True, all=True)
        assert [entry.target_label for entry in entries[:1]] == ["VP"]
        assert service.client.status().unparsed == 0


def test_a_service_with_no_chunker_warns_and_takes_trees():
    with Served("--extract", "chunk", "--tokenized") as service:
        service.client.add("plain", PAIRS[:5], wait=True)
        service.wait_for("--source-chunker and --target-chunker")
        service.client.add("parsed", [("", "chat", "(NP (NN cat))", None)], wait=True)
        assert service.client.lookup("cat", all=True)[0].source_label == "NP"


@pytest.mark.parametrize(
    ("words", "message", "code"),
    [
        ("run in.tsv --extract chunk", "phrasemill train chunker TREEBANK", 2),
        ("run in.tsv --source-chunker in.tsv", "Give --extract chunk", 2),
        ("run in.tsv --extract chunk --source-chunker in.tsv", "is not a phrasemill chunker", 1),
        ("run in.tsv --extract chunk --target-chunker gone", "Cannot read gone", 1),
    ],
)
def test_chunking_with_nothing_to_go_on_fails_at_the_start(words, message, code):
    write("in.tsv", PAIRS)
    assert message in phrasemill(*words.split(), "--pair", "en-fr", code=code).stderr
    assert not Path("phrasemill-workspace").exists()
