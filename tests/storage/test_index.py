"""Tests of the stored index, against the table that an export sums from the batches."""

from collections import Counter

import numpy as np

from phrasemill.batch import text
from phrasemill.storage.index import index_file
from phrasemill.storage.index.reader import Index
from phrasemill.storage.store.folder import FolderStore
from phrasemill.text.folding import ANY_LANGUAGE
from phrasemill.text.phrase_ids import id_range
from phrasemill_coordinator.live.live_workspace import LiveWorkspace
from phrasemill_coordinator.scheduling import compaction
from phrasemill_reducer import compaction as reducer
from tests.corpora import synthetic_pairs
from tests.workspaces import TempWorkspace


def test_look_ups_agree_with_the_export_across_segments_files_and_groups(monkeypatch):
    for module, name, value in [
        (text, "BATCH_PAIRS", 20),
        (compaction, "_MAX_JOB_OCCURRENCES", 900),
        (reducer, "FILE_ROWS", 300),
        (index_file, "GROUP_ROWS", 50),
    ]:
        monkeypatch.setattr(module, name, value)
    workspace = TempWorkspace()
    for seed, corpus in enumerate("abc"):
        workspace.add(synthetic_pairs(100, seed, words=12), corpus)
    workspace.local.forget("b")
    assert workspace.local.check().differences == []
    for corpora in ((), ("c",)):
        header, *rows = (
            line.split("\t") for line in workspace.export("tsv", all=True, corpora=corpora)
        )
        counts = Counter({(r[0], r[1]): int(r[header.index("count")]) for r in rows})
        for side, phrase in enumerate(("s0", "t1 t0")):
            entries = workspace.lookup(phrase, reverse=bool(side), all=True, corpora=corpora)
            expected = {key: count for key, count in counts.items() if key[side] == phrase}
            assert {(e.source, e.target): e.count for e in entries} == expected != {}


def test_totals_that_are_asked_for_again_are_kept_however_few(monkeypatch):
    workspace = TempWorkspace().add(synthetic_pairs(30))
    with workspace.database.transaction() as catalog:
        index = Index(catalog)
        rows = index.between("source", *id_range("s0", ANY_LANGUAGE))
        ids = np.unique(rows["source_id"])
        totals = [index.totals("source", ids).sum() for _ in range(2)]
        monkeypatch.setattr(FolderStore, "_open", None)
        assert [*totals, index.totals("source", ids).sum()] == [rows["count"].sum()] * 3


def test_a_start_and_a_status_read_no_file(monkeypatch):
    workspace = TempWorkspace().add(synthetic_pairs(30))
    entries = len(workspace.export(all=True))
    workspace.close()
    monkeypatch.setattr(FolderStore, "_open", None)
    workspace.open()
    LiveWorkspace(workspace.database, 1000)
    assert workspace.local.status().phrases == entries


def test_segmentations_are_merged_before_the_least_count_applies():
    trees = ["(NP (NN 两国))", "(NP (CD 两) (NN 国))"], ["(NP (NN both))"] * 2
    workspace = TempWorkspace("zh-en", tokenized=False).add([("两国", "both")] * 2, trees=trees)
    assert {line.split(" ||| ")[0] for line in workspace.export(all=True)} >= {"两国", "两 国"}
    for min_count, counts in ((1, [2]), (2, [2]), (3, [])):
        assert [
            e.count for e in workspace.lookup("两国", min_score=0, min_count=min_count)
        ] == counts
