"""Tests of tuning."""

import random

import pytest

from phrasemill.api.translations import TuningQuery
from phrasemill.errors import ConflictError, UsageError
from phrasemill.settings import TranslationMethod
from tests.translator.bases import translate
from tests.workspaces import TempWorkspace


def query(pairs, **options):
    return TuningQuery(pairs=[{"source": s, "target": t} for s, t in pairs], **options)


WORDS = [(f"s{k}", f"t{k}", "0-0") for k in range(30)]


@pytest.fixture
def workspace():
    return TempWorkspace().add(WORDS)


def reversed_pairs(count):
    """Return pairs whose order no example shows."""
    numbers = (random.Random(seed).sample(range(30), 4) for seed in range(count))
    return [(" ".join(f"s{k}" for k in ks), " ".join(f"t{k}" for k in ks[::-1])) for ks in numbers]


def test_tuning_learns_what_the_references_prefer_and_can_be_undone(workspace):
    *pairs, (source, target) = reversed_pairs(61)
    before = translate(workspace, source).target
    report = workspace.local.train_translator(query([*pairs, ("s1", "t1"), ("", "")]))
    assert (report.pairs, report.skipped) == (60, 2)
    assert report.before < report.after == 100
    workspace.close()
    workspace.open()
    assert before != translate(workspace, source).target == target
    workspace.local.reset_translator(TranslationMethod.PHRASES)
    assert translate(workspace, source).target == before


def test_pairs_that_are_stored_or_cannot_be_parsed_are_of_no_use(workspace):
    with pytest.raises(UsageError, match="Only 0 of the 60 pairs"):
        workspace.local.train_translator(query([("s1", "t1")] * 60))
    with pytest.raises(ConflictError, match="`trees` cannot be tuned"):
        workspace.local.train_translator(query(reversed_pairs(60), method="trees"))
