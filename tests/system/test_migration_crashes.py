"""Checks that a workspace of format 1 survives a kill at any line of its migration."""

import gzip
import shutil
from pathlib import Path

import pytest

from phrasemill.api.export_formats import ExportFormat
from phrasemill.api.selection import Selection
from phrasemill.numeric.sparse_counts import Counts, CountsSum
from phrasemill.storage.schema import FORMAT_1_FILE
from phrasemill.system import atomic_files
from phrasemill_cli.locations import locate
from phrasemill_coordinator.catalog import catalog_file
from phrasemill_coordinator.maintenance import migration
from tests.public.test_migration import FORMAT_1, WORKSPACE, format_of, unpack
from tests.system.kill_at_line import kill_at_each_line, run_script

pytestmark = pytest.mark.recovery


def table(workspace):
    return b"".join(workspace.export(ExportFormat.TSV, Selection(all=True)))


def test_a_workspace_is_whole_in_one_format_or_the_other_and_is_migrated_next_time():
    run_script(__file__)
    expected, formats = gzip.decompress((FORMAT_1 / "tsv.gz").read_bytes()), set()
    for folder in Path().glob("killed*"):
        formats.add(format_of(folder))
        assert locate(folder).read(table) == expected
        with locate(folder).own() as workspace:
            assert (table(workspace), workspace.check().differences) == (expected, [])
        assert not (folder / FORMAT_1_FILE).exists()
        shutil.rmtree(folder)
    assert formats == {1, 2}


def copy_and_migrate(folder):
    shutil.copytree(WORKSPACE, folder)
    with locate(folder).own():
        pass


if __name__ == "__main__":
    import phrasemill_reducer.compaction  # noqa: F401

    CountsSum([Counts.empty()]).total()
    unpack()
    kill_at_each_line([migration, catalog_file, atomic_files], copy_and_migrate)
