from functools import partial

import numpy as np
import pytest
from sklearn.metrics import roc_auc_score

from phrasemill.api.selection import Selection
from phrasemill.text.folding import ANY_LANGUAGE
from phrasemill.text.phrase_ids import spelling
from phrasemill_cli.locations import locate
from tests.corpora import write
from tests.processes import phrasemill
from tests.reference.data import DATA

pytestmark = pytest.mark.reference


def rows_of(text):
    return [line.split("\t") for line in text.split("\n")[:-1]]


def test_the_terms_of_pythons_glossary(tmp_path):
    phrasemill("run", DATA / "corpora" / "pydocs.en-zh.tsv", "--pair", "en-zh", "-w", "w")
    gold = rows_of((DATA / "gold" / "terms.en-zh.tsv").read_text("utf-8"))
    with locate(tmp_path / "w").open() as workspace:
        firsts = [workspace.lookup(term, Selection(), reverse=False)[0].target for term, _ in gold]
    key = partial(spelling, folding=ANY_LANGUAGE)
    assert sum(key(a) == key(b) for a, (_, b) in zip(firsts, gold, strict=True)) >= 42
    best = rows_of(phrasemill("export", "--format", "glossary", "-w", "w").stdout)[1:201]
    assert len({tuple(row[:2]) for row in best} & set(map(tuple, gold))) >= 15
    assert all(
        side.replace(" ", "").replace("-", "").isalpha() for row in best[:100] for side in row[:2]
    )


def test_shuffled_targets_are_found():
    rows = rows_of((DATA / "corpora" / "news.zh-en.tok.tsv").read_text("utf-8"))[::5]
    moved = np.random.default_rng(1).choice(len(rows), len(rows) // 10, replace=False)
    origin = np.arange(len(rows))
    origin[moved] = np.roll(moved, 1)
    mixed = write("mixed", [(row[0], rows[k][1]) for row, k in zip(rows, origin, strict=True)])
    phrasemill("run", mixed, "--pair", "zh-en", "--tokenized", "-o", "out.pair-scores")
    scores = [
        float(row[2]) for row in rows_of(mixed.with_name("out.pair-scores").read_text("utf-8"))[1:]
    ]
    assert roc_auc_score(origin == np.arange(len(rows)), scores) >= 0.98
