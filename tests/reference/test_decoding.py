"""Tests of the exports for a decoder on real corpora. `benchmarks` has those that need Moses."""

import re
from pathlib import Path

import pytest

from tests.corpora import write
from tests.processes import phrasemill
from tests.reference.data import DATA

pytestmark = pytest.mark.reference


def test_pruning_takes_a_sixth_of_the_table_that_needs_it_least():
    corpus = DATA / "translation" / "tatoeba.zh-en.train.tsv"
    summary = phrasemill("run", corpus, "--pair", "zh-en", "--tokenized", "-o", "table").stdout
    counts = re.search(r"([\d,]+) entries kept, ([\d,]+) hidden", summary).groups()
    kept, pruned = (int(count.replace(",", "")) for count in counts)
    assert 0.16 < pruned / (kept + pruned) < 0.3


def test_detokenize_restores_most_sentences_exactly():
    lines = (DATA / "corpora" / "tatoeba.zh-en.tsv").read_text("utf-8").splitlines()
    rows = [line.split("\t")[:2] for line in lines]
    held_out = rows[::15]
    targets = {target for _, target in held_out}
    training = [row for row in rows if row[1] not in targets]
    phrasemill("run", write("training.tsv", training), "--pair", "zh-en", "-w", "w")
    for side, language, least in ((1, "en", (0.88, 0.98)), (0, "zh", (0.98, 0.99))):
        text = [row[side] for row in held_out]
        tokens = phrasemill("tokenize", write("text", zip(text)), "--language", language).stdout
        Path("tokens").write_text(tokens, "utf-8")
        for flags, share in zip(([], ["-w", "w"]), least, strict=True):
            restored = phrasemill("detokenize", "tokens", "--language", language, *flags).stdout
            right = sum(map(str.__eq__, restored.splitlines(), text)) / len(text)
            print(f"{language} {flags}: {right:.1%} of {len(text):,}")
            assert right > share
