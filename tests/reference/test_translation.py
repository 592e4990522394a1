"""Tests of the translator and the concordance on real corpora and real files."""

import polib
import pytest
from sacrebleu.metrics.bleu import BLEU

from tests.corpora import write
from tests.processes import phrasemill
from tests.reference.data import DATA

pytestmark = pytest.mark.reference


def read_rows(path):
    return [line.split("\t")[:2] for line in path.read_text("utf-8").splitlines()]


def test_untuned_it_scores_over_tuned_moses():
    folder = DATA / "translation"
    phrasemill("run", folder / "tatoeba.zh-en.train.tsv", "--pair", "zh-en", "--tokenized")
    sources, references = zip(*read_rows(folder / "tatoeba.zh-en.test2.tsv"), strict=True)
    output = phrasemill("translate", write("sources", zip(sources))).stdout.splitlines()
    assert BLEU(tokenize="none", force=True).corpus_score(output, [references]).score > 33.6


def test_software_messages_come_back_or_keep_their_placeholders():
    rows = read_rows(DATA / "corpora" / "git.en-de.tsv")
    held_out = rows[::15]
    stored = dict(row for k, row in enumerate(rows) if k % 15)
    phrasemill("run", write("stored.tsv", stored.items()), "--pair", "en-de")
    sources = list(stored)[::10]
    output = phrasemill("translate", write("sources", zip(sources))).stdout.splitlines()
    assert [line.split() for line in output] == [stored[source].split() for source in sources]
    catalog = polib.POFile()
    catalog.metadata = {"Content-Type": "text/plain; charset=UTF-8"}
    catalog.extend(polib.POEntry(msgid=source) for source in dict(held_out) if source not in stored)
    catalog.save("messages.po")
    phrasemill("translate", "messages.po", "-o", "draft.po")
    drafts = polib.pofile("draft.po")
    assert len(drafts.fuzzy_entries()) == len(catalog) > 300
    assert [d for d in drafts if d.msgid.count("%s") != d.msgstr.count("%s")] == []
