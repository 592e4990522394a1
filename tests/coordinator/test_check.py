"""Tests of `check`, and of the remedies that it names."""

import pytest

from phrasemill.batch import text
from phrasemill.errors import DamagedFileError
from phrasemill.storage.store.files import FileKind
from tests.corpora import synthetic_pairs
from tests.processes import phrasemill
from tests.workspaces import TempWorkspace, cached_workspace, read_files


@cached_workspace
def three_batches():
    return TempWorkspace().add([*synthetic_pairs(25, words=20), ("no target", "")])


@pytest.fixture
def workspace(monkeypatch):
    monkeypatch.setattr(text, "BATCH_PAIRS", 10)
    return three_batches()


def give_other_file(kind):
    """Return SQL that gives batch 0 a file of batch 2, which is whole but has other pairs."""
    other = f"SELECT path FROM batch_files WHERE batch = 2 AND kind = '{kind}'"
    return f"UPDATE batch_files SET path = ({other}) WHERE batch = 0 AND kind = '{kind}'"


def first_file(workspace, kind):
    return min((workspace.folder / "phrasemill.store" / kind).iterdir())


def flip_a_bit(path):
    data = bytearray(path.read_bytes())
    data[len(data) // 2] ^= 1
    path.write_bytes(data)


@pytest.mark.parametrize(
    ("sql", "message"),
    [
        ("UPDATE slices SET pairs = 9 WHERE batch = 1", "batch 1 does not have as many pairs"),
        ("UPDATE slices SET input = 9 WHERE batch = 2", "batch 2 has pairs that are not of its"),
        ("DELETE FROM batches WHERE batch = 0", "batch 0 is gone, but the catalog still has"),
        ("DELETE FROM batch_files WHERE kind = 'links'", "is searchable, but has no links"),
        ("UPDATE batches SET revision = NULL WHERE batch = 1", "the ledger has no task"),
        ("UPDATE batches SET revision = NULL WHERE batch = 1", "not searchable, but has occurr"),
        ("UPDATE batches SET occurrences = 1 WHERE batch = 1", "should have 1 occurrences"),
        ("UPDATE files SET holders = 0 WHERE path LIKE 'links/%'", "is not counted so"),
        ("DELETE FROM model_parts WHERE layer = 'hmm'", "word model's hmm layer differs"),
        ("UPDATE model_parts SET sign = -1", "word model's seed layer differs"),
        ("UPDATE metadata SET value = json_set(value, '$[0]', 3) WHERE name = 'entries'", "as 3"),
        ("INSERT INTO index_masks SELECT NULL, segment, 0, 5 FROM index_segments", "the index"),
        ("UPDATE batches SET segment = 99 WHERE batch = 1", "segment of the index that is gone"),
        (give_other_file(FileKind.PAIRS), "batch 0 has a file that"),
        (give_other_file(FileKind.TEXT), "batch 0 has other text for look-ups"),
        (give_other_file(FileKind.HMM_COUNTS), "and hmm counts for"),
        (give_other_file(FileKind.ALIGNMENT), "link probabilities that are not of its pairs"),
        (give_other_file(FileKind.OCCURRENCES), "batch 0 should have"),
    ],
)
def test_each_kind_of_inconsistency_is_named(workspace, sql, message):
    assert workspace.local.check().differences == []
    workspace.execute(sql)
    assert message in "\n".join(workspace.local.check().differences)


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (flip_a_bit, "does not match its checksum"),
        (lambda path: path.write_bytes(b"PAR1"), "has 4 bytes, and should have"),
        (lambda path: path.unlink(), "is missing"),
    ],
)
@pytest.mark.parametrize("kind", sorted(set(FileKind) - {FileKind.SCRATCH, FileKind.MONOLINGUAL}))
def test_a_damaged_file_is_named_with_what_is_lost_and_a_remedy(workspace, kind, damage, cause):
    damage(path := first_file(workspace, kind))
    (message,) = workspace.local.check().differences
    assert f"{path} {cause}" in message
    if kind is FileKind.PAIRS:
        assert "only copy" in message
        assert "from corpus.tsv in corpus 'corpus'. Copy it from a backup" in message
    else:
        assert "No pair is lost: `phrasemill rebuild`" in message


def test_an_export_refuses_a_damaged_file(workspace):
    flip_a_bit(first_file(workspace, FileKind.OCCURRENCES))
    with pytest.raises(DamagedFileError, match="`phrasemill check` says what is lost"):
        workspace.export()


def test_rebuild_makes_again_every_file_but_the_pairs(workspace):
    workspace.close()
    for name in read_files(store := workspace.folder / "phrasemill.store"):
        if name.parts[0] not in ("pairs", "owner"):
            (store / name).unlink()
    flags = ["-w", workspace.folder]
    assert "is missing" in phrasemill("check", *flags, code=1).stdout
    phrasemill("rebuild", *flags)
    assert "No differences" in phrasemill("check", *flags).stdout


def test_a_corpus_whose_pairs_are_lost_can_be_forgotten(workspace):
    workspace.add([("a", "x")], "other")
    for file in workspace.batches()[0].files.values():
        if file.path.startswith(("pairs", "occurrences")):
            workspace.path_of(file).unlink()
    assert workspace.local.forget("corpus") == 25
    assert workspace.local.check().differences == []
