"""Tests of forgetting, and of the collection of the files that nothing needs."""

import errno
from pathlib import Path

import pyarrow.parquet as pq
import pytest

from benchmarks.store_faults import orphans
from phrasemill.api.configuration import ConfigSpec
from phrasemill.api.export_formats import ExportFormat
from phrasemill.api.ingest.input_files import InputFiles
from phrasemill.api.selection import Selection
from phrasemill.batch import text
from phrasemill.errors import DiskFullError
from phrasemill.storage.store.files import FileKind
from phrasemill.storage.store.folder import FolderStore
from phrasemill_cli.locations import locate
from phrasemill_coordinator.maintenance.garbage import GarbageCollector
from tests.corpora import synthetic_pairs, write
from tests.processes import wait_until
from tests.services import Served
from tests.workspaces import TempWorkspace, read_files

ROWS = list(synthetic_pairs(60, words=30))
SECRET = [("s1 confidential", "t1 confidentiel")]


def has_secret(folder):
    """Return whether any file has the secret, also once it is decompressed."""

    def decoded(name, data):
        is_parquet = name.suffix == ".parquet"
        return str(pq.read_table(folder / name).to_pydict()).encode() if is_parquet else data

    try:
        return any(b"confidenti" in decoded(*item) for item in read_files(folder).items())
    except (OSError, ValueError):  # A service is writing or deleting it.
        return True


def test_forgetting_one_pair_rewrites_no_other_file_and_its_text_leaves_the_disk():
    workspace = TempWorkspace().add(ROWS).add(SECRET, "secret")
    workspace.owner.collect_garbage()
    before = read_files(store := workspace.folder / "phrasemill.store")
    assert has_secret(workspace.folder)
    workspace.local.forget("secret")
    workspace.owner.collect_garbage()
    assert not has_secret(workspace.folder)
    assert read_files(store).keys() < before.keys()
    assert workspace.lookup("confidential", all=True) == []
    assert workspace.local.check().differences == []


def test_forgetting_frees_its_files_even_if_nothing_can_be_written(monkeypatch):
    workspace = TempWorkspace().add(ROWS[:2]).add(SECRET * 9, "secret").add(ROWS[2:4], "more")

    def fail(store, path):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(FolderStore, "_create", fail)
    with pytest.raises(DiskFullError):
        workspace.local.forget("secret")
    assert not has_secret(workspace.folder)


def test_many_small_files_share_a_batch_and_one_of_them_can_be_forgotten():
    workspace = TempWorkspace()
    parts = {f"part{k}": ROWS[5 * k : 5 * k + 5] for k in range(12)} | {"secret": SECRET}
    files = InputFiles([str(write(f"{name}.tsv", rows)) for name, rows in parts.items()])
    workspace.local.ingest(files.validate(workspace.settings, print), wait=True)
    assert len(workspace.batches()) == 1
    links = workspace.export("links", corpora=("part3",))
    assert [tuple(line.split("\t")[:2]) for line in links] == parts["part3"]
    assert workspace.lookup("confidential", all=True, corpora=("part3",)) == []
    assert workspace.lookup("confidential", all=True, corpora=("secret",)) != []
    assert workspace.local.forget("secret") == 1
    workspace.owner.collect_garbage()
    assert not has_secret(workspace.folder)
    assert workspace.export(all=True) == TempWorkspace().add(ROWS).export(all=True)


def test_a_service_takes_forgotten_text_off_the_disk_by_itself():
    folder = Path("phrasemill-workspace")
    with Served("--tokenized") as service:
        for k in range(12):
            service.client.add(f"part{k}", ROWS[5 * k : 5 * k + 5])
        service.client.add("secret", SECRET, wait=True)
        assert has_secret(folder)
        service.client.forget("secret")
        assert service.client.lookup("confidential", all=True) == []
        wait_until(lambda: not has_secret(folder), pause=0.5)
        service.wait_until_idle()
        assert len(service.export("links")) == len(ROWS)
        assert service.stop() == 0
    assert orphans(folder) == set()


@pytest.mark.parametrize("is_owner", [True, False])
def test_an_export_keeps_its_files_until_it_ends(monkeypatch, is_owner):
    monkeypatch.setattr(text, "BATCH_PAIRS", 5)
    workspace = TempWorkspace().add(ROWS)
    expected = workspace.export_bytes("links")

    def export_across_a_rebuild(reader):
        chunks = reader.export(ExportFormat.LINKS, Selection())
        first = next(chunks)
        workspace.local.rebuild(ConfigSpec())
        workspace.owner.collect_garbage()
        assert orphans(workspace.folder)
        return b"".join([first, *chunks])

    read = (lambda query: query(workspace.local)) if is_owner else locate(workspace.folder).read
    assert read(export_across_a_rebuild) == expected
    workspace.owner.collect_garbage()
    assert orphans(workspace.folder) == set()


def test_a_sweep_spares_work_under_way_and_files_that_are_not_phrasemills():
    workspace = TempWorkspace().add(ROWS)
    (own := workspace.folder / "phrasemill.store" / "pairs" / "notes.txt").write_text("mine")
    collector = GarbageCollector(workspace.local.reducers)
    with workspace.database.file_writer() as writer:
        path = workspace.path_of(writer.write(FileKind.LINKS, b"not committed yet"))
        collector.sweep()
        assert path.exists()
    collector.sweep()
    assert (path.exists(), own.exists(), workspace.local.check().differences) == (False, True, [])
