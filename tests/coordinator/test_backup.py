"""Tests of `backup`, and of what `rebuild` keeps."""

from pathlib import Path

import msgpack
import pytest

from phrasemill.api.configuration import ConfigSpec
from phrasemill.errors import DamagedFileError, PhrasemillError
from phrasemill_cli.locations import locate
from phrasemill_coordinator.catalog.catalog_file import CatalogFile
from phrasemill_coordinator.maintenance.backup import restore
from tests.corpora import synthetic_pairs
from tests.workspaces import TempWorkspace, all_exports, cached_workspace

ROWS = [*synthetic_pairs(30, words=20), ("no target", "")]


@cached_workspace
def filled():
    return TempWorkspace().add(ROWS)


def test_a_backup_is_the_workspace_as_it_was_when_it_began():
    workspace = filled()
    exported, chunks = all_exports(workspace.local), workspace.local.dump()
    first_chunks = [next(chunks), next(chunks)]
    workspace.local.forget("corpus")
    workspace.owner.collect_garbage()
    assert restore([*first_chunks, *chunks], Path("copy")) == 30
    assert locate(Path("copy")).read(all_exports) == exported
    assert locate(Path("copy")).read(lambda copy: copy.check()).differences == []


@pytest.mark.parametrize(
    "truncate", [lambda c: c[:-1], lambda c: [*c[:3], c[3][:-9]], lambda c: c[:3] + c[4:]]
)
def test_a_backup_that_breaks_off_leaves_no_workspace_and_can_be_made_again(truncate):
    workspace = filled()
    chunks = list(workspace.local.dump())
    copy = CatalogFile(Path("copy"))
    with pytest.raises(PhrasemillError, match="did not come whole"):
        restore(truncate(chunks), copy.path)
    assert (copy.exists(), copy.is_vacant()) == (False, True)
    assert restore(chunks, copy.path) == 30
    assert not copy.is_vacant()


def test_a_damaged_file_is_not_backed_up_in_silence():
    workspace = filled()
    workspace.path_of(workspace.batches()[0].files["links"]).write_bytes(b"other")
    with pytest.raises(DamagedFileError):
        restore(workspace.local.dump(), Path("copy"))
    assert not CatalogFile(Path("copy")).exists()


def test_a_backup_of_another_format_is_not_made():
    with pytest.raises(PhrasemillError, match="service's own version"):
        restore([msgpack.packb({"format": 99})], Path("copy"))
    assert not Path("copy").exists()


def test_a_rebuild_remembers_the_keys_of_uploads():
    workspace = filled()
    workspace.execute("UPDATE inputs SET upload = 'its key'")
    workspace.local.rebuild(ConfigSpec())
    assert workspace.execute("SELECT upload FROM inputs") == [("its key",)]
