"""Tests of reading a workspace of format 1 as it is, and of migrating it."""

import errno
import gzip
import shutil
import subprocess
import sys
from pathlib import Path

import duckdb
import pytest

from phrasemill.api.reporter import Reporter
from phrasemill.api.selection import Selection
from phrasemill.errors import DiskFullError
from phrasemill.storage.schema import CATALOG_FILE, FORMAT_1_FILE, FORMAT_FILE
from phrasemill.storage.store.folder import FolderStore
from phrasemill_cli.locations import locate
from tests.processes import EXAMPLE, as_json, phrasemill
from tests.workspaces import all_exports, read_files

FORMAT_1 = Path(__file__).parent / "format-1"
WORKSPACE = Path("phrasemill-workspace")


def unpack(name="workspace"):
    shutil.unpack_archive(FORMAT_1 / f"{name}.tar.xz", filter="data")


def look_ups(workspace):
    queries = [("火车站", False), ("红色的车", False), ("的", False), ("credit card", True)]
    return [workspace.lookup(text, Selection(all=True), reverse=r) for text, r in queries]


def contents(folder=WORKSPACE):
    def read(workspace):
        status = workspace.status().model_dump(exclude={"disk"})
        return status, all_exports(workspace), look_ups(workspace), workspace.check().differences

    return locate(folder).read(read)


def migrate():
    """Open the workspace to write, and return what that said."""
    notes = []
    with locate(WORKSPACE, reporter=Reporter(notes.append)).own():
        return notes


def format_of(folder=WORKSPACE):
    return int((folder / FORMAT_FILE).read_text())


def test_reading_changes_nothing_and_migrating_changes_no_answer():
    unpack()
    files, before = read_files(WORKSPACE), contents()
    assert all(before[2])
    assert read_files(WORKSPACE) == files
    notes = migrate()
    assert ("from format 1 to format 2" in notes[0], "now has format 2" in notes[-1]) == (
        True,
        True,
    )
    assert (format_of(), (WORKSPACE / FORMAT_1_FILE).exists()) == (2, False)
    assert contents() == before
    assert migrate() == []
    for kind in ("tsv", "links", "verdicts", "rejects"):
        expected = gzip.decompress((FORMAT_1 / f"{kind}.gz").read_bytes()).decode()
        assert phrasemill("export", "--all", "--format", kind).stdout == expected


@pytest.mark.parametrize("folder", ["plain", "why? #1 at 100%25"])
def test_a_run_that_was_killed_is_read_with_its_log_and_goes_on(folder, monkeypatch):
    Path(folder).mkdir()
    monkeypatch.chdir(folder)
    unpack("unfinished")
    assert (WORKSPACE / f"{FORMAT_1_FILE}.wal").stat().st_size
    assert as_json("status")["pending"] == 365
    command = ["run", EXAMPLE, "--pair", "zh-en", "--all", "-o", "-"]
    resumed = phrasemill(*command)
    assert "unfinished tasks" in resumed.stderr
    assert "No differences" in phrasemill("check").stdout
    # It goes on from the word counts of the earlier version, so a few of its links differ.
    tables = resumed.stdout, phrasemill(*command, "-w", "new").stdout
    found, expected = ({tuple(line.split("|||")[:2]) for line in t.splitlines()} for t in tables)
    assert len(found & expected) > 0.8 * max(len(found), len(expected))


@pytest.mark.parametrize("name", ["workspace", "unfinished"])
def test_a_backup_of_format_1_restores(name):
    unpack(name)
    before = as_json("status")
    phrasemill("backup", "copy")
    assert format_of(Path("copy")) == 1
    shutil.rmtree(WORKSPACE)
    phrasemill("backup", WORKSPACE, "-w", "copy")
    migrate()
    assert as_json("status")["corpora"] == before["corpora"]
    assert "No differences" in phrasemill("check").stdout


@pytest.mark.parametrize("files_that_fit", [0, 5, 17])
def test_a_full_disk_leaves_format_1_as_it_was(monkeypatch, files_that_fit):
    unpack()
    files, create, room = read_files(WORKSPACE), FolderStore._create, iter(range(files_that_fit))

    def create_until_full(store, path):
        if next(room, None) is None:
            raise OSError(errno.ENOSPC, "No space left on device")
        return create(store, path)

    with monkeypatch.context() as patch:
        patch.setattr(FolderStore, "_create", create_until_full)
        with pytest.raises(DiskFullError, match=r"is unchanged.*needs room for about 8 MB"):
            migrate()
    assert read_files(WORKSPACE) == files
    migrate()
    assert format_of() == 2


def test_a_damaged_batch_is_aligned_again_and_no_pair_is_lost():
    unpack()
    pairs = as_json("status")["pairs"]
    with duckdb.connect(WORKSPACE / FORMAT_1_FILE) as old:
        old.execute("UPDATE word_counts SET data = 'junk' WHERE batch = 0")
    assert "Batch 0 is damaged, and will be aligned again from its pairs." in migrate()
    phrasemill("run")
    assert len(phrasemill("export", "--format", "links").stdout.splitlines()) == pairs
    assert "No differences" in phrasemill("check").stdout


def test_the_old_database_is_kept_if_the_check_fails():
    unpack()
    with duckdb.connect(WORKSPACE / FORMAT_1_FILE) as old:
        old.execute("INSERT INTO links FROM links LIMIT 1")
    assert any("links twice" in note and "is kept" in note for note in migrate())
    assert (WORKSPACE / FORMAT_1_FILE).exists()
    phrasemill("rebuild")
    assert "No differences" in phrasemill("check").stdout


@pytest.mark.recovery
@pytest.mark.parametrize("name", ["workspace", "unfinished"])
@pytest.mark.parametrize("is_migrated", [False, True])
def test_a_workspace_on_a_read_only_disk_can_be_read(name, is_migrated):
    unpack(name)
    if is_migrated:
        migrate()
    assert (WORKSPACE / CATALOG_FILE).exists() == is_migrated
    script = 'mount --bind -o ro "$0" "$0" && ! touch "$0/file" && "$@" status && "$@" check'
    command = ["sh", "-c", script, WORKSPACE.absolute(), sys.executable, "-m", "phrasemill_cli"]
    output = subprocess.check_output(["unshare", "--map-root-user", "--mount", *command], text=True)
    assert "No differences" in output
