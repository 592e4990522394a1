"""Tests of `check`, `backup` and `rebuild`."""

import random
from pathlib import Path

import msgpack
import pytest
from phrasemill_coordinator.catalog.database_file import DatabaseFile
from phrasemill_coordinator.live.index import Index

from phrasemill.api.selection import Selection
from phrasemill.batch import text
from phrasemill.errors import PhrasemillError
from phrasemill.storage import blobs, database, word_counts
from phrasemill.storage.connect import open_to_read
from phrasemill.word_model.passes import Layer
from phrasemill_coordinator.live.live_workspace import LiveWorkspace
from phrasemill_coordinator.maintenance.backup import restore
from phrasemill_coordinator.maintenance.check import LiveState, check
from phrasemill_coordinator.queries import Queries
from phrasemill_coordinator.workspace import Location
from tests.corpora import synthetic_pairs
from tests.processes import phrasemill
from tests.workspaces import UNCONDITIONAL_FORMATS, TempWorkspace, cached_workspace


@cached_workspace
def three_batches():
    return TempWorkspace().add([*synthetic_pairs(30, words=20), ("no target", "")])


@pytest.fixture
def workspace(monkeypatch):
    monkeypatch.setattr(text, "BATCH_PAIRS", 10)
    workspace = three_batches()
    workspace.live = LiveWorkspace(workspace.database, 1000)  # It saves the model's sums.
    return workspace


def damage(workspace, sql):
    with workspace.database.transaction() as store:
        store.execute(sql)


@pytest.mark.parametrize(
    ("sql", "message"),
    [
        ("DELETE FROM pairs WHERE batch = 1 AND pair = 3", "batch 1 should have 10 pairs"),
        ("UPDATE pairs SET pair = 0 WHERE batch = 1 AND pair = 3", "each once"),
        ("UPDATE pairs SET input = 9 WHERE batch = 2", "batch 2 has pairs that are not of its"),
        ("DELETE FROM batches WHERE batch = 0", "batch 0 is gone, but still has word counts"),
        ("INSERT INTO batches FROM batches WHERE batch = 2", "listed more than once"),
        ("DELETE FROM sentences WHERE batch = 2", "tokens for 0"),
        ("UPDATE sentences SET source = 'a' WHERE batch = 2", "hmm counts for"),
        ("UPDATE batches SET revision = NULL WHERE batch = 1", "the ledger has no task"),
        ("UPDATE batches SET revision = NULL WHERE batch = 1", "not searchable, but has links"),
        ("INSERT INTO occurrences FROM occurrences LIMIT 2", "2 of its occurrences twice"),
        ("UPDATE links SET target = target + 12 WHERE batch = 1", "links beyond its tokens"),
        ("UPDATE occurrences SET pair = 10 WHERE batch = 1", "occurrences beyond its tokens"),
        (
            "INSERT INTO word_counts FROM word_counts WHERE batch = 0",
            "seed counts that cannot be read",
        ),
        ("DELETE FROM word_counts WHERE batch = 0", "stored word model's hmm layer differs"),
        ("DELETE FROM word_counts WHERE batch = 0", "and seed counts for (0, 0)"),
        ("DELETE FROM word_counts WHERE piece = 1", "counts that cannot be read"),
        ("UPDATE word_counts SET saved = false WHERE batch = 0", "seed layer differs"),
        ("UPDATE word_counts SET data = 'junk' WHERE batch = 0", "counts that cannot be read"),
        ("UPDATE word_model SET data = 'junk'", "layer cannot be read"),
        ("INSERT INTO facts VALUES ('phrases', '3')", "entries is kept as 3"),
    ],
)
def test_check_names_each_kind_of_damage(workspace, sql, message):
    assert workspace.local.check().differences == []
    damage(workspace, sql)
    assert message in "\n".join(workspace.local.check().differences)


def test_check_compares_what_a_service_holds_in_memory(workspace):
    def differences(model, index):
        with workspace.database.transaction() as store:
            return "\n".join(check(store, LiveState(model, index)).differences)

    model, index = workspace.live.model, workspace.live.index
    assert differences(model, index) == ""
    assert "service's word model's hmm" in differences({**model, Layer.HMM: ()}, index)
    assert "each searchable batch once" in differences(model, Index())
    damage(workspace, "UPDATE occurrences SET score = 1 WHERE batch = 1")
    assert "index differs" in differences(model, index)


def test_the_command_fails_on_a_difference_and_its_remedy_works(workspace):
    damage(workspace, "INSERT INTO links FROM links LIMIT 1")
    workspace.close()
    flags = ["-w", workspace.folder]
    result = phrasemill("check", *flags, code=1)
    assert (result.stdout, "rebuild" in result.stderr) == (
        "batch 0 has 1 of its links twice\n",
        True,
    )
    phrasemill("rebuild", *flags)
    assert "No differences" in phrasemill("check", *flags).stdout


def all_rows(database):
    with database.transaction() as store:
        tables = store.rows("SELECT table_name FROM duckdb_tables()")
        return {table: sorted(store.rows(f"FROM {table}"), key=repr) for (table,) in tables}


def test_a_backup_has_every_row_as_it_was_when_it_began(workspace):
    def exports(queries):
        return [b"".join(queries.export(kind, Selection())) for kind in UNCONDITIONAL_FORMATS]

    before = all_rows(workspace.database)
    exported = exports(workspace.local)
    chunks = workspace.local.dump()
    first_chunks = [next(chunks), next(chunks)]
    workspace.live.forget("corpus")
    assert restore([*first_chunks, *chunks], Path("copy")) == 30
    database = open_to_read(Location(Path("copy")))
    assert all_rows(database) == before
    assert exports(Queries(database)) == exported


@pytest.mark.parametrize(
    "truncate", [lambda c: c[:-1], lambda c: [*c[:3], c[3][:-9]], lambda c: c[:3] + c[4:]]
)
def test_a_backup_that_breaks_off_leaves_no_workspace_and_can_be_made_again(workspace, truncate):
    chunks = list(workspace.local.dump())
    copy = DatabaseFile(Path("copy"))
    with pytest.raises(PhrasemillError, match="did not come whole"):
        restore(truncate(chunks), copy.path)
    assert (copy.exists(), copy.is_vacant()) == (False, True)
    assert restore(chunks, copy.path) == 30
    assert not copy.is_vacant()


def test_more_word_counts_than_memory_holds_can_be_read_and_backed_up(monkeypatch):
    monkeypatch.setattr(database, "MEMORY_LIMIT", "100MB")
    workspace = TempWorkspace()

    def values(number):
        return random.Random(number).randbytes(1 << 20)

    for number in range(130):
        with workspace.database.transaction() as store:
            word_counts.add(store, number, Layer.HMM, values(number))
    workspace.database.checkpoint()
    restore(workspace.local.dump(), Path("copy"))
    with open_to_read(Location(Path("copy"))).transaction() as store:
        assert blobs.read(store, "FROM word_counts WHERE batch = 77") == values(77)


def test_a_backup_of_another_format_is_not_made():
    with pytest.raises(PhrasemillError, match="service's own version"):
        restore([msgpack.packb(99)], Path("copy"))
    assert not Path("copy").exists()


def test_a_rebuild_remembers_the_keys_of_uploads(workspace):
    damage(workspace, "UPDATE inputs SET upload = 'its key'")
    workspace.close()
    phrasemill("rebuild", "-w", workspace.folder)
    with open_to_read(Location(workspace.folder)).transaction() as store:
        assert store.rows("SELECT upload FROM inputs") == [("its key",)]
